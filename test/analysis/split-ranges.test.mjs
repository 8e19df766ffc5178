import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { succeed } from '../cli/command.mjs';
import { recordProgram, runProgram } from '../support/program.mjs';
import { lacks } from '../support/tools.mjs';
import { byName, installTraceProcessor, open, statsOf } from './open.mjs';

describe('a split range', () => {
  it('is one call of its whole length', async () => {
    const { file } = await recordProgram(async ({ domain, sleep, spin }) => {
      const sim = domain('sim');
      await Promise.all([40, 40, 40].map((time) => sim.run('fetch', () => (spin(5), sleep(time)))));
      const [outer, inner] = [sim.scope('outer'), sim.scope('inner')];
      spin(10);
      outer.end();
      spin(10);
      inner.end();
    });
    for (const by of [undefined, 'thread']) {
      const { ranges } = await statsOf(file, { by });
      const { fetch, inner } = byName(ranges);
      expect(ranges).toHaveLength(3);
      expect(fetch.count).toBe(3);
      expect(fetch.median).toBeGreaterThan(40e6);
      expect(inner).toMatchObject({ count: 1, max: inner.total, median: inner.total });
      expect(inner.total).toBeGreaterThan(20e6);
    }
    const places = (await statsOf(file, { tree: true })).ranges.filter(({ name }) => name === 'inner');
    expect(places.map(({ count, mean, max }) => [count, mean === max])).toEqual(Array(2).fill([1, true]));
  });

  it('adds to no time if it never ends', async () => {
    const { file } = await recordProgram(({ domain }) => {
      const [outer] = [domain('sim').scope('outer'), domain('sim').scope('hung')];
      outer.end();
    });
    expect(byName((await statsOf(file)).ranges).hung).toMatchObject({ count: 0, total: 0, self: 0, unfinished: 1 });
  });
});

describe('ranges of one name that cross a rollover', () => {
  const count = 300;
  async function rollOver() {
    const { result, folder } = await runProgram(
      ({ domain, input, now, TracingSession }) => {
        const session = new TracingSession({ file: 'run.pftrace', maxFileSizeMb: 1 }).start();
        const [sim, start] = [domain('sim'), now()];
        sim.push('main');
        const requests = Array.from({ length: input }, (_, i) =>
          sim.start('request', { payload: i, timestamp: start + BigInt(i) }),
        );
        for (let i = 0; i < 100_000; i++) sim.scope('step').end();
        requests.forEach((request, i) => request.end({ timestamp: start + BigInt(i + 1000 * (i + 1)) }));
        sim.pop();
        return session.stop().files;
      },
      { input: count },
    );
    const merged = join(folder, 'merged.pftrace');
    await succeed(['merge', '-o', merged, ...result]);
    return { parts: result, merged };
  }

  it.for(['embedded', 'perfetto'])('each keep their own length, with the engine %s', async (engine, { skip }) => {
    skip(engine === 'perfetto' && lacks('traceProcessor'));
    if (engine === 'perfetto') installTraceProcessor();
    const trace = await open((await rollOver()).merged, { engine });
    const { rows } = await trace.slowSteps({ name: 'request', budget: 1, limit: count });
    expect(rows.map(({ payload, duration }) => duration / (payload + 1))).toEqual(Array(count).fill(1000));
    for (const tree of [false, true]) {
      const { main, request } = byName((await trace.stats({ tree })).ranges);
      expect([main.count, main.max, request.count, request.max]).toEqual([1, main.total, count, 1000 * count]);
    }
  });

  it('are left out of the times of one file alone, with a warning', async () => {
    const { parts } = await rollOver();
    const [first, last] = await Promise.all([parts[0], parts.at(-1)].map((file) => statsOf(file)));
    expect(byName(first.ranges).main).toMatchObject({ count: 0, total: 0, unfinished: 1 });
    expect(byName(last.ranges).main).toMatchObject({ count: 0, total: 0, unfinished: 0 });
    expect(last.warnings).toEqual([expect.stringMatching(/split ranges whose first part is not in the trace/)]);
  });
});
