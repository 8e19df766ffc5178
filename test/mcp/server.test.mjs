import { copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { describe, expect, it, onTestFinished } from 'vitest';
import { save } from '../analysis/build-trace.mjs';
import { everything, exactRanges, steps } from '../analysis/programs.mjs';
import { command, startTracemark } from '../cli/command.mjs';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { recordProgram, start } from '../support/program.mjs';
import { lacks, tools } from '../support/tools.mjs';

async function connect(args = [], env = {}) {
  const cwd = temporaryFolder();
  const client = new Client({ name: 'test', version: '1' });
  const [node, main] = command;
  await client.connect(
    new StdioClientTransport({ command: node, args: [main, 'mcp', ...args], cwd, env: { ...process.env, ...env } }),
  );
  onTestFinished(() => client.close());
  // Once it has the list, the client holds every reply to the tool's output schema.
  const listed = (await client.listTools()).tools;
  async function call(name, input) {
    const { content, structuredContent: reply, isError } = await client.callTool({ name, arguments: input });
    expect(Object.keys(reply)).toEqual(['rows', 'isTruncated', 'missing', 'warnings', 'error']);
    expect([JSON.parse(content[0].text), isError]).toEqual([reply, reply.error !== null]);
    return reply;
  }
  return { call, listed, cwd };
}

const recordRanges = async (input) => (await recordProgram(exactRanges, { input })).file;
const counting = (limit) => `with recursive n(i) as (select 1 union all select i + 1 from n limit ${limit})`;

/** A trace processor that notes the pid of each start. */
function watchedEngine() {
  const path = join(temporaryFolder(), 'engine');
  writeFileSync(path, `#!/bin/sh\necho $$ >> "$0.pids"\nexec "${tools.traceProcessor}" "$@"\n`, { mode: 0o755 });
  return {
    env: { TRACEMARK_TRACE_PROCESSOR: path },
    pids: () => readFileSync(`${path}.pids`, 'utf8').trim().split('\n').map(Number),
  };
}

describe('tracemark mcp', () => {
  it('answers every question in one shape', async () => {
    const { call, listed } = await connect([(await recordProgram(steps, { input: 3 })).file]);
    const replies = {};
    for (const { name } of listed)
      replies[name] = await call(name, name === 'query' ? { sql: 'select count(*) as n from slice' } : {});
    const lacking = { rows: [], missing: expect.any(String), error: null };
    expect(replies).toMatchObject({
      stalls: lacking,
      memoryGrowth: lacking,
      flowLatency: lacking,
      threadTimes: lacking,
    });
    expect(replies.findings.rows[0].text).toContain('(payload 3)');
    expect(replies.findings.missing).toContain(replies.stalls.missing);
    expect(replies.slowSteps.rows[0]).toMatchObject({ name: 'step', payload: 3 });
    expect(replies.stats.rows[0]).toMatchObject({ name: 'step', count: 20 });
    expect(replies.hotSpots.rows[0].name).toBe('load');
    expect(replies.slices).toMatchObject({ rows: { length: 20 }, isTruncated: true });
    expect(replies.query.rows).toEqual([{ n: 80 }]);
    expect((await call('slices', { name: 'lo*', order: 'duration', limit: 1 })).rows[0].duration).toBeGreaterThan(
      300e6,
    );
  });

  it('reports failures and warnings in that shape too', async () => {
    const { call } = await connect();
    const { file } = await recordProgram(everything);
    const failures = [
      ['stats', {}, 'ARGUMENT', '`file`'],
      ['nothing', { file }, 'ARGUMENT', 'no tool "nothing"'],
      ['stats', { file, limit: 1e6 }, 'ARGUMENT', 'limit'],
      ['slices', { file, pattern: 'x' }, 'ARGUMENT', 'pattern'],
      ['stats', { file: 'absent' }, 'FILE', 'no such file'],
      ['stats', { file: save('text') }, 'FOREIGN_TRACE', 'it is text'],
      ['query', { file, sql: 'select nope' }, 'SQL', 'no such column'],
    ];
    for (const [name, input, code, text] of failures) {
      expect((await call(name, input)).error).toEqual({
        code: `ERR_TRACEMARK_${code}`,
        message: expect.stringContaining(text),
      });
    }
    expect((await call('stats', { file })).warnings).toEqual([expect.stringContaining('unfinished')]);
    const values = await call('query', { file, sql: "select 9007199254740993 as big, x'ff' as blob, -9e999 as low" });
    expect(values.rows).toEqual([{ big: '9007199254740993', blob: 'ff', low: '-Infinity' }]);
  });

  it('keeps a trace open between calls, and reloads it when the file changes', async () => {
    const file = await recordRanges({ first: [5] });
    const { call } = await connect([file]);
    await call('query', { sql: 'create view names as select name from slice' });
    expect((await call('query', { sql: 'select * from names' })).rows).toEqual([{ name: 'first' }]);
    expect((await call('stats')).rows[0].name).toBe('first');

    copyFileSync(await recordRanges({ other: [5] }), file);
    expect((await call('query', { sql: 'select name from slice' })).rows).toEqual([{ name: 'other' }]);
    expect((await call('stats')).rows[0].name).toBe('other');
  });

  it('caps rows, text and the whole reply', async () => {
    const { call } = await connect([await recordRanges({ step: [5] })]);
    const endless = await call('query', { sql: `${counting(-1)} select i from n`, limit: 1000 });
    expect([endless.rows.length, endless.isTruncated]).toEqual([1000, true]);
    const wide = await call('query', {
      sql: `${counting(500)} select hex(zeroblob(5000)) as text from n`,
      limit: 1000,
    });
    expect([wide.rows[0].text.length, wide.isTruncated]).toEqual([2000, true]);
    expect(JSON.stringify(wide).length).toBeLessThan(51_000);
  });

  describe.each(['embedded', 'perfetto'])('on the %s engine', (engine) => {
    const test = it.skipIf(engine === 'perfetto' && lacks('traceProcessor'));
    const connectTo = async (...flags) =>
      connect([await recordRanges({ step: [5] }), '--engine', engine, ...flags], {
        TRACEMARK_TRACE_PROCESSOR: tools.traceProcessor ?? '',
      });

    test('stops a query that never ends, and goes on', async () => {
      const { call } = await connectTo('--timeout', '1s');
      await call('query', { sql: 'create view names as select name from slice' });
      expect((await call('query', { sql: `${counting(-1)} select count(*) from n` })).error.code).toBe(
        'ERR_TRACEMARK_TIMEOUT',
      );
      expect((await call('query', { sql: 'select * from names' })).rows).toEqual([{ name: 'step' }]);
    });

    test('writes no file, and leaves the tables as they are', async () => {
      const { call, cwd } = await connectTo();
      const refused = [
        "vacuum into 'copy.db'",
        "select 1; /* ; */ ATTACH 'new.db' as other",
        "select export_json('out.json')",
        'create view later as select "EXPORT_JSON"(\'out.json\')',
        'pragma temp_store = file',
        'with gone as (select 1) delete from slice',
        'drop table slice',
        'drop view thread_track',
        'create temp view slice as select 1',
        'create view temp.slice as select 1',
      ];
      for (const sql of refused)
        expect((await call('query', { sql })).error?.message, sql).toContain('could change data or write a file');
      const harmless = "select replace(name, 'step', 'delete; attach') as name from slice -- vacuum";
      expect((await call('query', { sql: harmless })).rows).toEqual([{ name: 'delete; attach' }]);
      expect(readdirSync(cwd)).toEqual([]);
    });
  });

  it.skipIf(lacks('traceProcessor'))('recovers from an engine that died, between calls or during one', async () => {
    const { env, pids } = watchedEngine();
    const { call } = await connect([await recordRanges({ step: [5] }), '--engine', 'perfetto'], env);
    const ask = async () =>
      expect((await call('query', { sql: 'select name from slice' })).rows).toEqual([{ name: 'step' }]);
    await ask();
    await ask();
    expect(pids()).toHaveLength(1);
    process.kill(pids()[0], 'SIGKILL');
    await ask();

    // A stopped engine holds the next call until it is killed.
    process.kill(pids()[1], 'SIGSTOP');
    setTimeout(() => process.kill(pids()[1], 'SIGKILL'), 300);
    await ask();
    expect(pids()).toHaveLength(3);
  });

  it('exits when its input ends', async () => {
    const { child, finished } = startTracemark(['mcp']);
    child.stdin.end();
    expect(await finished).toMatchObject({ code: 0, stdout: '', stderr: '' });
  });

  it('is the only subcommand that needs the SDK, and says how to get it', async () => {
    const root = temporaryFolder();
    for (const name of ['dist', 'package.json']) cpSync(join(projectRoot, name), join(root, name), { recursive: true });
    mkdirSync(join(root, 'node_modules'));
    for (const name of Object.keys(JSON.parse(readFileSync(join(root, 'package.json'))).dependencies)) {
      symlinkSync(join(projectRoot, 'node_modules', name), join(root, 'node_modules', name));
    }
    const run = (...args) => start([process.execPath, join(root, 'dist/cli/main.js'), ...args]).finished;
    expect(await run('mcp')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('npm install @modelcontextprotocol/sdk zod'),
    });
    expect(await run('stats', await recordRanges({ step: [5] }))).toMatchObject({ code: 0 });
  });
});
