import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  categories,
  modelForTools,
  numberRanges,
  randomPrograms,
  runPrograms,
} from '../support/annotation-programs.mjs';
import { compile, readCalls, shared, withNvtx } from '../support/compile.mjs';
import { temporaryFolder } from '../support/files.mjs';
import { runProgram, start } from '../support/program.mjs';
import { lacks } from '../support/tools.mjs';

const reportStatus = ({ domain, status }) => (domain('sim').run('step', () => {}), status().nvtx);

test.each([
  ['', /No tool has set NVTX_INJECTION64_PATH/],
  ['/no/such/tool.so', /\/no\/such\/tool.so, which cannot be loaded/],
  ['libm.so.6', /lacks InitializeInjectionNvtx2/],
])('with NVTX_INJECTION64_PATH=%s the program runs, and status() says why there is no NVTX', async (path, reason) => {
  const { result } = await runProgram(reportStatus, { env: { NVTX_INJECTION64_PATH: path } });
  expect(result).toEqual({ active: false, reason: expect.stringMatching(reason) });
});

describe.skipIf(lacks('nvtxHeaders'))("a tool built against NVIDIA's headers", () => {
  let tool;
  beforeAll(() => void (tool = compile('nvtx/recording-tool.c', 'tool.so', [...shared, ...withNvtx])));
  const environment = (more) => ({ NVTX_INJECTION64_PATH: tool, NVTX_LOG: join(temporaryFolder(), 'log'), ...more });

  async function callsOf(body, { env: more, input } = {}) {
    const env = environment(more);
    const run = await runProgram(body, { env, input });
    return { ...run, calls: readCalls(env.NVTX_LOG) };
  }

  test('sees the same calls from us as from a C program', async () => {
    const { calls } = await callsOf(({ domain, setThreadName }) => {
      setThreadName('solver');
      const sim = domain('sim');
      sim.push('step', { payload: -7 });
      sim.category('physics').range('propagate', { color: 'teal' }).scope().end();
      sim.pop();
      const copy = sim.start('copy', { payload: 0.5 });
      sim.mark('命中', { color: '#123456', payload: 2n ** 63n - 1n });
      copy.end();
      sim.counter('energy', { unit: 'MeV' }).set(42n);
      sim.counter('energy').add(0.25);
    });
    const env = environment();
    await start([compile('nvtx/reference-client.c', 'client', withNvtx)], { env }).finished;
    // We shake hands for counters at the start, and the headers at the first counter.
    const comparable = (all) =>
      all.map((call) => ({ ...call, tid: 0 })).sort((a, b) => (a.call === 'extension') - (b.call === 'extension'));
    expect(comparable(calls)).toEqual(comparable(readCalls(env.NVTX_LOG)));
    expect(calls.filter(({ call }) => call === 'sample').map(({ value }) => value)).toEqual(['42', '42.25']);
  });

  test.each([{ NVTX_TOOL_MODE: 'old' }, { TRACEMARK_NVTX_COUNTERS: 'marks' }])(
    'gets marks for counters: %o',
    async (env) => {
      const { calls } = await callsOf(({ domain }) => [3, 0.5].forEach(domain('sim').counter('alive').set), { env });
      expect(calls.filter(({ name }) => name === 'alive').map(({ call, payload }) => [call, payload])).toEqual([
        ['register', undefined],
        ['mark', 'int 3'],
        ['mark', 'double 0.5'],
      ]);
    },
  );

  test('that refuses is never called, and status() says so', async () => {
    const { calls, result } = await callsOf(reportStatus, { env: { NVTX_TOOL_MODE: 'refuse' } });
    expect(result).toEqual({ active: false, reason: expect.stringContaining('refused') });
    expect(new Set(calls.map(({ call }) => call))).toEqual(new Set(['attach', 'module']));
  });

  test('gets plain strings past the cap, but prepared ranges still registered', async () => {
    const { calls } = await callsOf(({ domain }) => {
      const sim = domain('sim');
      for (let i = 0; i < 66_000; i++) sim.mark(`name ${i}`);
      sim.start('overlapping').end();
      sim.range('prepared').scope().end();
    });
    const marks = calls.filter(({ call }) => call === 'mark');
    expect(marks.map(({ name }) => name).join()).toBe(Array.from({ length: 66_000 }, (_, i) => `name ${i}`).join());
    expect(marks.findIndex(({ registered }) => registered === '0')).toBe(65_536);
    expect(calls.find(({ call }) => call === 'start')).toMatchObject({ name: 'overlapping', registered: '0' });
    expect(calls.find(({ call }) => call === 'push')).toMatchObject({ name: 'prepared', registered: '1' });
  });

  test('hears random programs balanced and in order', async () => {
    const programs = randomPrograms(30, 3);
    const { calls } = await callsOf(runPrograms, { input: programs });
    for (const [index, steps] of programs.entries()) {
      const { tid } = calls.find(({ call, name }) => call === 'thread' && name === `program ${index}`);
      const actual = calls
        .filter((one) => one.tid === tid && /^(push|pop|start|end|mark|sample)$/.test(one.call))
        .map(({ call, domain, name, id, value }) => ({ call, domain, id, text: value ?? name }));
      const { heard, endsAtExit } = modelForTools(steps);
      const expected = heard.map(({ call, range, annotator, value }) => ({
        call,
        domain: (range?.category ?? categories[annotator]).split('.')[0],
        id: range,
        text: call === 'pop' || call === 'end' ? undefined : (range?.name ?? String(value)),
      }));
      expect(numberRanges(actual).slice(0, expected.length)).toEqual(numberRanges(expected));
      expect(actual.slice(expected.length).map(({ call }) => call)).toEqual(Array(endsAtExit).fill('end'));
    }
    const idsOf = (kind) => calls.filter(({ call }) => call === kind).map(({ id }) => id);
    expect(idsOf('end').sort()).toEqual(idsOf('start').sort());
  });
});
