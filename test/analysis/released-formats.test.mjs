// The fixtures stand for the traces that users keep. They are never written again: a new format adds its own.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { projectRoot } from '../support/files.mjs';
import { lacks } from '../support/tools.mjs';
import { compareEngines } from './compare-engines.mjs';
import { byName, open } from './open.mjs';

describe.each(['format-1', 'format-1-compressed'])('%s', (name) => {
  const file = join(projectRoot, `test/fixtures/${name}.pftrace`);

  test('opens whole', async () => {
    const trace = await open(file, { engine: 'embedded' });
    const rows = async (sql) => (await trace.query(sql)).map(Object.values);
    expect(await rows('select category, name, depth, sign(dur) from slice order by ts')).toEqual([
      ['sim', 'configured', 0, 0],
      ...Array(2)
        .fill([
          ['sim', 'step', 0, 1],
          ['sim.physics', 'move', 1, 1],
        ])
        .flat(),
      ...Array(2).fill(['sim', 'load', 0, 1]),
      ['sim', 'outer', 0, 1],
      ['sim', 'split', 1, 1],
      ['sim', 'split', 0, 1],
      ['sim', 'kernel', 0, 1],
      ['sim', 'solve', 0, 1],
      ['sim', 'unfinished', 0, -1],
    ]);
    expect(await rows("select dur from slice where name = 'kernel'")).toEqual([[95_000]]);
    expect(await rows('select value from counter order by ts')).toEqual([[10], [7.5]]);
    expect(await rows("select string_value from args where key = 'debug.label'")).toEqual([['中性子 ☢']]);
    expect(await rows('select name from flow join slice on slice.id = slice_in')).toEqual([['solve']]);
    expect(byName((await trace.stats()).ranges).split.count).toBe(1);
    expect(trace.heard).toEqual([]);
  });

  test.skipIf(lacks('traceProcessor'))('reads as it does in trace processor', async () => {
    expect(await compareEngines(file)).toMatchObject({ slices: 13, args: 9, counters: 2, flows: 1, threads: 2 });
  });
});
