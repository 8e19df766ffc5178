import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { start } from '../support/program.mjs';
import { eventsOf } from '../support/slices.mjs';
import { tools } from '../support/tools.mjs';

const run = (cwd, [command, ...args], env) =>
  execFileSync(command, args, { cwd, env: { ...process.env, ...env }, encoding: 'utf8', stdio: 'pipe' });
const ourTool = (name) => join(projectRoot, 'node_modules/.bin', name);

const annotating = `
  const session = new TracingSession({ file: 'run.pftrace', compress: true, runtime: true, captureNvtx: true }).start();
  domain('sim').run('step', () => domain('sim').counter('alive').set(1));
  try { new TracingSession('run.pftrace').start(); } catch (error) { console.log(error.code, status().nvtxCapture.active); }
  session.stop();`;
const programs = {
  'app.mjs': `import { domain, status, TracingSession } from 'tracemark'; ${annotating}`,
  'app.cjs': `const { domain, status, TracingSession } = require('tracemark'); ${annotating}`,
};

function newProject(source, flags, env) {
  const folder = temporaryFolder();
  const files = { ...programs, 'package.json': '{ "private": true, "allowScripts": { "tracemark": true } }' };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  run(folder, ['npm', 'install', ...flags, source], env);
  return folder;
}

async function expectItRecords(folder, node) {
  for (const program of Object.keys(programs)) {
    rmSync(join(folder, 'run.pftrace'), { force: true });
    const { stdout, stderr } = await start([node, program], { cwd: folder }).finished;
    expect([stdout, stderr]).toEqual(['ERR_TRACEMARK_FILE_IN_USE true\n', '']);
    expect((await eventsOf(join(folder, 'run.pftrace'))).names).toContain('step');
  }
  const command = [node, 'node_modules/.bin/tracemark'];
  run(folder, [...command, 'record', '-o', 'recorded.pftrace', '--', node, 'app.mjs']);
  const sql = "select category from slice where name = 'step'";
  expect(JSON.parse(run(folder, [...command, 'query', '--format', 'json', 'recorded.pftrace', sql]))).toEqual([
    { category: 'sim' },
  ]);
}

describe('the tarball', () => {
  let tarball, folder;
  beforeAll(() => {
    const packed = temporaryFolder();
    run(projectRoot, ['npm', 'pack', '--pack-destination', packed]);
    tarball = join(packed, readdirSync(packed)[0]);
    folder = newProject(tarball, ['--ignore-scripts'], { CC: 'false', CXX: 'false' });
  });
  const installed = (path) => join(folder, 'node_modules', path);

  test.each([process.execPath, tools.node22, tools.node24, tools.node26])('runs with no build on %s', async (node) => {
    expect(existsSync(installed('tracemark/build'))).toBe(false);
    await expectItRecords(folder, node);
  });

  test('passes publint and are-the-types-wrong', () => {
    expect(run(folder, [ourTool('publint'), '--strict', tarball])).toContain('All good');
    expect(run(folder, [ourTool('attw'), tarball])).toContain('No problems found');
  });

  test("has types that need neither Node's types nor more than TypeScript's default lib", () => {
    const source = `import { domain, TracingSession, type Annotator } from 'tracemark';
      import { openTrace } from 'tracemark/analysis';
      const sim: Annotator = domain('sim');
      const add: (a: number, b: number) => number = sim.wrap('add', (a: number, b: number) => a + b);
      class Solver { @sim.traced() solve(steps: number): number { return add(steps, 1); } }
      { using session: TracingSession = new TracingSession('f').start(); using _ = sim.scope('step'); }
      // @ts-expect-error: the wrapped function's types pass through
      add('1', 2);
      openTrace('f').then((trace) => trace.query('select 1'));`;
    const variants = { 'plain.ts': [], 'esm.mts': ['--module', 'nodenext'], 'cjs.cts': ['--module', 'nodenext'] };
    for (const [name, flags] of Object.entries(variants)) {
      writeFileSync(join(folder, name), source);
      expect(run(folder, [ourTool('tsc'), '--noEmit', '--strict', ...flags, name])).toBe('');
    }
  });

  test('has a binary that exports only its entry points, and needs no more than glibc 2.17', () => {
    const prebuild = installed('tracemark/prebuilds/linux-x64');
    const binaries = readdirSync(prebuild)
      .sort()
      .map((name) => join(prebuild, name));
    const exported = binaries.map((binary) =>
      run(folder, ['nm', '-D', '--defined-only', '-j', binary]).trim().split('\n'),
    );
    expect(exported).toEqual([
      [
        'napi_register_module_v1',
        'node_api_module_get_api_version_v1',
        'tracemark_capture_nvtx_v1',
        'tracemark_register_v1',
      ],
      ['InitializeInjectionNvtx2', 'InitializeInjectionNvtxExtension'],
    ]);
    const headers = run(folder, ['objdump', '-p', ...binaries]);
    expect(Math.max(...[...headers.matchAll(/GLIBC_2\.(\d+)/g)].map(([, minor]) => Number(minor)))).toBeLessThanOrEqual(
      17,
    );
    const needed = [...headers.matchAll(/NEEDED +(\S+)/g)].map(([, library]) => library);
    expect(needed.filter((library) => !/^(lib(c|m|dl|pthread)\.so|ld-linux)/.test(library))).toEqual([]);
  });

  test('does not install the MCP SDK, and says how to get it', async () => {
    const { code, stderr } = await start([installed('.bin/tracemark'), 'mcp'], { cwd: folder }).finished;
    expect([existsSync(installed('@modelcontextprotocol')), code === 0]).toEqual([false, false]);
    expect(stderr).toContain('@modelcontextprotocol/sdk');
  });
});

test('an install from a git URL builds from source', async () => {
  const folder = newProject(`git+file://${projectRoot}`, [], { JOBS: 'max' });
  expect(existsSync(join(folder, 'node_modules/tracemark/build/Release/tracemark.node'))).toBe(true);
  await expectItRecords(folder, process.execPath);
});
