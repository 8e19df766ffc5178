// Its worth is mostly under the sanitizers: scripts/sanitize.
import { describe, expect, test } from 'vitest';
import { runProgram } from '../support/program.mjs';
import { lacks } from '../support/tools.mjs';
import { faultsSql, query, queryClean } from '../support/trace-processor.mjs';
import { startTraced, trackEventConfig } from '../support/traced.mjs';

async function stress({ dataSource, once, setFilter, sleep, status, TracingSession, worker }) {
  const annotate = async ({ domain, flowId, input: { id, stop }, setThreadName, TracingSession }) => {
    for (let i = 0; !Atomics.load(stop, 0) && (id > 1 || i < 300); i++) {
      const category = domain('sim').category(`c${i % 50}`, { tags: [`t${i % 3}`] });
      const [first, second] = [category.scope(`n${i % 500}`, { payload: i }), category.scope('inner')];
      first.end();
      await category.run('promise', () => Promise.resolve(category.counter('hits').add(1)));
      category.track(`t${i % 7}`).mark('mark', { args: { text: 'x'.repeat(i % 3000) }, flow: flowId() });
      second.end();
      if (i % 100 === 0) setThreadName(`thread ${id}.${i}`);
      if (i % 400 === 0) new TracingSession(`worker ${id}`).start().stop();
      Atomics.wait(stop, 0, 0, i % 20 === 0 ? 1 : 0);
    }
  };
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const exits = [2, 3, 4].map((id) => once(worker(annotate, { id, stop }), 'exit'));
  const source = dataSource('stress');
  const kinds = [
    { file: 'stream', bufferSizeMb: 0.25, dataSources: ['stress'] },
    { file: 'ring', mode: 'ring', bufferSizeMb: 0.1, runtime: true },
    { file: 'rolling', maxFileSizeMb: 0.1, compress: true, whenFull: 'drop' },
    {},
  ];
  const results = {};
  for (let round = 0; round < 12; round++) {
    const brief = once(worker(annotate, { id: 0, stop }), 'exit');
    const sessions = kinds
      .filter((_, index) => (round + index) % 4 > 0)
      .map((options) => new TracingSession(options).start());
    setFilter(round % 2 ? '-sim.c1*' : '');
    await brief;
    for (const session of sessions) {
      source.write(Buffer.of(0x40, 1));
      session.flush();
      status();
      await sleep(5);
      const result = session.stop();
      results[result.file?.split('/').pop() ?? 'system'] = result;
    }
  }
  Atomics.store(stop, 0, 1);
  await Promise.all(exits);
  return results;
}

describe.skipIf(lacks('traced', 'perfetto', 'traceProcessor'))(
  'threads that annotate while sessions start and stop',
  () => {
    test('leave clean traces that hold what stop() counted', { timeout: 600_000 }, async () => {
      const traced = await startTraced();
      const recording = await traced.record(
        trackEventConfig({ sizeKb: 524288, categories: 'filter_debug_annotations: true', more: 'flush_period_ms: 50' }),
      );
      const { result } = await runProgram(stress, { env: traced.env });
      const events = `select (select count(*) from counter) + count(*) as events from slice
      where extract_arg(arg_set_id, 'debug.tracemark_continued') is null`;
      // One of the events is the data source's packet.
      expect(await queryClean(result.stream.file, events)).toEqual([[{ events: result.stream.events - 1 }]]);
      for (const file of [result.ring.file, result.rolling.files[0]]) {
        expect((await queryClean(file, events))[0][0].events).toBeGreaterThan(0);
      }
      // A session that stops waits only 250 ms for traced, so on a starved machine it may leave a flush unanswered.
      const [faults, [system]] = await query(await recording.stop(), faultsSql, events);
      expect(faults.filter(({ name }) => name !== 'traced_flushes_failed')).toEqual([]);
      expect(system.events).toBeGreaterThan(0);
    });
  },
);
