import { describe, expect, test } from 'vitest';
import { model, randomPrograms, runPrograms } from '../support/annotation-programs.mjs';
import { recordProgram } from '../support/program.mjs';
import { eventsOf, valuesOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';

// The cycle counter and the system clock agree to well within this.
const slackNanos = 2000;

/** The slices that the model's calls make, each with the steps in which it begins and ends. */
function expectedSlices(heard) {
  const slices = [];
  const current = new Map();
  let depth = 0;
  for (const { call, step, range, continued } of heard.filter(({ call }) => call !== 'sample')) {
    if (call === 'pop' || call === 'end') {
      current.get(range).endStep = step;
      depth -= call === 'pop' ? 1 : 0;
      continue;
    }
    const { name, category } = range;
    const shape = { name, category, depth: call === 'start' ? 0 : depth, onThread: call !== 'start' };
    const slice = { shape: { ...shape, payload: continued ? null : (range.payload ?? null), continued: !!continued } };
    current.set(range, Object.assign(slice, { step, endStep: call === 'mark' ? step : undefined }));
    slices.push(slice);
    depth += call === 'push' ? 1 : 0;
  }
  return slices;
}

describe.skipIf(lacks('traceProcessor'))('random programs', () => {
  test.each([1, 2])('match a plain model, seed %i', async (seed) => {
    const programs = randomPrograms(30, seed);
    const { file, result } = await recordProgram(runPrograms, { input: programs });
    const { slices, samples } = await eventsOf(file);
    let compared = 0;

    for (const [index, steps] of programs.entries()) {
      const heard = model(steps);
      const times = result[index].map(Number);
      const during = (step, nanos) => nanos > times[step] - slackNanos && nanos < times[step + 1] + slackNanos;
      const found = slices.filter(({ ts }) => ts > times[0] - slackNanos && ts < times.at(-1) + slackNanos);
      const expected = expectedSlices(heard);
      expect(found, `program ${index}`).toHaveLength(expected.length);

      for (const { shape, step, endStep } of expected) {
        const at = found.findIndex(({ name, category, depth, thread, payload, continued, ts, dur }) => {
          const actual = { name, category, depth, onThread: thread !== null, payload, continued: continued === 1 };
          const ends = endStep === undefined ? dur === -1 : dur >= 0 && during(endStep, ts + dur);
          return JSON.stringify(actual) === JSON.stringify(shape) && during(step, ts) && ends;
        });
        expect(at, `program ${index}, step ${step}: ${JSON.stringify(shape)}`).not.toBe(-1);
        expect([null, `program ${index}`]).toContain(found.splice(at, 1)[0].thread);
        compared++;
      }
      for (const annotator of [0, 1, 2]) {
        const values = heard.filter((event) => event.annotator === annotator).map(({ value }) => value);
        expect(valuesOf(samples, `counter ${index}.${annotator}`)).toEqual(values);
      }
    }
    expect(compared).toBe(slices.length);
    expect(slices.filter(({ continued }) => continued).length).toBeGreaterThan(20);
  });
});
