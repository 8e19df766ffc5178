import { mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { inspectInput } from '../../dist/analysis/merge/inputs.js';
import { merge } from '../../dist/analysis/merge/merge.js';
import { buildReport } from '../../dist/analysis/report/report.js';
import { temporaryFolder } from '../support/files.mjs';
import { recordProgram } from '../support/program.mjs';
import { begin, buildTrace, encode, end, mark, oneThread, sample, save } from './build-trace.mjs';
import { open, statsOf } from './open.mjs';
import { everything } from './programs.mjs';

const manyRanges = ({ domain }) => {
  for (let i = 0; i < 200_000; i++) domain('sim').run('step', () => undefined, { payload: i });
};
const recordedBytes = async (program, options = {}) =>
  readFileSync((await recordProgram(program, { env: { TRACEMARK_OPTIONS: JSON.stringify(options) } })).file);
const good = encode([...oneThread, begin(2, 10, 'step'), end(2, 30)]);

describe('packed and cut-off traces', () => {
  it('reads gzip, in one member or several, as the plain file', async () => {
    const bytes = await recordedBytes(manyRanges);
    const plain = await statsOf(save(bytes));
    expect(plain.ranges[0].count).toBe(200_000);
    const members = [bytes.subarray(0, 1001), bytes.subarray(1001)].map((part) => gzipSync(part));
    for (const packed of [gzipSync(bytes), Buffer.concat(members), Buffer.concat([...members, Buffer.alloc(70_000)])]) {
      expect(await statsOf(save(packed))).toEqual(plain);
    }
  });

  it.each([
    ['plain', {}, (bytes) => bytes],
    ['compressed', { compress: true }, (bytes) => bytes],
    ['gzipped', {}, gzipSync],
  ])('reads what there is of a %s file that is cut off, and says so', async (_, options, pack) => {
    const bytes = pack(await recordedBytes(manyRanges, options));
    // Of two neighbouring cuts, at most one falls between packets, where no reader could tell.
    const cuts = await Promise.all([0, 1].map((more) => statsOf(save(bytes.subarray(0, (bytes.length >> 1) + more)))));
    for (const { ranges } of cuts) expect(Math.abs(ranges[0].count - 100_000)).toBeLessThan(40_000);
    expect(cuts.flatMap(({ warnings }) => warnings)).toContainEqual(expect.stringContaining('The file is cut off'));
  });

  it('notices gzip that is cut between packets', async () => {
    const { ranges, warnings } = await statsOf(save(gzipSync(good).subarray(0, -8)));
    expect(ranges).toMatchObject([{ total: 20 }]);
    expect(warnings).toEqual([expect.stringContaining('cut off')]);
  });

  it('reads past a tail of zeros, and a packet larger than a chunk', async () => {
    const name = 'x'.repeat(3 << 20);
    const { marks, warnings } = await statsOf(
      save(Buffer.concat([good, encode([mark(2, 40, name)]), Buffer.alloc(4097)])),
    );
    expect(marks[0].name === name).toBe(true);
    expect(warnings).toEqual([]);
  });
});

describe('a file that cannot be read gets its cause named', () => {
  const after = (...parts) => Buffer.concat([good, ...parts.map((part) => Buffer.from(part))]);
  const compressed = (bytes) => encode([{ compressed: deflateSync(bytes) }]);

  it.each([
    ['nothing', '', 'EMPTY_TRACE', 'is empty'],
    ['gzip of nothing', gzipSync(''), 'EMPTY_TRACE', 'is empty once it is unzipped'],
    ['text', 'hello, world\n', 'FOREIGN_TRACE', 'it is text'],
    ['text that starts like a packet', '\nhello, world\n', 'FOREIGN_TRACE', 'it is text'],
    ['a Chrome trace', '{"traceEvents":[]}', 'FOREIGN_TRACE', 'it is JSON'],
    ['a gzipped Chrome trace', gzipSync('[{"ph":"X"}]'), 'FOREIGN_TRACE', 'it is JSON'],
    ['a database', 'SQLite format 3\0\x10', 'FOREIGN_TRACE', 'an SQLite database'],
    ['zeros', Buffer.alloc(3 << 20), 'FOREIGN_TRACE', 'filled with zeros'],
    ['a byte between packets', after([0x55], good), 'CORRUPT_TRACE', `at byte ${good.length}: no packet starts there`],
    ['a huge length', after([0x0a, 0xff, 0xff, 0xff, 0xff, 0x7f]), 'CORRUPT_TRACE', 'a packet claims to be'],
    ['a field past its packet', after([0x0a, 2, 0x5a, 9], good), 'CORRUPT_TRACE', 'longer than its message'],
    ['damaged gzip', Buffer.concat([gzipSync(good).subarray(0, -8), Buffer.alloc(8, 1)]), 'CORRUPT_TRACE', 'gzip data'],
    ['a damaged block', after(encode([{ compressed: Buffer.alloc(40, 7) }])), 'CORRUPT_TRACE', 'is corrupt at byte'],
    [
      'a tiny damaged block',
      after(encode([{ compressed: Buffer.alloc(2, 7) }])),
      'CORRUPT_TRACE',
      'is corrupt at byte',
    ],
    ['nested blocks', after(compressed(compressed(good))), 'CORRUPT_TRACE', 'nested'],
    ['a block that expands hugely', after(compressed(Buffer.alloc(80 << 20))), 'CORRUPT_TRACE', 'larger than'],
  ])('%s', async (_, bytes, code, message) => {
    await expect(statsOf(save(bytes))).rejects.toMatchObject({
      code: `ERR_TRACEMARK_${code}`,
      message: expect.stringContaining(message),
    });
  });

  it('a missing file, a folder and a device', async () => {
    const path = join(temporaryFolder(), 'run.pftrace');
    await expect(open(path)).rejects.toThrow(`Cannot read ${path}: no such file or directory.`);
    mkdirSync(path);
    await expect(open(path)).rejects.toThrow('it is a folder');
    await expect(open('/dev/zero')).rejects.toThrow('it is a pipe or a device');
  });

  it('a wrong argument', async () => {
    const trace = await open(save(good));
    const calls = [
      [open(5), 'The file name must be a string, not 5.'],
      [open(save(good), { engine: 'duck' }), `"engine" must be 'auto' or 'embedded' or 'perfetto', not 'duck'.`],
      [trace.stats({ group: 'thread' }), "An option must be 'by' or 'tree', not 'group'."],
      [trace.slowSteps({ budget: '5ms' }), `"budget" must be a number of nanoseconds, not '5ms'.`],
      [trace.stalls({ limit: 0 }), '"limit" must be a whole number from 1 to 100000, not 0.'],
    ];
    const check = ([call, message]) => expect(call).rejects.toMatchObject({ code: 'ERR_TRACEMARK_ARGUMENT', message });
    await Promise.all(calls.map(check));
  });
});

describe('what is skipped is counted', () => {
  it.each([
    ['an end with no begin', [end(2, 50)], 'Skipped 1 end of ranges whose beginning'],
    ['an undefined name', [mark(2, 50, undefined, { nameIid: 9 })], 'uses 1 name that it never defines'],
    ['an unknown clock', [{ ...mark(2, 50, 'm'), clock: 70 }], 'Skipped 1 event with no time'],
    ['a sample on a thread', [sample(2, 50, 1)], 'Skipped 1 counter sample'],
    ['a gap', [{ ...mark(2, 50, 'm'), previousDropped: true, flags: 2 }], 'has 1 gap'],
    ['a legacy event', [{ timestamp: 50, event: { legacy: Buffer.from([16, 88]) } }], 'other kinds of event'],
    ['a custom packet', [{ custom: Buffer.from('x') }], 'other data sources'],
    ['crossed ranges', [begin(2, 50, 'a'), begin(2, 51, 'b'), end(2, 52, { name: 'a' })], 'Cut short 1 range'],
    ['endless nesting', Array.from({ length: 1030 }, () => begin(2, 50, 'a')), 'Skipped 6 ranges nested too deeply'],
  ])('%s', async (_, packets, message) => {
    const file = save(Buffer.concat([good, encode(packets)]));
    expect((await statsOf(file, { tree: true })).warnings.join()).toContain(message);
    const trace = await open(file);
    await trace.query('select 1');
    expect(trace.heard.join()).toContain(message);
  });

  it('tracks that are their own ancestors still load', async () => {
    const file = buildTrace([{ track: { uuid: 1, parent: 2 } }, { track: { uuid: 2, parent: 1 } }, mark(1, 5, 'm')]);
    expect(await (await open(file)).query('select name from slice')).toEqual([{ name: 'm' }]);
  });
});

describe('fuzzing', () => {
  const runs = Number(process.env.FUZZ_RUNS ?? 800);
  const anywhere = fc.noBias(fc.nat());
  // A flipped bit often leaves the framing whole, and so reaches further in than other damage.
  const flip = fc.record({ at: anywhere, bit: fc.noBias(fc.nat(7)) });
  const splice = fc.record({ at: anywhere, remove: fc.constantFrom(0, 1, 9), byte: fc.noBias(fc.nat(255)) });
  const edits = fc.array(fc.oneof({ arbitrary: flip, weight: 3 }, splice), { minLength: 1, maxLength: 2 });

  function damage(bytes, { at, bit, remove = 1, byte = bytes[at % bytes.length] ^ (1 << bit) }) {
    const place = at % bytes.length;
    return Buffer.concat([bytes.subarray(0, place), Buffer.from([byte]), bytes.subarray(place + remove)]);
  }

  /** Returns the files that `use` accepted. */
  async function fuzz(use) {
    const bytes = await recordedBytes(everything);
    const accepted = [];
    for (const list of fc.sample(edits, { seed: 7, numRuns: runs })) {
      const file = save(list.reduce(damage, bytes));
      try {
        await use(file);
        accepted.push(file);
      } catch (error) {
        expect(error.code, error.stack).toMatch(/^ERR_TRACEMARK_(CORRUPT|FOREIGN)_TRACE$/);
        // The reader reports whatever it throws as damage, so a fault of its own would hide there.
        expect(error.message).not.toMatch(/undefined|null|is not a function|BigInt|call stack|array length/);
      }
    }
    expect(Math.min(accepted.length, runs - accepted.length)).toBeGreaterThan(runs / 10);
    return accepted;
  }

  it('stats, findings, the report and SQL give an answer or a cause', async () => {
    const readable = await fuzz(async (file) => {
      const trace = await open(file);
      await trace.stats({ tree: true, by: 'thread' });
      await buildReport(trace);
    });
    // Each takes a new engine, so only some are tried.
    for (const file of readable.slice(0, runs / 50)) {
      const trace = await open(file);
      const { ranges, marks } = await trace.stats();
      const names = await trace.query('select distinct name from slice');
      expect(new Set(names.map(({ name }) => name))).toEqual(
        new Set([...ranges, ...marks].map(({ name }) => name?.split('\0')[0] ?? null)),
      );
      await trace.close();
    }
  });

  it('so does merge', async () => {
    await fuzz(async (file) => merge([await inspectInput(file)], `${file}.out`, { compress: false, onWarning() {} }));
  });
});

it('an open trace never answers from a file that has taken its name', async () => {
  const file = buildTrace([...oneThread, mark(2, 10, 'old')]);
  const trace = await open(file);
  renameSync(buildTrace([...oneThread, mark(2, 10, 'new')]), file);
  await expect(trace.query('select name from slice')).rejects.toThrow('it has been replaced since it was opened');
});
