// Every TypeScript example in the manual is type-checked, and run unless it follows <!-- not run -->.
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { execFileSync } from 'node:child_process';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { start } from '../support/program.mjs';

const pageNames = ['README.md', ...readdirSync(join(projectRoot, 'docs')).map((name) => `docs/${name}`)];
const pages = pageNames
  .filter((name) => name.endsWith('.md'))
  .map((name) => ({ name, text: readFileSync(join(projectRoot, name), 'utf8') }));
const examples = pages.flatMap(({ name, text }) =>
  [...text.matchAll(/(<!-- not run -->\s*)?^```ts\n(.*?)^```/gms)].map(([, notRun, source], index) => ({
    id: `${name.replace(/\W/g, '-')}-${index + 1}`,
    runs: !notRun,
    source,
  })),
);

let folder;
beforeAll(() => {
  mkdirSync(join((folder = temporaryFolder()), 'node_modules'));
  symlinkSync(projectRoot, join(folder, 'node_modules/tracemark'));
  for (const name of ['@types', 'protobufjs', 'vitest'])
    symlinkSync(join(projectRoot, 'node_modules', name), join(folder, 'node_modules', name));
  for (const { id, source } of examples) writeFileSync(join(folder, `${id}.mts`), source);
  const flags = ['--strict', '--skipLibCheck', '--target', 'es2022', '--module', 'node16', '--types', 'node'];
  const tsc = join(projectRoot, 'node_modules/.bin/tsc');
  execFileSync(tsc, [...flags, ...examples.map(({ id }) => `${id}.mts`)], { cwd: folder, stdio: 'inherit' });
  // The README's example makes the trace that others read.
  execFileSync(process.execPath, [`${examples[0].id}.mjs`], { cwd: folder });
});

test.each(examples.filter(({ runs }) => runs))('the example $id runs', async ({ id }) => {
  const cwd = temporaryFolder();
  copyFileSync(join(folder, 'run.pftrace'), join(cwd, 'run.pftrace'));
  const { code, stderr } = await start([process.execPath, join(folder, `${id}.mjs`)], { cwd }).finished;
  expect([code, stderr]).toEqual([0, '']);
});

test('every link within the manual leads somewhere', () => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = pages.flatMap(({ name, text }) =>
    [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)]
      .filter(([, target, anchor]) => {
        const path = join(projectRoot, target ? join(dirname(name), target) : name);
        if (!existsSync(path) || !anchor) return !existsSync(path);
        return ![...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].some(
          ([, heading]) => anchorOf(heading) === anchor,
        );
      })
      .map(([link]) => `${name}: ${link}`),
  );
  expect(broken).toEqual([]);
});
