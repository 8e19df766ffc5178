import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { recordProgram } from '../support/program.mjs';
import { lacks } from '../support/tools.mjs';
import { query } from '../support/trace-processor.mjs';
import { begin, buildTrace, end, mark, oneThread, sample } from './build-trace.mjs';
import { compareEngines } from './compare-engines.mjs';
import { open } from './open.mjs';
import { everything } from './programs.mjs';

describe.skipIf(lacks('traceProcessor'))('the embedded engine agrees with trace processor', () => {
  it.each([{}, { compress: true }, { mode: 'ring' }])('on a recording with the options %j', async (options) => {
    const { file } = await recordProgram(everything, { env: { TRACEMARK_OPTIONS: JSON.stringify(options) } });
    expect(await compareEngines(file)).toMatchObject({ counters: 60, flows: 2, threads: 2, warnings: [] });
  });

  it('on a ring that has wrapped', async () => {
    const { file } = await recordProgram(
      ({ domain }) => {
        domain('sim').push('outer');
        for (let i = 0; i < 100_000; i++) domain('sim').run(`name ${i % 50}`, () => undefined);
        domain('sim').pop();
      },
      { env: { TRACEMARK_OPTIONS: '{"mode":"ring","bufferSizeMb":1}' } },
    );
    const { slices, warnings } = await compareEngines(file);
    expect(slices).toBeGreaterThan(1000);
    expect(warnings).toEqual([`The ring buffer overwrote ${(100_001 - slices).toLocaleString('en')} older events.`]);
  });

  it('on a random program', async () => {
    const action = fc.record({
      kind: fc.constantFrom('scope', 'start', 'end', 'end', 'mark', 'count'),
      name: fc.constantFrom('a', 'b', 'c'),
      pick: fc.nat(),
      flow: fc.option(fc.integer({ min: 1, max: 6 })),
      args: fc.option(fc.dictionary(fc.stringMatching(/^[a-c.]{1,3}$/), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 2 })),
    });
    const input = fc.sample(action, { seed: 6, numRuns: 3000 });
    const { file } = await recordProgram(
      ({ domain, input }) => {
        const sim = domain('sim');
        const handles = [];
        for (const { kind, name, pick, flow, args } of input) {
          const options = { args: args ?? undefined, [pick % 3 ? 'flow' : 'endFlow']: flow ?? undefined };
          if (kind === 'end') handles.splice(pick % handles.length, 1)[0]?.end(options);
          else if (kind === 'count') sim.counter(name).add(pick / 8);
          else if (kind === 'mark') sim.mark(name, options);
          else handles.push(sim[kind](name, options));
        }
      },
      { input },
    );
    const counts = await compareEngines(file);
    for (const kind of ['slices', 'args', 'counters', 'flows']) expect(counts[kind], kind).toBeGreaterThan(400);
  });

  it('on what other producers write', async () => {
    const track = (uuid, parent, name, fields) => ({ track: { uuid, parent, name, ...fields } });
    const args = [
      { name: 'twice', int: -1 },
      { name: 'twice', uint: '18446744073709551615' },
      { name: 'a.b[0]', entries: [{ name: 'list', items: [{ text: 's' }, {}, { items: [{ pointer: 255 }] }] }] },
    ];
    const file = buildTrace([
      ...oneThread,
      track(3, 1, 'lane'),
      track(4, 1, 'lane'),
      track(5, 1, 'alone', { merge: 2 }),
      track(6, 2, 'under thread'),
      track(7, 2, 'deltas', { counter: { unitName: 'x', multiplier: 10, incremental: true }, description: 'Text' }),
      track(8, undefined, 'global', { counter: { unit: 1 } }),
      end(2, 130, { args: [{ name: 'late', flag: true }] }),
      begin(2, 100, 'unsorted', { categories: ['x', 'y'], args, flows: ['18446744073709551615'] }),
      begin(3, 100, 'first'),
      begin(4, 110, 'second', { endFlows: ['18446744073709551615'] }),
      end(3, 120),
      mark(3, 125, 'between'),
      end(4, 150, { name: 'second' }),
      end(5, 100),
      ...[1, 5, 6, 9, 10].map((uuid) => mark(uuid, 140, `on ${uuid}`)),
      track(9, 1, 'declared late'),
      track(11, 1, undefined),
      mark(11, 141, 'on nameless'),
      ...[7, 7, 8].map((uuid, index) => sample(uuid, 100 + index, -5)),
    ]);
    expect(await compareEngines(file)).toMatchObject({ slices: 10, args: 4, counters: 3, flows: 1 });
  });

  it('on times past 2^53, across clocks and units', async () => {
    const boot = 2n ** 60n + 1n;
    const clocks = [
      { id: 6, timestamp: String(boot) },
      { id: 3, timestamp: 500 },
      { id: 64, timestamp: 7, incremental: true, unit: 1000 },
    ];
    const file = buildTrace([
      ...oneThread,
      { snapshot: { clocks }, defaults: { clock: 64, event: { track: 2 } } },
      begin(undefined, 3, 'outer'),
      { ...mark(undefined, 4501, 'monotonic'), clock: 3 },
      { ...mark(undefined, String(boot + 4002n), 'boot'), clock: 6 },
      end(undefined, 4),
    ]);
    expect(await compareEngines(file)).toMatchObject({ slices: 3 });
    expect(await (await open(file)).query('select ts, dur from slice')).toEqual([
      { ts: boot + 3000n, dur: 4000 },
      { ts: boot + 4001n, dur: 0 },
      { ts: boot + 4002n, dur: 0 },
    ]);
  });

  it('on the names of all columns', async () => {
    const file = buildTrace(oneThread);
    const tables = ['slice', 'counter', 'thread', 'process', 'args', 'flow', 'trace_bounds'];
    for (const kind of ['', 'thread_', 'process_']) tables.push(`${kind}track`, `${kind}counter_track`);
    const statements = tables.map((table) => `select name from pragma_table_xinfo('${table}')`);
    const expected = await query(file, ...statements);
    const trace = await open(file, { engine: 'embedded' });
    for (const [index, sql] of statements.entries()) {
      const columns = await trace.query(sql);
      expect(columns.length, sql).toBeGreaterThan(1);
      expect(expected[index], sql).toEqual(expect.arrayContaining(columns));
    }
  });
});
