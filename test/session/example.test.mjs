import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { start } from '../support/program.mjs';
import { eventsOf, valuesOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';

describe.skipIf(lacks('traceProcessor'))('the transport example', () => {
  test('records steps with nested actions, and counters that agree with its results', async () => {
    const file = join(temporaryFolder(), 'run.pftrace');
    const main = join(projectRoot, 'out/examples/transport/main.js');
    const { stdout } = await start([process.execPath, main, '20001', file]).finished;
    const { slices, samples } = await eventsOf(file);

    const nesting = new Set(slices.filter(({ thread }) => thread === 'stream 1').map((s) => `${s.parent} > ${s.name}`));
    expect([...nesting]).toEqual([
      'null > transport',
      ...['build cross sections', 'allocate tracks', 'step'].map((name) => `transport > ${name}`),
      ...['step > initialize', 'step > along-step', 'along-step > pre-step', 'along-step > propagate'],
      ...['step > interact', 'step > score'],
    ]);
    expect(valuesOf(samples, 'dead').at(-1)).toBe(20001);
    expect(valuesOf(samples, 'hits').at(-1)).toBe(Number(/transmitted +(\d+)/.exec(stdout)[1]));
    expect([valuesOf(samples, 'active 0')[0], valuesOf(samples, 'alive 0').at(-1)]).toEqual([4096, 0]);
  });
});
