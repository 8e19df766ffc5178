import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { compile, readCalls, shared, withNode, withNvtx, withRoctx } from '../support/compile.mjs';
import { temporaryFolder } from '../support/files.mjs';
import { profileProgram } from '../support/nsys.mjs';
import { runProgram } from '../support/program.mjs';
import { eventsOf } from '../support/slices.mjs';
import { lacks, tools } from '../support/tools.mjs';

function callLibrary({ domain, input: { addon, program, options }, require, status, TracingSession }) {
  const session = new TracingSession({ file: 'run.pftrace', ...options }).start();
  const plain = new TracingSession('plain.pftrace').start();
  const annotate = require(addon);
  domain('sim').run('step', annotate);
  const child = program && require('node:child_process').spawnSync(program);
  const during = status();
  session.stop();
  plain.stop();
  annotate();
  return { ...during, child: child && [child.status, String(child.stderr)] };
}

async function summary(folder, name = 'run.pftrace') {
  const { slices } = await eventsOf(join(folder, name));
  expect(slices.filter(({ dur }) => dur < 0)).toEqual([]);
  return slices.map(({ category, name, parent, thread, payload }) => [category, name, parent, thread, payload]);
}

const step = ['sim', 'step', null, 'main', null];

describe.skipIf(lacks('traceProcessor', 'nvtxHeaders', 'nsys'))('captureNvtx', () => {
  let input;
  beforeAll(() => {
    const addon = compile('capture/nvtx-library.cc', 'library.node', [...shared, ...withNode, ...withNvtx]);
    const program = compile('capture/nvtx-library.cc', 'program', ['-DAS_PROGRAM', ...withNvtx]);
    input = { addon, program, options: { captureNvtx: true } };
  });
  const captured = [
    step,
    ['solver.kernels', 'solve', 'step', 'main', 7],
    ['nvtx', 'plain �', 'solve', 'main', null],
    ['nvtx', 'широкий 🚀', 'plain �', 'main', null],
    ['solver.9', 'copy', null, null, 0.5],
    ['solver', 'on pool', null, 'pool', null],
  ];

  test("nests a library's ranges in ours, for the sessions that ask, and harms no child", async () => {
    const { folder, result } = await runProgram(callLibrary, { input });
    expect([await summary(folder), await summary(folder, 'plain.pftrace')]).toEqual([captured, [step]]);
    expect(result).toMatchObject({
      nvtxCapture: { active: true, reason: expect.stringContaining('so far: 1') },
      child: [0, ''],
    });
  });

  test('follows the filter', async () => {
    const options = { captureNvtx: true, filter: 'solver,-solver.kernels' };
    const { folder } = await runProgram(callLibrary, { input: { ...input, options } });
    expect(await summary(folder)).toEqual(captured.slice(4));
  });

  test('leaves nsys all that it would have had, each event once', async () => {
    const comparable = ({ events }) =>
      events.map(({ kind, domain, category, payload, thread, end }) => [
        kind,
        domain,
        category,
        payload,
        thread,
        end > 0,
      ]);
    const alone = await profileProgram(callLibrary, { input: { ...input, options: {} } });
    const beside = await profileProgram(callLibrary, { input });
    expect([comparable(beside), beside.names]).toEqual([comparable(alone), alone.names]);
    expect(beside.names.filter((name) => name === 'step' || name === 'solve')).toEqual([
      'step',
      'solve',
      'solve',
      'solve',
    ]);
    expect(await summary(beside.folder)).toEqual(captured);
  });
});

describe.skipIf(lacks('traceProcessor', 'libroctx'))('captureRoctx', () => {
  let input;
  beforeAll(() => {
    const addon = compile('capture/roctx-library.cc', 'library.node', [...shared, ...withNode, ...withRoctx]);
    input = { addon, options: { captureRoctx: true } };
  });

  test("nests a library's ranges in ours, which go to the same library and do not come back", async () => {
    const { folder, result } = await runProgram(callLibrary, { input, env: { TRACEMARK_ROCTX: tools.libroctx } });
    expect(await summary(folder)).toEqual([
      step,
      ['roctx', 'solve', 'step', 'main', null],
      ['roctx', 'reached', 'solve', 'main', null],
      ['roctx', 'copy', null, null, null],
      ['roctx', 'on pool', null, expect.any(String), null],
    ]);
    expect([result.roctx.active, result.roctxCapture.active]).toEqual([true, true]);
  });

  test('leaves the one hook to rocprof, and says so', async () => {
    const listener = compile('roctx/listener.c', 'listener.so', [...shared, '-ldl']);
    const env = { LD_PRELOAD: listener, ROCTX_LIBRARY: tools.libroctx, ROCTX_LOG: join(temporaryFolder(), 'log') };
    const { result, warnings } = await runProgram(callLibrary, { input, env: { ...env, ROCTRACER_DOMAIN: 'roctx' } });
    expect(result.roctxCapture).toEqual({ active: false, reason: expect.stringContaining('rocprof is attached') });
    expect(warnings).toEqual([{ code: 'TRACEMARK_CAPTURE', message: expect.stringContaining('rocprof is attached') }]);
    expect(
      readCalls(env.ROCTX_LOG)
        .slice(0, 2)
        .map(({ text }) => text),
    ).toEqual(['sim:step', 'solve']);
  });
});
