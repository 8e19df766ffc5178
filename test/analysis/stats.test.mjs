import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { recordProgram } from '../support/program.mjs';
import { lacks } from '../support/tools.mjs';
import { query } from '../support/trace-processor.mjs';
import { begin, buildTrace, end, oneThread } from './build-trace.mjs';
import { byName, installTraceProcessor, open, statsOf } from './open.mjs';
import { everything, exactRanges } from './programs.mjs';

describe.skipIf(lacks('traceProcessor'))('stats agree with trace processor', () => {
  it.each(['embedded', 'perfetto'])('on self times in what a ring still holds, with the engine %s', async (engine) => {
    const program = ({ domain }) => {
      const sim = domain('sim');
      sim.push('main');
      sim.push('loop');
      for (let step = 0; step < 100_000; step++) sim.run('step', () => undefined);
      sim.pop();
      sim.pop();
    };
    const { file } = await recordProgram(program, { env: { TRACEMARK_OPTIONS: '{"mode":"ring","bufferSizeMb":0.1}' } });
    const [[{ held, whole }]] = await query(
      file,
      `select max(ts + dur) - min(ts + ifnull(extract_arg(arg_set_id, 'debug.tracemark_overwritten_ns'), 0)) as held,
         max(dur) as whole from slice`,
    );
    const [[{ firstStep }]] = await query(
      file,
      `select trace_end() - min(ts) as firstStep from slice where name = 'step'`,
    );
    installTraceProcessor();
    const trace = await open(file, { engine });
    const { ranges } = await trace.stats();
    const sum = (values) => values.reduce((a, b) => a + b);
    expect([byName(ranges).main.total, sum(ranges.map(({ self }) => self))]).toEqual([whole, held]);
    expect(held).toBeLessThan(Math.min(whole, 2 * firstStep));
    expect(sum((await trace.hotSpots()).rows.map(({ share }) => share))).toBeCloseTo(1, 6);
  });

  it("on a call whose own argument is named 'continued'", async () => {
    const { file } = await recordProgram(({ domain }) =>
      domain('sim').run('r', () => 0, { args: { continued: true } }),
    );
    const [expected] = await query(file, 'select count(*) as count, sum(dur) as total from slice');
    expect((await statsOf(file)).ranges).toMatchObject(expected);
  });

  it('on counts, totals and self times, flat and by thread', async () => {
    const { file } = await recordProgram(everything);
    const figures = `count(*) as count, sum(dur) as total, max(dur) as max,
      sum(dur - (select total(dur) from slice child where child.parent_id = slice.id)) as self`;
    const [flat, steps, counters] = await query(
      file,
      `select name, category, ${figures} from slice where dur > 0 and name != 'fetch' group by name`,
      `select thread.name || ' ' || tid as thread, ${figures} from slice
         join thread_track on track_id = thread_track.id join thread using (utid)
         where slice.name = 'step' group by utid order by tid`,
      `select name, count(*) as count, min(value) as min, avg(value) as mean, max(value) as max
         from counter join counter_track on track_id = counter_track.id group by name order by name`,
    );
    const stats = await statsOf(file);
    expect(flat).toHaveLength(5);
    expect(byName(stats.ranges)).toMatchObject(byName(flat));
    expect(stats.counters).toMatchObject(counters);
    expect(stats.counters.map(({ last }) => last)).toEqual([71, 7.5]);
    expect(stats.marks.map(({ name, count }) => [name, count])).toEqual([
      ['tick', 30],
      ['sync', 2],
      ['launch', 1],
    ]);

    const split = (await statsOf(file, { by: 'thread' })).ranges.filter(({ name }) => name === 'step');
    expect(split).toMatchObject(steps);
    expect(split[0].imbalance).toBeCloseTo((2 * steps[0].total) / (steps[0].total + steps[1].total));
  });

  it('when the figures come from trace processor itself', async () => {
    const { file } = await recordProgram(everything);
    installTraceProcessor();
    const [ours, theirs] = [await open(file, { engine: 'embedded' }), await open(file, { engine: 'perfetto' })];
    const comparable = async (trace) => {
      const { ranges, ...rest } = await trace.stats({ by: 'thread' });
      return { ranges, ...rest, flows: await trace.flowLatency(), hotSpots: (await trace.hotSpots()).rows.length };
    };
    expect(await comparable(theirs)).toEqual(await comparable(ours));
  });
});

describe('stats', () => {
  it('gives exact percentiles for up to a thousand calls', async () => {
    const durations = Array.from({ length: 200 }, (_, index) => 1000 * (200 - index) + 1);
    const { file } = await recordProgram(exactRanges, { input: { step: durations } });
    expect((await statsOf(file)).ranges).toEqual([
      {
        ...{ name: 'step', category: 'sim', count: 200, total: 20_100_200, self: 20_100_200, unfinished: 0 },
        ...{ mean: 100_501, median: 100_001, p95: 190_001, p99: 198_001, max: 200_001 },
      },
    ]);
  });

  it('keeps the percentiles of more calls within 0.4%', async () => {
    const scales = { tiny: 6, small: 12, wide: 33 };
    const exponents = fc.sample(fc.noBias(fc.integer({ min: 0, max: 1e6 })), { seed: 1, numRuns: 5000 });
    const input = Object.fromEntries(
      Object.entries(scales).map(([name, bits]) => [
        name,
        exponents.map((each) => Math.floor(2 ** ((bits * each) / 1e6))),
      ]),
    );
    const { ranges } = await statsOf((await recordProgram(exactRanges, { input })).file);
    expect(ranges).toHaveLength(3);
    for (const { name, median, p95, p99, max } of ranges) {
      const sorted = input[name].sort((a, b) => a - b);
      expect(max).toBe(sorted[4999]);
      for (const [value, rank] of [
        [median, 2500],
        [p95, 4750],
        [p99, 4950],
      ]) {
        expect(Math.abs(value / sorted[rank - 1] - 1), name).toBeLessThan(0.004);
      }
    }
  });

  it('lists the call tree with parents first, also under an unfinished range', async () => {
    const span = (name, from, to, ...inside) => [begin(2, from, name), ...inside.flat(), end(2, to)];
    const file = buildTrace([
      ...oneThread,
      begin(2, 1, 'run'),
      ...span('a', 10, 50, span('c', 20, 25), span('b', 25, 45, span('c', 30, 31))),
      ...span('a', 60, 70, span('c', 61, 63)),
    ]);
    const { ranges, warnings } = await statsOf(file, { tree: true });
    expect(ranges.map(({ depth, name, count, total, self }) => [depth, name, count, total, self])).toEqual([
      [0, 'run', 0, 0, 0],
      [1, 'a', 2, 50, 23],
      [2, 'b', 1, 20, 19],
      [3, 'c', 1, 1, 1],
      [2, 'c', 2, 7, 7],
    ]);
    expect(ranges[0]).toMatchObject({ unfinished: 1, mean: null, max: null });
    expect(warnings).toEqual(['The trace ends with 1 unfinished range, left out of the times: run.']);
  });

  it('reports the events that a recording dropped', async () => {
    const { result, folder } = await recordProgram(
      ({ domain, TracingSession }) => {
        const session = new TracingSession({ file: 'lossy.pftrace', whenFull: 'drop', bufferSizeMb: 0.0625 }).start();
        const step = domain('sim').range('step');
        for (let i = 0; i < 2e6; i++) step.run(() => undefined);
        return session.stop();
      },
      { env: { TRACEMARK_FILE: '' } },
    );
    const { ranges, counters, warnings } = await statsOf(`${folder}/lossy.pftrace`);
    expect(result.dropped).toBeGreaterThan(1);
    expect(ranges[0].count).toBe(result.events);
    expect(counters).toEqual([]);
    expect(warnings).toEqual([`The recording dropped ${result.dropped.toLocaleString('en')} events.`]);
  });

  it('sums up names past its limit together, and still finds them by name', async () => {
    const { file } = await recordProgram(({ domain }) => {
      for (let i = 0; i < 25_000; i++) domain('sim').run(`request ${i}`, () => undefined);
    });
    const trace = await open(file);
    const { ranges, warnings } = await trace.stats();
    expect(ranges).toHaveLength(20_001);
    expect(byName(ranges)['(other names)'].count).toBe(5000);
    expect(warnings).toEqual([expect.stringContaining('Past 20,000 names')]);
    expect((await trace.slices({ name: 'request 24999' })).rows).toHaveLength(1);
  });

  it('keeps a tree with endless paths bounded, and its times whole', async () => {
    const { file } = await recordProgram(({ domain }) => {
      const descend = (path, depth) =>
        depth < 300 && domain('sim').run(`${(path >> depth) & 1}`, () => descend(path, depth + 1));
      for (let path = 0; path < 1000; path++) descend(path, 0);
    });
    const trace = await open(file);
    const [flat, tree] = [await trace.stats(), await trace.stats({ tree: true })];
    const sum = (rows, key) => rows.reduce((all, row) => all + row[key], 0);
    expect(tree.ranges.length).toBeLessThan(101_000);
    expect(sum(tree.ranges, 'self')).toBe(sum(flat.ranges, 'self'));
    const leaves = tree.ranges.filter(({ name }) => name === '(other names)');
    expect(sum(leaves, 'total')).toBe(sum(leaves, 'self'));
    expect(tree.warnings).toEqual([expect.stringContaining('100,000 rows')]);
  });

  it('sorts a trace whose events are out of order', async () => {
    const file = buildTrace([...oneThread, begin(2, 30, 'b'), end(2, 35), begin(2, 10, 'a'), end(2, 50)]);
    const { ranges, warnings } = await statsOf(file);
    expect(ranges).toMatchObject([
      { name: 'a', total: 40, self: 35 },
      { name: 'b', total: 5 },
    ]);
    expect(warnings).toEqual([]);
  });
});
