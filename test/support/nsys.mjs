import { join } from 'node:path';
import sqlite from 'node-sqlite3-wasm';
import { runProgram } from './program.mjs';
import { tools } from './tools.mjs';

const kinds = { 34: 'mark', 59: 'push', 60: 'start', 33: 'category', 39: 'thread', 75: 'domain' };

/** Runs `body` under the real nsys, and gives its events from the SQLite export. */
export async function profileProgram(body, { flags = [], ...options } = {}) {
  const profile = ['profile', '-t', 'nvtx', '-s', 'none', '--cpuctxsw=none', '--export=sqlite', '-o', 'report'];
  const run = await runProgram(body, { ...options, under: [tools.nsys, ...profile, ...flags] });
  const database = new sqlite.Database(join(run.folder, 'report.sqlite'), { readOnly: true });
  const rows =
    database.all(`select eventType, coalesce(text, value) as name, textId is not null as registered, start, end,
      domainId, category, color, coalesce(int64Value, doubleValue) as payload,
      globalTid >> 24 & 0xffffff as pid, globalTid & 0xffffff as tid
    from NVTX_EVENTS left join StringIds on id = textId order by start`);
  database.close();

  const nameOf = (kind, row, ...keys) =>
    rows.find((other) => kinds[other.eventType] === kind && ['pid', ...keys].every((key) => other[key] === row[key]))
      ?.name;
  const events = rows
    .filter(({ eventType }) => ['mark', 'push', 'start'].includes(kinds[eventType]))
    .map((row) => ({
      ...row,
      kind: kinds[row.eventType],
      domain: nameOf('domain', row, 'domainId'),
      category: nameOf('category', row, 'domainId', 'category'),
      thread: nameOf('thread', row, 'tid'),
    }));
  return { ...run, events, names: events.map(({ name }) => name) };
}
