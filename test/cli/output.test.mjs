import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import stringWidth from 'string-width';
import { describe, expect, it } from 'vitest';
import { save } from '../analysis/build-trace.mjs';
import { everything, exactRanges, steps } from '../analysis/programs.mjs';
import { temporaryFolder } from '../support/files.mjs';
import { recordProgram, start } from '../support/program.mjs';
import { command, failure, lacksTerminal, rowsOf, startOnTerminal, startTracemark, succeed } from './command.mjs';

const recordRanges = async (input) => (await recordProgram(exactRanges, { input })).file;
const lines = (text) => text.trimEnd().split(/\r?\n/);
const cells = (line) => line.trim().split(/ {2,}/);

describe('stats', () => {
  it('prints a table, and the same figures as JSON and CSV in nanoseconds', async () => {
    const file = await recordRanges({ step: [1500, 2_500_000, 999_999_999] });
    expect(
      lines((await succeed(['stats', file])).stdout)
        .slice(2)
        .map(cells),
    ).toEqual([
      ['range', 'category', 'count', 'total', 'self', 'mean', 'median', 'p95', 'p99', 'max'],
      ['step', 'sim', '3', '1.00 s', '1.00 s', '334 ms', '2.50 ms', '1.00 s', '1.00 s', '1.00 s'],
    ]);
    const row = {
      ...{ name: 'step', category: 'sim', count: 3, total: 1_002_501_499, self: 1_002_501_499, mean: 334_167_166 },
      ...{ median: 2_500_000, p95: 999_999_999, p99: 999_999_999, max: 999_999_999, unfinished: 0 },
    };
    expect(await rowsOf(['stats', file])).toEqual([row]);
    expect((await succeed(['stats', file, '--format', 'csv'])).stdout).toBe(
      `${Object.keys(row)}\n${Object.values(row)}\n`,
    );
  });

  it('shows the tree, threads, counters and marks, and warns of an unfinished range', async () => {
    const { file } = await recordProgram(everything);
    const { stdout, stderr } = await succeed(['stats', file, '--tree', '--by', 'thread']);
    expect(stdout).toMatch(/^step +sim +main \d+ +30 .*\n {2}move +sim.physics .*\n {4}collide /m);
    expect(stdout).toMatch(/^step +sim +helper \d+ +20 /m);
    expect(stdout).toMatch(/^alive +count +30 +71 +85.5 +100 +71$/m);
    expect(stdout).toMatch(/^tick +sim.physics +30$/m);
    expect(stderr).toBe('warning: The trace ends with 1 unfinished range, left out of the times: never ends.\n');
    expect(await rowsOf(['stats', file, '--counters', '--limit', '1'])).toEqual([
      { name: 'alive', unit: 'count', count: 30, min: 71, mean: 85.5, max: 100, last: 71 },
    ]);
    expect((await succeed(['stats', file, '--limit', '2'])).stdout).toContain('… and 5 more');
  });

  it('shows findings', async () => {
    const { file } = await recordProgram(steps, { input: 7 });
    expect((await succeed(['stats', file])).stdout).toMatch(/^findings\n- "step" \(payload 7\) took/m);
    expect((await rowsOf(['stats', file, '--findings']))[0].question).toBe('slowSteps');
    expect((await succeed(['stats', file, '--findings'])).stdout).toMatch(
      /^not checked\n- The trace has no runtime events/m,
    );
  });
});

describe('names stay text', () => {
  const names = [
    '\x1b[2Jclear',
    '\x9b31mred\x7f',
    'two\nlines\r',
    '\u202eevil',
    '=1+1',
    '-2+3',
    '@SUM(A1)',
    '+x',
    'a;=1',
    'a,"b"',
  ];
  const record = () => recordRanges(Object.fromEntries(names.map((name, index) => [name, [100 - index]])));
  const sql = 'select name from slice order by dur desc';

  it('in every format of every command, and exactly in JSON', async () => {
    const file = await record();
    for (const args of [
      ['stats', file],
      ['query', file, sql],
      ['diff', file, file],
    ]) {
      for (const format of ['table', 'json', 'csv']) {
        const { stdout } = await succeed([...args, '--format', format]);
        expect(stdout.replaceAll('\n', ''), `${args[0]} ${format}`).not.toMatch(/[\p{Cc}\u202e]/u);
        expect(stdout).toContain('\\u001b[2Jclear');
        if (format === 'json') expect(JSON.parse(stdout).map(({ name }) => name)).toEqual(names);
      }
    }
  });

  it('in a spreadsheet, where numbers stay numbers', async () => {
    const formulas = 'select name as "=x", -dur as n from slice where dur <= 96 order by dur desc';
    expect(lines((await succeed(['query', await record(), formulas, '--format', 'csv'])).stdout)).toEqual([
      ...["'=x,n", "'=1+1,-96", "'-2+3,-95", "'@SUM(A1),-94", "'+x,-93", '"a;=1",-92', '"a,""b""",-91'],
    ]);
  });

  it('in warnings and errors', async () => {
    const { file } = await recordProgram(({ domain }) => domain('sim').push('\x1b[2J'));
    expect((await succeed(['stats', file])).stderr).toContain(': \\u001b[2J.');
    expect(await failure(['stats', '\x1b[2J'])).toBe('tracemark: Cannot read \\u001b[2J: no such file or directory.\n');
  });
});

describe.skipIf(lacksTerminal)('on a terminal', () => {
  const onTerminal = async (args, options) => (await startOnTerminal(args, options).finished).stdout;

  it('tables fit, whatever the script, and lose no figure at 80 columns', async () => {
    const file = await recordRanges({ ['a long name '.repeat(20)]: [123_456], ['名前🎉'.repeat(30)]: [99_000] });
    for (const columns of [120, 80, 40]) {
      for (const args of [
        ['stats', file],
        ['query', file, 'select * from slice'],
        ['diff', file, file],
      ]) {
        const shown = lines(await onTerminal(args, { columns })).filter((line) => !line.includes(file));
        expect(Math.max(...shown.map(stringWidth)), shown.join('\n')).toBeLessThanOrEqual(columns);
        expect(shown.join()).toMatch(/名前🎉.*…/);
      }
    }
    expect(await onTerminal(['stats', file])).toMatch(/range +count +total +self +mean +median +p95 +p99 +max/);
  });

  it('has colour unless NO_COLOR is set, and a pipe never has', async () => {
    const file = await recordRanges({ step: [5] });
    expect(await onTerminal(['stats', file])).toContain('\x1b[1m');
    expect(await onTerminal(['stats', file], { env: { NO_COLOR: '1' } })).not.toContain('\x1b');
    expect((await succeed(['stats', file], { env: { CI: '1' } })).stdout).not.toContain('\x1b');
  });

  it('a long read shows a progress bar, which a pipe does not get', async () => {
    const { file } = await recordProgram(({ domain }) => {
      const step = domain('sim').range('step');
      for (let i = 0; i < 5e6; i++) step.run(() => undefined);
    });
    const shown = await onTerminal(['stats', file, '--format', 'csv']);
    expect(shown).toMatch(/Reading [█░]+ \d+%/);
    expect(shown).toContain('step,sim,5000000,');
    expect((await succeed(['stats', file, '--format', 'csv'])).stderr).toBe('');
  });
});

describe('query', () => {
  it('prints what JSON and CSV have no form for', async () => {
    const args = ['query', await recordRanges({ step: [5] }), "select 9007199254740993 a, 9e999 b, x'0aff' c, null d"];
    expect((await succeed([...args, '--format', 'json'])).stdout).toBe(
      '[\n  {"a": 9007199254740993, "b": "Infinity", "c": "0aff", "d": null}\n]\n',
    );
    expect((await succeed([...args, '--format', 'csv'])).stdout).toBe('a,b,c,d\n9007199254740993,Infinity,0aff,\n');
    expect((await succeed([args[0], args[1], 'select id, ts from slice where 0', '--format', 'csv'])).stdout).toBe(
      'id,ts\n',
    );
  });

  it('reads SQL as people save it', async () => {
    const file = await recordRanges({ 'größe\n名': [5] });
    const sql = "-- first line\nselect dur\nfrom slice where name = 'größe\n名';\n";
    const utf16 = (text) => Buffer.from(text.replaceAll('\n', '\r\n'), 'utf16le');
    const forms = [`\ufeff${sql}`, sql.replaceAll('\n', '\r\n'), sql.replaceAll('\n', '\r'), utf16(`\ufeff${sql}`)];
    for (const bytes of [...forms, utf16(`\ufeff${sql}`).swap16(), utf16(sql)]) {
      expect(await rowsOf(['query', file, '-f', save(bytes, 'query.sql')])).toEqual([{ dur: 5 }]);
    }
    const piped = startTracemark(['query', file, '-f', '-', '--format', 'csv']);
    piped.child.stdin.end(sql);
    expect((await piped.finished).stdout).toBe('dur\n5\n');
    expect(await failure(['query', file, '-f', save(Buffer.from(sql, 'latin1'))])).toContain(
      'line 3 is not valid UTF-8',
    );
  });

  it('ends quietly when its reader leaves', async () => {
    const sql = 'with recursive n(i) as (select 1 union all select i + 1 from n limit 100000) select i from n';
    const piped = ['sh', '-c', '"$@" | head -n 1', 'sh', ...command, 'query', await recordRanges({ a: [1] }), sql];
    expect(await start(piped).finished).toMatchObject({ stdout: '     i\n', stderr: '' });
  });
});

describe('mistakes get a message and exit code 2', () => {
  it.each(['stats', 'report', 'query', 'diff', 'merge', 'open'])('an empty file given to %s', async (name) => {
    const cwd = temporaryFolder();
    writeFileSync(join(cwd, 'empty'), '');
    const more = { query: ['select 1'], diff: ['empty'], merge: ['-o', 'out'], open: ['--no-browser', '--port', '0'] }[
      name
    ];
    expect(await failure([name, 'empty', ...(more ?? [])], { cwd })).toBe(
      'tracemark: empty is empty: nothing was written to it.\n',
    );
  });

  it.each([
    [['stat', 'x'], 'Did you mean stats?'],
    [['stats', 'x', '--by', 'rank'], 'Allowed choices are thread, process'],
    [['query', 'x'], 'either as an argument or with -f'],
    [['diff', 'x', 'y', '--fail-over', '1,5'], 'Give a percentage'],
    [['diff', 'x', 'y', '--noise', '5'], 'Give a time with its unit'],
  ])('%j', async (args, message) => {
    expect(await failure(args)).toContain(message);
  });
});
