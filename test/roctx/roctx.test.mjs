import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  categories,
  modelForTools,
  numberRanges,
  randomPrograms,
  runPrograms,
} from '../support/annotation-programs.mjs';
import { compile, readCalls, shared } from '../support/compile.mjs';
import { temporaryFolder } from '../support/files.mjs';
import { runProgram } from '../support/program.mjs';
import { lacks, referenceRoot, tools } from '../support/tools.mjs';

let rocm, standIn, real, rocprofv3;
beforeAll(() => {
  mkdirSync(join((rocm = temporaryFolder()), 'lib'));
  standIn = compile('roctx/sdk-stand-in.c', 'librocprofiler-sdk-roctx.so.1', shared, join(rocm, 'lib'));
  real = { LD_PRELOAD: compile('roctx/listener.c', 'listener.so', [...shared, '-ldl']), ROCTX_LIBRARY: tools.libroctx };
  rocprofv3 = { LD_PRELOAD: standIn, ROCPROF_MARKER_API_TRACE: '1' };
});

async function callsOf(body, env, input) {
  const log = join(temporaryFolder(), 'log');
  const run = await runProgram(body, { env: { ROCTX_LOG: log, ROCM_PATH: '/no/rocm', ...env }, input });
  const calls = readCalls(log);
  return { ...run, calls, lines: calls.map(({ call, text }) => `${call} ${text}`.trim()) };
}

const markOnce = ({ domain, status }) => (domain('sim').mark('here'), status().roctx);

function annotate({ domain, pauseProfiler, resumeProfiler, setThreadName }) {
  const sim = domain('sim');
  setThreadName('solver');
  sim.push('step', { payload: 1 });
  const copy = sim.category('io').start('шаг');
  const paused = [pauseProfiler(), resumeProfiler()];
  sim.pop();
  sim.pop();
  copy.end();
  copy.end();
  [42, -0.1, 1e300].forEach(sim.counter('alive').set);
  return paused;
}
const annotated = ['push sim:step', 'start sim.io:шаг', 'pop', 'end'];
annotated.push('mark sim:alive=42', 'mark sim:alive=-0.1', 'mark sim:alive=1e+300');

async function expectRandomProgramsHeard(env) {
  const programs = randomPrograms(30, 4).map((steps) => [{ op: 'mark', annotator: 2, name: 'first' }, ...steps]);
  const { calls } = await callsOf(runPrograms, env, programs);
  const threads = calls.filter(({ text }) => text === 'two:first').map(({ tid }) => tid);
  for (const [index, steps] of programs.entries()) {
    const actual = calls
      .filter(({ tid, call }) => tid === threads[index] && call !== 'thread')
      .map(({ call, text, id }) => ({ call, text, id }));
    const { heard, endsAtExit } = modelForTools(steps);
    const expected = heard.map(({ call, range, annotator, value }) => {
      if (call === 'sample')
        return { call: 'mark', text: `${categories[annotator]}:counter ${index}.${annotator}=${value}` };
      return { call, id: range, text: call === 'pop' || call === 'end' ? '' : `${range.category}:${range.name}` };
    });
    expect(numberRanges(actual).slice(0, expected.length)).toEqual(numberRanges(expected));
    expect(actual.slice(expected.length).map(({ call }) => call)).toEqual(Array(endsAtExit).fill('end'));
  }
}

describe.skipIf(lacks('libroctx'))('the real libroctx64', () => {
  test.each([{ ROCTRACER_DOMAIN: 'hip:roctx' }, { ROCPROFILER_ROCTX_TRACE: '1' }, { TRACEMARK_ROCTX: '1' }])(
    'hears each annotation once under %o, and cannot pause',
    async (env) => {
      const { lines, result } = await callsOf(annotate, { ...real, ...env });
      expect([lines, result]).toEqual([annotated, [false, false]]);
    },
  );

  test.each([{}, { ROCTRACER_DOMAIN: 'hip' }, { ROCTRACER_DOMAIN: 'roctx', TRACEMARK_ROCTX: '0' }])(
    'hears nothing under %o',
    async (env) => {
      const { lines, result } = await callsOf(markOnce, { ...real, ...env });
      expect([lines, result.active]).toEqual([[], false]);
    },
  );

  test('is found under ROCM_PATH for rocprof, but is not used for rocprofv3, which would not hear it', async () => {
    const found = await callsOf(markOnce, { ROCM_PATH: referenceRoot, ROCTRACER_DOMAIN: 'roctx' });
    expect(found.result).toEqual({ active: true, reason: expect.stringContaining(`${referenceRoot}/lib/libroctx64`) });
    const other = await callsOf(markOnce, { ROCM_PATH: referenceRoot, ROCPROF_MARKER_API_TRACE: 'true' });
    expect(other.result).toEqual({ active: false, reason: expect.stringContaining('librocprofiler-sdk-roctx') });
  });

  test('by its explicit path wins over symbols in the process, which win over a search', async () => {
    const both = { ...real, LD_PRELOAD: `${real.LD_PRELOAD} ${standIn}`, ROCTRACER_DOMAIN: 'roctx' };
    const explicit = await callsOf(markOnce, { ...both, TRACEMARK_ROCTX: tools.libroctx });
    const implicit = await callsOf(markOnce, both);
    expect([explicit.result.reason, implicit.result.reason]).toEqual([
      expect.stringContaining('libroctx64'),
      expect.stringContaining(standIn),
    ]);
    expect([explicit.lines, implicit.lines]).toEqual([['mark sim:here'], ['mark sim:here']]);
  });

  test('hears random programs balanced and in order', () =>
    expectRandomProgramsHeard({ ...real, TRACEMARK_ROCTX: '1' }));
});

describe('the stand-in for rocprofv3', () => {
  test('hears each annotation, and thread names, also when found under ROCM_PATH', async () => {
    for (const env of [rocprofv3, { ROCPROF_MARKER_API_TRACE: '1', ROCM_PATH: rocm }]) {
      const { lines, result } = await callsOf(annotate, env);
      expect([lines, result]).toEqual([
        ['thread solver', ...annotated],
        [true, true],
      ]);
    }
  });

  test('hears random programs balanced and in order', () => expectRandomProgramsHeard(rocprofv3));

  test.each([false, true])('hears only whole ranges across pauses, starting paused: %s', async (input) => {
    const body = ({ domain, input, pauseProfiler, resumeProfiler }) => {
      const sim = domain('sim');
      const openBoth = (name) => [sim.start(name), sim.scope(name)].reverse();
      if (!input) pauseProfiler();
      const unheard = openBoth('unheard');
      resumeProfiler();
      const heard = openBoth('heard');
      pauseProfiler();
      pauseProfiler();
      sim.mark('while paused');
      heard.forEach((range) => range.end());
      sim.mark('still paused');
      resumeProfiler();
      unheard.forEach((range) => range.end());
    };
    const { lines } = await callsOf(body, { ...rocprofv3, ...(input && { ROCPROF_SELECTED_REGIONS: '1' }) }, input);
    expect(lines).toEqual(['start sim:heard', 'push sim:heard', 'pop', 'end']);
  });

  test('stays balanced while one thread pauses and others annotate', async () => {
    const { calls } = await callsOf(async ({ once, pauseProfiler, resumeProfiler, spin, worker }) => {
      const running = new Int32Array(new SharedArrayBuffer(4)).fill(2);
      const body = ({ domain, input }) => {
        for (let i = 0; i < 20_000; i++) domain('sim').run('step', () => domain('sim').start('job').end());
        Atomics.sub(input, 0, 1);
      };
      const exits = [1, 2].map(() => once(worker(body, running), 'exit'));
      for (; Atomics.load(running, 0) > 0; spin(0.05)) (pauseProfiler(), spin(0.01), resumeProfiler());
      await Promise.all(exits);
    }, rocprofv3);
    const count = (kind) => calls.filter(({ call }) => call === kind).length;
    expect([count('pop'), count('end'), count('push') > 0]).toEqual([count('push'), count('start'), true]);
  });
});

test.each(['/no/such/library.so', 'libm.so.6', '1'])(
  'TRACEMARK_ROCTX=%s with no such library is one warning',
  async (path) => {
    const { result, warnings } = await callsOf(markOnce, { TRACEMARK_ROCTX: path });
    expect(result).toEqual({ active: false, reason: expect.stringContaining(path === '1' ? 'ROCM_PATH' : path) });
    expect(warnings).toEqual([{ code: 'TRACEMARK_ENVIRONMENT', message: expect.stringContaining(result.reason) }]);
  },
);
