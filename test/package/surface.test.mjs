// Whatever is listed here is kept for good. Add to these lists, and never remove from them.
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { start } from '../support/program.mjs';

const node = (args, cwd = projectRoot) => start([process.execPath, ...args], { cwd }).finished;

/** Each export of a declaration file, with its public members. */
function surfaceOf(file) {
  const path = join(projectRoot, 'dist', file);
  const program = ts.createProgram([path], { module: ts.ModuleKind.Node16, types: [] });
  const checker = program.getTypeChecker();
  const isPublic = ({ valueDeclaration: member }) =>
    !member || !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private);
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)))
    .map((symbol) => {
      const type = checker.getDeclaredTypeOfSymbol(symbol);
      const members = type.flags & ts.TypeFlags.Object ? type.getProperties().filter(isPublic) : [];
      return [symbol.name, ...members.map(({ name }) => name.replace(/__@(\w+)@\d+/, '[$1]')).sort()].join(' ');
    })
    .sort();
}

test('the declared surface is the pinned one', async () => {
  const text = ['index.d.ts', 'analysis/index.d.ts']
    .map((file) => `# ${file}\n${surfaceOf(file).join('\n')}\n`)
    .join('\n');
  await expect(text).toMatchFileSnapshot('surface.txt');
});

test('ES modules and CommonJS get the same exports, and only those', async () => {
  const script = `import * as esm from 'tracemark'; import { createRequire } from 'node:module';
    const cjs = createRequire(process.cwd() + '/')('tracemark');
    console.log(JSON.stringify([Object.keys(cjs).sort(), Object.keys(esm).filter((name) => esm[name] === cjs[name])]));`;
  const names = ['TracingSession', 'dataSource', 'domain', 'flowId', 'now', 'pauseProfiler', 'resumeProfiler'];
  names.push('setFilter', 'setThreadName', 'status');
  expect(JSON.parse((await node(['--input-type=module', '-e', script])).stdout)).toEqual([names, names]);
});

test("annotating loads no dependency but the addon's loader, and nothing of the analysis", async () => {
  const { stdout } = await node([
    '-p',
    "require('tracemark').domain('sim').mark('m'); Object.keys(require.cache).join('\\n')",
  ]);
  const loaded = stdout
    .trim()
    .split('\n')
    .map((path) => path.slice(projectRoot.length));
  expect(loaded).toEqual(['dist/bundle.js', 'package.json', 'build/Release/tracemark.node']);
  // The bundle names each file that is in it.
  const folders = readFileSync(join(projectRoot, 'dist/bundle.js'), 'utf8').match(/(?<=^\/\/ )\S+\/[\w-]+(?=\/)/gm);
  expect(new Set(folders)).toEqual(
    new Set(['node_modules/node-gyp-build', 'src/annotate', 'src/runtime', 'src/session']),
  );
});

test('where the addon cannot load, annotations do nothing after one warning, and a session says why', async () => {
  const folder = temporaryFolder();
  for (const part of ['package.json', 'dist']) cpSync(join(projectRoot, part), join(folder, part), { recursive: true });
  symlinkSync(join(projectRoot, 'node_modules'), join(folder, 'node_modules'));
  const script = `const t = require('./'), sim = t.domain('sim');
    sim.push('a'); sim.pop(); sim.pop(); sim.counter('c').add(1); sim.track('t').start('s').end(); t.setThreadName('n');
    t.setFilter('sim'); t.pauseProfiler(); t.dataSource('d').write(Buffer.of(1));
    console.log(sim.range('r').run(() => 7), sim.enabled, typeof t.now(), t.flowId() > 0, t.status().nvtx.reason);
    try { new t.TracingSession('f').start(); } catch (error) { console.log(error.code, error.message); }`;
  const { code, stdout, stderr } = await node(['-e', script], folder);
  expect(stdout).toMatch(/^7 false bigint true .*cannot load.*\nERR_TRACEMARK_UNAVAILABLE .*No native build was found/);
  expect([code, stderr.match(/TracemarkWarning/g).length]).toEqual([0, 1]);
});
