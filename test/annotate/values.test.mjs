import colorNames from 'color-name';
import { describe, expect, test } from 'vitest';
import { parseColor } from '../../dist/annotate/colors.js';
import { recordProgram, runProgram } from '../support/program.mjs';
import { argsOf, eventsOf, valuesOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';

describe.skipIf(lacks('traceProcessor'))('values', () => {
  test('names in any script come back exactly, wherever a name goes', async () => {
    const input = [
      'шаг',
      '衝突',
      'خطوة',
      '🚀👩‍🔬',
      `"it's"`,
      'two\nlines\t\\',
      '# tracer: nop',
      '<b>%s</b>',
      '__proto__',
    ];
    const { file } = await recordProgram(
      ({ domain, input, setThreadName }) => {
        for (const name of input) {
          domain(name)
            .range(name)
            .run(() => domain(name).mark('args', { args: { text: name } }));
          domain('sim').track(name).start(name).end();
          domain('sim').counter(name).set(1);
          setThreadName(name);
        }
      },
      { input },
    );
    const columns = await queryClean(
      file,
      `select name as text from slice where depth = 0 and category != 'sim' order by ts`,
      `select category as text from slice where name = 'args' order by ts`,
      `select extract_arg(arg_set_id, 'debug.text') as text from slice where name = 'args' order by ts`,
      `select t.name as text from slice s join track t on t.id = track_id where category = 'sim' order by ts`,
      `select name as text from counter c join counter_track t on t.id = track_id order by ts`,
      `select name as text from thread where tid != 0`,
    );
    expect(columns.map((rows) => rows.map(({ text }) => text))).toEqual([...Array(5).fill(input), [input.at(-1)]]);
  });

  test('odd names follow the documented rule', async () => {
    const { file, warnings } = await recordProgram(({ domain }) => {
      const names = ['lone \ud83d!', 'nul\0!', '', 'x'.repeat(100_000), `${'é'.repeat(8190)}🚀🚀`, 42, Symbol('s')];
      for (const name of names) domain('sim').mark(name);
    });
    const cut = [`${'x'.repeat(8191)}…`, `${'é'.repeat(8190)}…`];
    expect((await eventsOf(file)).names).toEqual(['lone �!', 'nul�!', '(unnamed)', ...cut, '42', 'Symbol(s)']);
    expect(warnings.map(({ code }) => code)).toEqual(['TRACEMARK_LIMIT', 'TRACEMARK_ARGUMENT']);
  });

  test('arguments keep their types and nesting, and what a trace cannot hold becomes text', async () => {
    const { file, warnings } = await recordProgram(({ domain }) => {
      const sim = domain('sim');
      const shared = { n: 1 };
      const cyclic = { list: [] };
      cyclic.list.push(cyclic);
      const typed = { int: -3, big: 2 ** 40, real: 0.25, yes: true, no: false, text: '', none: null, gone: undefined };
      sim.mark('typed', { args: typed });
      sim.mark('nested', { args: { a: { b: [1, { c: 'd' }] }, twice: [shared, shared], empty: [], bare: {} } });
      sim.mark('built in', { args: { map: new Map([[1, 2]]), set: new Set(['s']), bytes: Uint8Array.of(7) } });
      sim.mark('others', { args: { date: new Date(0), error: new RangeError('no'), fn() {}, nul: 'a\0\udc00' } });
      sim.mark('numbers', { args: { nan: NaN, low: -Infinity, exact: 2n ** 53n + 1n, huge: -(2n ** 64n) } });
      const annotating = () => (sim.mark('inner', { args: { from: 'getter' } }), 'fine');
      const getters = { before: 1, after: 2 };
      Object.defineProperty(getters, 'bad', { enumerable: true, get: () => null.x });
      Object.defineProperty(getters, 'annotating', { enumerable: true, get: annotating });
      sim.mark('hard', { args: { cyclic, ...{ getters } } });
    });
    expect(await argsOf(file)).toEqual({
      typed: { int: -3, big: 2 ** 40, real: 0.25, yes: true, no: false, text: '', none: 'null' },
      nested: { 'a.b[0]': 1, 'a.b[1].c': 'd', 'twice[0].n': 1, 'twice[1].n': 1, empty: '[]', bare: '{}' },
      'built in': { 'map.1': 2, 'set[0]': 's', 'bytes[0]': 7 },
      others: { date: '1970-01-01T00:00:00.000Z', error: 'RangeError: no', fn: '[Function]', nul: 'a��' },
      numbers: { nan: 'NaN', low: '-Infinity', exact: '9007199254740993', huge: '-18446744073709551616' },
      inner: { from: 'getter' },
      hard: {
        'cyclic.list[0]': '[Circular]',
        'getters.before': 1,
        'getters.after': 2,
        'getters.bad': expect.stringMatching(/^\[Thrown: Cannot read/),
        'getters.annotating': 'fine',
      },
    });
    expect(warnings).toEqual([]);
  });

  test('payloads follow the same rule on every path', async () => {
    const { file } = await recordProgram(({ domain }) => {
      const sim = domain('sim');
      const [plain, withArgs] = [sim.range('r'), sim.range('r', { args: { a: 1 }, payload: 5 })];
      for (const payload of [0, -1, 1.5, 1e300, NaN, Infinity, -(2n ** 63n), 2n ** 63n]) {
        plain.scope(payload).end();
        withArgs.start(payload).end();
        sim.mark('m', { payload });
      }
      withArgs.scope().end();
    });
    const expected = [0, -1, 1.5, 1e300, 'NaN', 'Infinity', '-9223372036854775808', '9223372036854775808'];
    const { slices } = await eventsOf(file);
    expect(slices.map(({ payload }) => payload)).toEqual([...expected.flatMap((value) => [value, value, value]), 5]);
  });

  test('an unknown option is warned of, and the known ones are kept', async () => {
    const { file, warnings } = await recordProgram(({ domain }) =>
      domain('sim').mark('m', { step: 3, args: { n: 1 } }),
    );
    expect(await argsOf(file)).toEqual({ m: { n: 1 } });
    expect(warnings).toEqual([{ code: 'TRACEMARK_ARGUMENT', message: expect.stringMatching(/go in args.*"step"/) }]);
  });

  test('arguments past the limit are cut, flagged and warned of once', async () => {
    const { file, warnings } = await recordProgram(({ domain }) => {
      let deep = 'bottom';
      for (let level = 0; level < 10_000; level++) deep = [deep, deep];
      domain('sim').mark('text', { args: { first: 1, text: '衝'.repeat(1e6), last: 2 } });
      domain('sim').mark('list', { args: { list: new Array(2 ** 31) } });
      domain('sim').mark('bytes', { args: Buffer.alloc(1e8, 7) });
      domain('sim').mark('deep', { args: { deep } });
    });
    const { text, list, deep, bytes } = await argsOf(file);
    expect([bytes['items[0]'], bytes.truncated]).toEqual([7, true]);
    expect(text).toEqual({ first: 1, text: expect.stringMatching(/^衝{21000,}…$/), truncated: true });
    expect([list.truncated, deep.truncated, deep[`deep${'[0]'.repeat(32)}`]]).toEqual([true, true, '[Too deep]']);
    expect(warnings.map(({ code }) => code)).toEqual(['TRACEMARK_LIMIT']);
  });

  test('counters take numbers and bigints, have units, and skip what is not finite', async () => {
    const { file, warnings } = await recordProgram(({ domain }) => {
      const alive = domain('sim').counter('alive');
      for (const value of [5, -2.5, NaN, 2n ** 60n, Infinity, 10n ** 400n, '3', 10]) alive.set(value);
      for (const delta of [1n, NaN, -0.5]) domain('sim').counter('alive').add(delta);
      for (const unit of ['ns', 'bytes', 'count', 'MeV']) domain('sim').counter(unit, { unit }).set(1);
    });
    expect(valuesOf((await eventsOf(file)).samples, 'alive').map(Number)).toEqual([5, -2.5, 2 ** 60, 10, 11, 10.5]);
    const [units] = await queryClean(file, `select name, unit from counter_track where name != 'alive' order by id`);
    expect(units.map(({ unit }) => unit)).toEqual(['ns', 'bytes', 'count', 'MeV']);
    expect(warnings.map(({ code }) => code)).toEqual(['TRACEMARK_ARGUMENT']);
  });

  test('a counter has one sum in the process, which includes what was added while nobody listened', async () => {
    const { folder } = await runProgram(async ({ domain, once, TracingSession, worker }) => {
      const addMany = ({ domain }) => {
        const hits = domain('sim').counter('hits');
        for (let i = 0; i < 20_000; i++) hits.add(1);
      };
      const addOnTwoThreads = () => Promise.all([1, 2].map(() => once(worker(addMany), 'exit')));
      addMany({ domain });
      await addOnTwoThreads();
      new TracingSession('run.pftrace').start();
      await addOnTwoThreads();
    });
    const values = valuesOf((await eventsOf(`${folder}/run.pftrace`)).samples, 'hits');
    expect([values.length, values[0], values.at(-1)]).toEqual([40_000, 60_001, 100_000]);
  });

  test('no annotation call throws, whatever it is given', async () => {
    const { file, result } = await recordProgram(({ domain }) => {
      const sim = domain('sim');
      const { proxy, revoke } = Proxy.revocable({}, {});
      revoke();
      const hostile = new Proxy(
        {},
        new Proxy(
          {},
          {
            get: () => () => {
              throw proxy;
            },
          },
        ),
      );
      const values = [
        undefined,
        null,
        NaN,
        -1,
        2n ** 70n,
        '',
        'x',
        Symbol(),
        [],
        [hostile],
        Object.create(null),
        proxy,
        hostile,
      ];
      const keys = ['payload', 'color', 'args', 'track', 'flow', 'endFlow', 'timestamp'];
      const all = [
        ...values,
        ...values.flatMap((value) => [...keys.map((key) => ({ [key]: value })), { args: { value } }]),
      ];
      const [range, counter, track] = [sim.range('r'), sim.counter('c'), sim.track('t')];
      for (const a of values) {
        for (const b of all) {
          sim.push(a, b);
          sim.scope(a, b).end(b);
          sim.pop();
          sim.start(a, b).end(b);
          sim.mark(a, b);
          sim.run(a, () => b, b);
          sim.run(a, b, b);
          sim.wrap(a, b, b);
          track.start(a, b).end();
          track.mark(a, b);
        }
        range.push(a);
        range.pop();
        range.scope(a).end();
        range.start(a).end();
        counter.set(a);
        counter.add(a);
      }
      return values.length * all.length * 7 + values.length * 3;
    });
    const { slices } = await eventsOf(file);
    expect([slices.length, slices.filter(({ dur }) => dur < 0)]).toEqual([result, []]);
  });
});

test('set-up calls throw errors that have a code and name the cause', async () => {
  const { result } = await runProgram(({ dataSource, domain, setFilter, TracingSession }) => {
    const sim = domain('sim');
    const calls = [
      () => domain(''),
      () => domain(3),
      () => sim.category('c', { tags: 'debug' }),
      () => sim.range('r', { colour: 'teal' }),
      () => sim.range('r', { color: 'tael' }),
      () => sim.counter('c', { unit: 1 }),
      () => sim.track('t', { parent: 'gpu' }),
      () => setFilter('sim,a*b'),
      () => new TracingSession({ file: 'f', mode: 'loop' }),
      () => new TracingSession({ file: 'f', bufferSizeMb: -1 }),
      () => new TracingSession({ file: 'f', mode: 'ring', maxFileSizeMb: 1 }),
      () => new TracingSession({ compress: true }),
      () => new TracingSession(''),
      () => new TracingSession('f', { mode: 'ring' }),
      () => dataSource('track_event'),
    ];
    return calls.map((call) => {
      try {
        return call();
      } catch (error) {
        return `${error.code} ${error.message}`;
      }
    });
  });
  const causes = [
    'domain',
    'not 3',
    'tags',
    '"colour"',
    '"tael"',
    'unit',
    'parent',
    '"a\\*b"',
    '"loop"',
    'bufferSizeMb',
  ];
  causes.push('maxFileSizeMb', 'compress needs a file', 'a path', 'one argument', 'track_event');
  expect(result).toEqual(causes.map((cause) => expect.stringMatching(new RegExp(`^ERR_TRACEMARK_\\w+ .*${cause}`))));
});

test('colours are CSS names, #rrggbb or ARGB', () => {
  for (const [name, rgb] of Object.entries(colorNames)) {
    expect(parseColor(name), name).toBe(Buffer.from([255, ...rgb]).readUInt32BE());
  }
  const given = ['Teal', '#00FF7f', 0x80112233, 0x112233, 0xff000001 | 0, '#fff', 'constructor', 0.5];
  expect(given.map(parseColor)).toEqual([0xff008080, 0xff00ff7f, 0x80112233, 0xff112233, 0xff000001, ...Array(3)]);
});
