import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { runProgram, start } from '../support/program.mjs';

function userProject(name, source) {
  const cwd = temporaryFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(projectRoot, join(cwd, 'node_modules/tracemark'));
  writeFileSync(join(cwd, name), source);
  return { cwd };
}

it('exports openTrace alone, also to ES modules', async () => {
  const source = `import * as all from 'tracemark/analysis'; console.log(Object.keys(all.default), typeof all.openTrace);`;
  const { stdout } = await start([process.execPath, 'use.mjs'], userProject('use.mjs', source)).finished;
  expect(stdout).toBe("[ 'openTrace' ] function\n");
});

it("has types that need neither Node's types nor a recent lib", async () => {
  const source = `import { openTrace } from 'tracemark/analysis';
    openTrace('x').then((trace) => trace.query<{ n: number }>('')).then((rows) => rows[0].n.toFixed());
    // @ts-expect-error
    openTrace('x', { engine: 'duck' });`;
  const tsc = [
    process.execPath,
    join(projectRoot, 'node_modules/typescript/bin/tsc'),
    '--strict',
    '--noEmit',
    'use.ts',
  ];
  expect(await start(tsc, userProject('use.ts', source)).finished).toMatchObject({ code: 0, stdout: '' });
});

it('is not loaded by a program that only annotates', async () => {
  const { result } = await runProgram(({ require }) => Object.keys(require.cache));
  expect(result).toContain(join(projectRoot, 'dist/bundle.js'));
  expect(result.filter((path) => /dist\/(analysis|cli|mcp)|protobufjs|sqlite|commander/.test(path))).toEqual([]);
});
