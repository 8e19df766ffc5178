import { describe, expect, it } from 'vitest';
import { recordProgram } from '../support/program.mjs';
import { open } from './open.mjs';

const env = { TRACEMARK_OPTIONS: '{"runtime":true}' };
const record = async (program, input) => open((await recordProgram(program, { input, env })).file);
const textsOf = async (trace, question) =>
  (await trace.findings()).filter((each) => each.question === question).map(({ text }) => text);
const ms = 1e6;

describe('stalls', () => {
  const program = async ({ domain, input, sleep, spin }) => {
    for (let i = 0; i < 10; i++) {
      await sleep(20);
      domain('app').run('handle', () =>
        domain('app').run(i === 5 ? 'compress' : 'reply', () => spin(i === 5 ? input : 0)),
      );
    }
  };

  it('name the range that was running', async () => {
    const trace = await record(program, 400);
    const [longest] = (await trace.stalls()).rows;
    expect(longest).toMatchObject({ range: 'compress', thread: expect.stringMatching(/^main /) });
    expect(longest.duration).toBeGreaterThan(300 * ms);
    expect(longest.rangeTime).toBeGreaterThan(200 * ms);
    expect((await textsOf(trace, 'stalls'))[0]).toMatch(/^The event loop stalled for .* of it in "compress"\.$/);
  });

  it('are absent from a loop that turns', async () => {
    const { rows, missing } = await (await record(program, 0)).stalls();
    // A busy test machine can stall the program as it starts.
    expect(rows.filter(({ duration, range }) => duration > 300 * ms && range !== null)).toEqual([]);
    expect(missing).toBeNull();
  });
});

describe('memory growth', () => {
  const program = async ({ input: leaks, sleep }) => {
    const kept = [];
    for (let i = 0; i < 100; i++) {
      if (leaks || i === 50) kept.push(Buffer.alloc(leaks ? 2e6 : 50e6, 1));
      await sleep(25);
    }
    return kept.length;
  };

  it('is found in a program that leaks', async () => {
    const trace = await record(program, true);
    const [growth] = (await trace.memoryGrowth()).rows;
    expect(growth.counter).toBe('resident memory');
    expect(growth.to - growth.from).toBeGreaterThan(100e6);
    const seconds = (await trace.stats()).duration / 1e9;
    expect(Math.abs(Math.log2((growth.bytesPerSecond * seconds) / 200e6))).toBeLessThan(1);
    expect(await textsOf(trace, 'memoryGrowth')).toContainEqual(
      expect.stringMatching(/^"resident memory" grew steadily/),
    );
  });

  it('is not found in one that allocates once', async () => {
    expect(await (await record(program, false)).memoryGrowth()).toMatchObject({ rows: [], missing: null });
  });
});
