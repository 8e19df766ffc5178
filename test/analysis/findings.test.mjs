import { describe, expect, it } from 'vitest';
import { recordProgram } from '../support/program.mjs';
import { open } from './open.mjs';
import { exactRanges, steps } from './programs.mjs';

const record = async (program, input) => open((await recordProgram(program, { input })).file);
const textsOf = async (trace, question) =>
  (await trace.findings()).filter((each) => each.question === question).map(({ text }) => text);
const ms = 1e6;

describe('slices', () => {
  it('are found by pattern and window, in either order, up to a limit', async () => {
    const trace = await record(exactRanges, { 'read a.txt': [10, 30], 'read b.bin': [20], 'write a.txt': [40] });
    const find = async (options) => (await trace.slices(options)).rows.map(({ start, duration }) => [start, duration]);
    expect(await find({ name: 'read *' })).toEqual([
      [0, 10],
      [10, 30],
      [40, 20],
    ]);
    expect(await find({ name: '*a.t*t', order: 'duration' })).toEqual([
      [60, 40],
      [10, 30],
      [0, 10],
    ]);
    expect(await find({ from: 15, to: 45 })).toEqual([
      [10, 30],
      [40, 20],
    ]);
    expect(await find({ name: 'read' })).toEqual([]);
    expect(await find({ name: 'read a.txt*.txt' })).toEqual([]);
    expect(await trace.slices({ limit: 1 })).toMatchObject({ rows: [{ name: 'read a.txt' }], isTruncated: true });
    expect(await trace.slices({ limit: 4 })).toMatchObject({ isTruncated: false, missing: null });
  });
});

describe('hot spots', () => {
  const program = async ({ domain, input, once, worker }) => {
    const wait = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
    const busy = worker(({ domain, spin }) => domain('sim').run('elsewhere', () => spin(100)));
    domain('sim').run('frame', () =>
      Object.entries(input).forEach(([name, time]) => domain('sim').run(name, () => wait(time))),
    );
    await once(busy, 'exit');
  };

  it('name the range that takes most of the main thread', async () => {
    const trace = await record(program, { parse: 20, layout: 400, paint: 20 });
    const { rows } = await trace.hotSpots();
    expect(rows.map(({ name }) => name).sort()).toEqual(['frame', 'layout', 'paint', 'parse']);
    expect(rows[0]).toMatchObject({ name: 'layout', count: 1 });
    expect(rows.reduce((sum, { share }) => sum + share, 0)).toBeCloseTo(1);
    expect(await textsOf(trace, 'hotSpots')).toEqual([
      expect.stringMatching(/^"layout" is the main thread's hot spot/),
    ]);
  });

  it('are not notable where time is spread evenly', async () => {
    expect(await textsOf(await record(program, { parse: 100, layout: 100, paint: 100 }), 'hotSpots')).toEqual([]);
  });
});

describe('slow steps', () => {
  it('find the planted step once, and the nested range that took the extra time', async () => {
    const trace = await record(steps, 13);
    const [worst, ...others] = (await trace.slowSteps()).rows;
    expect(worst).toMatchObject({ name: 'step', payload: 13, thread: expect.stringMatching(/^main /) });
    expect(worst.causes[0].name).toBe('load');
    expect(Math.abs(worst.causes[0].extra - 300 * ms)).toBeLessThan(100 * ms);
    expect(others.filter(({ duration }) => duration > 300 * ms)).toEqual([]);
    expect((await textsOf(trace, 'slowSteps'))[0]).toMatch(/^"step" \(payload 13\) took .* went to "load" \(\+/);

    const overBudget = await trace.slowSteps({ name: 'st*', budget: 200 * ms });
    expect(overBudget.rows.map(({ payload, causes }) => [payload, causes[0].name])).toEqual([[13, 'load']]);
    const all = await trace.slowSteps({ name: 'step', budget: ms, limit: 19 });
    expect([all.rows.length, all.isTruncated]).toEqual([19, true]);
  });

  it('find none among even steps, or steps that vary widely by nature', async () => {
    const even = Array.from({ length: 50 }, (_, i) => (20 + (i % 5)) * ms);
    const shrinking = Array.from({ length: 50 }, (_, i) => (100 - 2 * i) * ms);
    const trace = await record(exactRanges, { even, shrinking });
    expect(await trace.slowSteps()).toEqual({ rows: [], isTruncated: false, missing: null });
    expect(await trace.slowSteps({ budget: 100 * ms })).toEqual({ rows: [], isTruncated: false, missing: null });
    expect(await trace.findings()).toEqual([]);
  });

  it('follow a step that awaits, and say what ran meanwhile', async () => {
    const trace = await record(async ({ domain, sleep }) => {
      const sim = domain('sim');
      for (let i = 0; i < 12; i++) {
        const request = async () => {
          await sleep(5);
          await sim.run('query', () => sleep(i === 7 ? 300 : 5));
        };
        await sim.run('request', request, { payload: i });
      }
    });
    const { rows } = await trace.slowSteps({ name: 'request', budget: 200 * ms });
    expect(rows).toMatchObject([{ payload: 7, causes: [{ name: 'query' }] }]);
    expect((await trace.slowSteps({ name: 'request' })).rows[0]).toMatchObject({ payload: 7 });
  });
});

describe('memory growth', () => {
  it("tells a leak from a collector's sawtooth, even if all is freed at the end", async () => {
    const trace = await record(({ domain, spin }) => {
      const [steady, leaky] = ['steady', 'leaky'].map((name) => domain('sim').counter(name, { unit: 'bytes' }));
      for (let i = 0; i < 600; i++) {
        steady.set(10e6 + (i % 40) * 5e6);
        leaky.set(10e6 + (i % 40) * 5e6 + i * 1e5);
        spin(0.2);
      }
      leaky.set(0);
    });
    expect((await trace.memoryGrowth()).rows).toMatchObject([{ counter: 'leaky' }]);
  });
});

describe('flow latency', () => {
  const program = async ({ domain, flowId, input, once, sleep, worker }) => {
    const receiver = worker(({ domain, parent }) => {
      parent.on('message', (flow) => parent.postMessage(domain('app').run('receive', () => 0, { endFlow: flow })));
    });
    receiver.postMessage(flowId());
    await once(receiver, 'message');
    for (let i = 0; i < 10; i++) {
      const flow = flowId();
      domain('app').mark('send', { flow });
      await sleep(i === 4 ? input : 40);
      receiver.postMessage(flow);
      await once(receiver, 'message');
    }
    await receiver.terminate();
  };

  it('shows the message that was held up between threads', async () => {
    const trace = await record(program, 600);
    const [leg, ...others] = (await trace.flowLatency()).rows;
    expect([leg, others]).toMatchObject([{ from: 'send', to: 'receive', count: 10 }, []]);
    expect(leg.max).toBeGreaterThan(590 * ms);
    expect(leg.slowestStart).toBe((await trace.slices({ name: 'send' })).rows[4].start);
    expect(await textsOf(trace, 'flowLatency')).toEqual([
      expect.stringMatching(/^The flow from "send" to "receive" took/),
    ]);
  });

  it('is not notable where all take alike', async () => {
    expect(await textsOf(await record(program, 40), 'flowLatency')).toEqual([]);
  });

  it('counts every hop of more flows than it holds at once', async () => {
    const trace = await record(({ domain, flowId }) => {
      const long = flowId();
      domain('app').mark('open', { flow: long });
      for (let i = 0; i < 250_000; i++) {
        const flow = flowId();
        domain('app').mark('send', { flow });
        domain('app').mark('receive', { endFlow: flow });
      }
      domain('app').mark('close', { endFlow: long });
    });
    expect((await trace.flowLatency()).rows).toMatchObject([
      { from: 'open', count: 1 },
      { from: 'send', count: 250_000 },
    ]);
    expect(trace.heard).toEqual([]);
  });
});

it('each question says so when the trace lacks its data', async () => {
  const empty = await record(({ domain }) => domain('sim').counter('alive').set(1));
  const advice = {
    slices: 'no ranges or marks',
    hotSpots: 'no ranges on a main thread',
    slowSteps: 'no finished range',
    stalls: '--runtime',
    memoryGrowth: 'no memory counters',
    flowLatency: 'flowId()',
    threadTimes: '--system',
  };
  for (const [question, text] of Object.entries(advice)) {
    expect(await empty[question](), question).toEqual({
      rows: [],
      isTruncated: false,
      missing: expect.stringContaining(text),
    });
  }
  const few = await record(exactRanges, { step: [1, 2] });
  expect((await few.slowSteps()).missing).toContain('Give a budget');
  expect((await few.slowSteps({ name: 'stop' })).missing).toContain('no finished range named "stop"');
});
