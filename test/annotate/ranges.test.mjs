import { describe, expect, test } from 'vitest';
import { recordProgram, runProgram } from '../support/program.mjs';
import { argsOf, eventsOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';

const millis = 1e6;
const slackNanos = 10_000;

describe.skipIf(lacks('traceProcessor'))('ranges', () => {
  test('nest on the thread, whichever way they are opened', async () => {
    const { file, warnings } = await recordProgram(({ domain }) => {
      const sim = domain('sim');
      const prepared = sim.category('physics').range('prepared', { color: 'teal' });
      const { push, pop } = sim;
      push('pushed');
      const scope = sim.scope('scoped', { payload: 7 });
      prepared.push(8);
      prepared.run(() => sim.run('ran', () => sim.mark('marked')));
      prepared.pop();
      scope[Symbol.dispose]();
      pop();
    });
    const { slices } = await eventsOf(file);
    expect(
      slices.map(({ name, category, depth, payload, thread }) => [name, category, depth, payload, thread]),
    ).toEqual([
      ['pushed', 'sim', 0, null, 'main'],
      ['scoped', 'sim', 1, 7, 'main'],
      ['prepared', 'sim.physics', 2, 8, 'main'],
      ['prepared', 'sim.physics', 3, null, 'main'],
      ['ran', 'sim', 4, null, 'main'],
      ['marked', 'sim', 5, null, 'main'],
    ]);
    expect(slices.every(({ dur }) => dur >= 0)).toBe(true);
    expect(warnings).toEqual([]);
  });

  test.each(['async function', 'promise', 'start'])('1000 at once keep their own durations: %s', async (input) => {
    const { file, result, warnings } = await recordProgram(
      async ({ domain, input, now, sleep }) => {
        const sim = domain('sim');
        const job = async (payload) => {
          const before = now();
          let afterWait;
          const wait = () => sleep(20 + ((payload * 7) % 60)).then(() => (afterWait = now()));
          const range = input === 'start' ? sim.start('job', { payload }) : undefined;
          const done = range
            ? wait().then(() => range.end())
            : sim.run('job', input === 'promise' ? wait : async () => wait(), { payload });
          const afterBegin = now();
          await done;
          return [before, afterBegin, afterWait, now()];
        };
        const wave = (first) => Promise.all(Array.from({ length: 1000 }, (_, index) => job(first + index)));
        return [...(await wave(0)), ...(await wave(1000))];
      },
      { input },
    );
    const { slices } = await eventsOf(file);
    // A function that is held up for 30 ms before it returns its promise is split, as happens on a busy machine.
    const laterParts = new Map(slices.filter(({ continued }) => continued).map(({ ts, dur }) => [ts, dur]));
    const calls = slices.filter(({ continued }) => !continued);
    expect(calls).toHaveLength(2000);
    expect(laterParts.size).toBeLessThanOrEqual(input === 'promise' ? 40 : 0);
    for (const { payload, ts, dur: first, thread } of calls) {
      const dur = thread === null ? first : first + laterParts.get(ts + first);
      const [before, afterBegin, afterWait, after] = result[payload].map(Number);
      expect([ts > before - slackNanos, ts < afterBegin + slackNanos]).toEqual([true, true]);
      expect([ts + dur > afterWait - slackNanos, ts + dur < after + slackNanos]).toEqual([true, true]);
    }
    const lanes = slices.filter(({ thread }) => thread === null).map(({ track }) => track);
    expect(new Set(lanes).size).toBeLessThanOrEqual(1000);
    expect(warnings).toEqual([]);
  });

  test('a function that ends other ranges before it returns its promise keeps its own', async () => {
    const { file } = await recordProgram(async ({ domain, sleep }) => {
      const sim = domain('sim');
      await sim.run('outer', () => (sim.start('inner').end(), sleep(50)));
      const queued = sim.start('queued');
      await sim.run('handler', () => (queued.end(), sleep(50)));
    });
    const { slices } = await eventsOf(file);
    const endOf = (name) => slices.findLast((slice) => slice.name === name && slice.dur >= 0);
    const [outer, inner, queued, handler] = ['outer', 'inner', 'queued', 'handler']
      .map(endOf)
      .map(({ ts, dur }) => ts + dur);
    expect([outer - inner > 45 * millis, handler - queued > 45 * millis, slices.some(({ dur }) => dur < 0)]).toEqual([
      true,
      true,
      false,
    ]);
  });

  test('pushes that exceptions leave open do not use up the depth', async () => {
    const { file } = await recordProgram(({ domain }) => {
      const sim = domain('sim');
      for (let i = 0; i < 600; i++) sim.run('attempt', () => sim.push('left open'));
      sim.run('outer', () => sim.run('inner', () => {}));
    });
    expect((await eventsOf(file)).slices.at(-1)).toMatchObject({ name: 'inner', parent: 'outer' });
  });

  test('a function that takes long to return its promise shows in two parts that meet', async () => {
    const { file } = await recordProgram(async ({ domain, sleep, spin }) => {
      await domain('sim').run('slow', () => (spin(300), sleep(20)));
    });
    const [first, second, ...rest] = (await eventsOf(file)).slices;
    expect([first.thread, second.thread, second.continued, rest]).toEqual(['main', null, 1, []]);
    expect(first.ts + first.dur).toBe(second.ts);
  });

  test('scopes held across await keep their true totals, with one warning', async () => {
    const { file, result, warnings } = await recordProgram(async ({ domain, now, sleep }) => {
      const hold = async (name, wait) => {
        const before = now();
        const scope = domain('sim').scope(name);
        const begun = now();
        await sleep(wait);
        const ending = now();
        scope.end();
        return { name, least: ending - begun, most: now() - before };
      };
      return [
        ...(await Promise.all([hold('a', 20), hold('b', 60)])),
        ...(await Promise.all([hold('c', 5), hold('d', 9)])),
      ];
    });
    const { slices } = await eventsOf(file);
    for (const { name, least, most } of result) {
      const total = slices.filter((slice) => slice.name === name).reduce((sum, { dur }) => sum + dur, 0);
      expect(total).toBeGreaterThan(least - slackNanos);
      expect(total).toBeLessThan(Number(most) + slackNanos);
    }
    expect(warnings).toEqual([{ code: 'TRACEMARK_OUT_OF_ORDER', message: expect.stringContaining('start()') }]);
  });

  test('an extra pop or a second end closes nothing', async () => {
    const { file, warnings } = await recordProgram(({ domain, spin }) => {
      const sim = domain('sim');
      const outer = sim.scope('outer');
      const [scope, range] = [sim.scope('scope'), sim.start('range')];
      scope.end();
      range.end();
      const later = sim.start('later');
      sim.push('pushed');
      sim.pop();
      for (const again of [sim.pop, sim.range('other').pop, domain('other').pop, scope.end, range.end]) again();
      spin(20);
      later.end();
      outer.end();
    });
    const long = (await eventsOf(file)).slices.filter(({ dur }) => dur > 19 * millis).map(({ name }) => name);
    expect(long).toEqual(expect.arrayContaining(['outer', 'later']));
    expect(warnings.map(({ code }) => code)).toEqual(['TRACEMARK_EXTRA_POP']);
  });

  test('a function that throws or rejects closes its range once and passes on the same error', async () => {
    const { file, result } = await recordProgram(async ({ domain, spin }) => {
      const sim = domain('sim');
      const error = new Error('planted');
      const fail = () => {
        throw error;
      };
      const outer = sim.scope('outer');
      const caught = [];
      for (const fn of [fail, async () => fail(), () => Promise.reject(error)]) {
        try {
          await sim.wrap('failing', fn)();
        } catch (thrown) {
          caught.push(thrown === error);
        }
      }
      spin(5);
      outer.end();
      return caught;
    });
    const [outer, ...failing] = (await eventsOf(file)).slices;
    expect(result).toEqual([true, true, true]);
    expect(failing.map(({ dur, ts }) => dur >= 0 && ts + dur < outer.ts + outer.dur - 4 * millis)).toEqual(result);
  });

  test('one that is open at stop is unfinished, and one that began before the start is absent', async () => {
    const { folder, warnings } = await runProgram(({ domain, TracingSession }) => {
      const sim = domain('sim');
      sim.push('before');
      const first = new TracingSession('first.pftrace').start();
      sim.push('nested');
      const overlapping = sim.start('overlapping');
      first.stop();
      const second = new TracingSession('second.pftrace').start();
      const kept = sim.scope('kept');
      sim.mark('inside');
      overlapping.end();
      kept.end();
      sim.pop();
      sim.pop();
      sim.mark('outside');
      second.stop();
    });
    const [first, second] = await Promise.all(['first', 'second'].map((name) => eventsOf(`${folder}/${name}.pftrace`)));
    expect(first.slices.map(({ name, dur }) => [name, dur])).toEqual([
      ['nested', -1],
      ['overlapping', -1],
    ]);
    expect(second.slices.map(({ name, depth }) => [name, depth])).toEqual([
      ['kept', 0],
      ['inside', 1],
      ['outside', 0],
    ]);
    expect(warnings).toEqual([]);
  });

  test("take the user's timestamps, in any order, and options at their end", async () => {
    const { file, result } = await recordProgram(({ domain, now, spin }) => {
      const gpu = domain('gpu');
      const base = now();
      gpu.start('late', { timestamp: base + 9_000_000_000n }).end({ timestamp: base + 9_000_000_500n });
      gpu.start('late', { timestamp: base - 5000n }).end({ timestamp: base + 9_000_000_100n, args: { bytes: 3 } });
      gpu.scope('backwards', { timestamp: base - 100n }).end({ timestamp: base - 900n });
      gpu.mark('then', { timestamp: base - 7000n });
      const scope = gpu.scope('ended early');
      spin(1);
      const end = now();
      spin(1);
      scope.end({ timestamp: end });
      return [base, end];
    });
    const [base, end] = result.map(Number);
    const { slices } = await eventsOf(file);
    const early = slices.find(({ name }) => name === 'ended early');
    expect(early.ts + early.dur).toBe(end);
    expect(slices.filter((slice) => slice !== early).map(({ name, ts, dur }) => [name, ts - base, dur])).toEqual([
      ['then', -7000, 0],
      ['late', -5000, 9_000_005_100],
      ['backwards', -100, 0],
      ['late', 9_000_000_000, 500],
    ]);
    expect(await argsOf(file)).toEqual({ late: { bytes: 3 } });
  });
});
