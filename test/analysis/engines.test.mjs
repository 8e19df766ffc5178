import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { temporaryFolder } from '../support/files.mjs';
import { recordProgram, runProgram } from '../support/program.mjs';
import { lacks, tools } from '../support/tools.mjs';
import { begin, buildTrace, end, oneThread, save } from './build-trace.mjs';
import { installTraceProcessor, open } from './open.mjs';
import { everything } from './programs.mjs';

const oneRange = [...oneThread, begin(2, 10, 'step'), end(2, 30)];
const chromeTrace = () =>
  save(
    JSON.stringify({ traceEvents: [{ ph: 'X', name: 'parse', cat: 'v8', pid: 1, tid: 1, ts: 5, dur: 7 }] }),
    'chrome.json',
  );
const perfettoSql = 'include perfetto module slices.with_context; select name, thread_name from thread_slice';

describe.each(['embedded', 'perfetto'])('the %s engine', (engine) => {
  const test = it.skipIf(engine === 'perfetto' && lacks('traceProcessor'));
  const openOn = (file) => (engine === 'perfetto' && installTraceProcessor(), open(file, { engine }));

  test('returns every kind of value exactly, and keeps columns of equal name', async () => {
    const trace = await openOn(buildTrace(oneRange));
    const sql = `select 9007199254740993 as big, -5 as small, 0.1 as real, '名;🎉' as text, '' as empty, null as none,
      x'00ff' as blob, slice.name, thread.name from slice, thread where tid = 10 -- a comment; and more`;
    expect(await trace.query(sql)).toEqual([
      {
        ...{ big: 9007199254740993n, small: -5, real: 0.1, text: '名;🎉', empty: '', none: null },
        ...{ blob: new Uint8Array([0, 255]), name: 'step', 'name:1': 'main' },
      },
    ]);
  });

  test('runs scripts and concurrent queries, and outlives bad SQL', async () => {
    const trace = await openOn(buildTrace(oneRange));
    await expect(trace.query('select nope from slice')).rejects.toMatchObject({
      code: 'ERR_TRACEMARK_SQL',
      message: expect.stringContaining('no such column: nope'),
    });
    await expect(trace.query(' -- nothing\n;')).rejects.toThrow('no statement');
    const many =
      'with recursive n(i) as (select 1 union all select i + 1 from n limit 200000) select i from n order by i desc';
    const [rows, script] = await Promise.all([
      trace.query(many),
      trace.query('create view long as select dur from slice; select dur, trace_dur() as whole from long;'),
    ]);
    expect([rows.length, rows[0].i, rows.at(-1).i]).toEqual([200_000, 200_000, 1]);
    expect(script).toEqual([{ dur: 20, whole: 20 }]);
  });

  test('warns of a file that is cut off', async () => {
    const bytes = readFileSync(buildTrace(oneRange));
    const trace = await openOn(save(bytes.subarray(0, -2)));
    expect(await trace.query('select dur from slice')).toEqual([{ dur: -1 }]);
    expect(trace.heard).toEqual([expect.stringContaining('The file is cut off')]);
  });

  test('refuses questions once closed, and stops a running query', async () => {
    const trace = await openOn(buildTrace(oneRange));
    await trace.query('select 1');
    const endless = trace.query('with recursive n(i) as (select 1 union all select i from n) select count(*) from n');
    const stopped = expect(endless).rejects.toMatchObject({ code: expect.stringMatching(/ENGINE_DIED|STATE/) });
    await trace[Symbol.asyncDispose]();
    await stopped;
    for (const ask of [() => trace.query('select 1'), () => trace.stats(), () => trace.findings()]) {
      await expect(ask()).rejects.toMatchObject({ code: 'ERR_TRACEMARK_STATE' });
    }
  });

  test('does not keep a program alive that forgets to close', async () => {
    const { result } = await runProgram(
      async ({ input: { module, file, engine }, require }) => {
        const trace = await require(module).openTrace(file, { engine });
        return trace.query('select name from slice');
      },
      {
        input: { module: join(import.meta.dirname, '../../dist/analysis'), file: buildTrace(oneRange), engine },
        env: { TRACEMARK_TRACE_PROCESSOR: tools.traceProcessor },
      },
    );
    expect(result).toEqual([{ name: 'step' }]);
  });
});

describe('without trace processor', () => {
  it('says how to get it for PerfettoSQL, for another format, and when asked for it', async () => {
    const advice = /trace_processor_shell from https:.*TRACEMARK_TRACE_PROCESSOR/;
    await expect((await open(buildTrace(oneRange))).query(perfettoSql)).rejects.toThrow(advice);
    await expect(open(chromeTrace())).rejects.toThrow(advice);
    await expect(open(buildTrace(oneRange), { engine: 'perfetto' })).rejects.toThrow(advice);
  });

  it('answers from a trace that it understands in part, but not silently', async () => {
    const file = buildTrace([...oneRange, { ftraceEvents: Buffer.from([8, 0]) }]);
    const { result, warnings } = await runProgram(
      async ({ input, require }) => (await require(input.module).openTrace(input.file)).query('select name from slice'),
      { input: { module: join(import.meta.dirname, '../../dist/analysis'), file } },
    );
    expect(result).toEqual([{ name: 'step' }]);
    expect(warnings).toEqual([
      { code: 'TRACEMARK_INCOMPLETE_TRACE', message: expect.stringContaining('kernel events') },
    ]);
  });

  it.each([
    ['a missing file', null, /TRACEMARK_TRACE_PROCESSOR is .* not an executable/],
    ['a program that fails', 'echo bad flag >&2; exit 3', /stopped: exit code 3 bad flag/],
    ['a program that says something else', 'echo hello; exec cat', /does not speak trace processor's protocol/],
  ])('names the cause when the variable points to %s', async (_, script, message) => {
    const path = join(temporaryFolder(), 'engine');
    if (script) writeFileSync(path, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    installTraceProcessor(path);
    await expect(open(buildTrace(oneRange), { engine: 'perfetto' })).rejects.toThrow(message);
  });
});

describe.skipIf(lacks('traceProcessor'))('with trace processor present', () => {
  it('is found on PATH, and takes over for PerfettoSQL with the views made so far', async () => {
    installTraceProcessor('');
    vi.stubEnv('PATH', `${process.env.PATH}:${dirname(tools.traceProcessor)}`);
    const trace = await open((await recordProgram(everything)).file);
    expect(await trace.query("select name from sqlite_master where name = '_track'")).toHaveLength(1);
    await trace.query("create view steps as select * from slice where name = 'step'");
    expect(await trace.query(perfettoSql)).toContainEqual({ name: 'step', thread_name: 'helper' });
    expect(await trace.query('select count(*) as n, count(thread_ts) as timed from steps')).toEqual([
      { n: 50, timed: 0 },
    ]);
  });

  it('takes over for another format, and for data that the embedded engine would leave out', async () => {
    installTraceProcessor();
    const chrome = await open(chromeTrace());
    expect(await chrome.query('select name, dur from slice')).toEqual([{ name: 'parse', dur: 7000 }]);
    expect((await chrome.stats()).ranges).toMatchObject([{ name: 'parse', category: 'v8', total: 7000 }]);

    const mixed = await open(buildTrace([...oneRange, { ftraceEvents: Buffer.from([8, 0]) }]));
    expect(await mixed.query("select name from sqlite_master where name = '_track'")).toEqual([]);
    expect((await mixed.stats()).warnings).toEqual([]);
    expect(mixed.heard).toEqual([]);

    // A legacy "complete" event, which only trace processor reads.
    const legacy = { timestamp: 40, event: { track: 2, name: 'old', legacy: Buffer.from([16, 88, 24, 1]) } };
    expect((await (await open(buildTrace([...oneRange, legacy]))).stats()).ranges).toMatchObject([
      { name: 'old', total: 1000 },
      { name: 'step' },
    ]);
  });

  it('stays out of it when the embedded engine is asked for', async () => {
    installTraceProcessor();
    await expect((await open(buildTrace(oneRange), { engine: 'embedded' })).query(perfettoSql)).rejects.toThrow(
      'syntax error',
    );
  });

  it.each([
    ['text', 'hello\n'],
    ['JSON', '{"name": "tracemark"}'],
  ])('still says that %s is no trace', async (kind, text) => {
    installTraceProcessor();
    await expect(open(save(text))).rejects.toThrow(`is not a Perfetto trace: it is ${kind}`);
  });
});
