// Holds the embedded database. It runs on a thread of its own, so that a runaway query can be stopped.
import { parentPort, workerData } from 'node:worker_threads';
import { Database } from 'node-sqlite3-wasm';
import { AnalysisError, type ErrorCode, messageOf } from '../errors.js';
import type { TraceFile } from '../read/file.js';
import { FileSource } from '../read/source.js';
import type { SqlValue } from '../types.js';
import type { Table } from './engine.js';
import { indexesSql, tablesSql } from './schema.js';
import { isSelect, splitStatements } from './statements.js';
import { TableWriter } from './table-writer.js';

export interface Setup {
  file: TraceFile;
  /** Fail, and do not load in part, if the trace holds data that only trace processor reads. */
  needsWhole: boolean;
}

export interface Request {
  sql: string;
  limit: number;
}

export type Reply = { result: unknown } | { error: { code: ErrorCode; message: string } } | { progress: number };

const database = new Database(':memory:');

const reply = (message: Reply) => parentPort?.postMessage(message);

function fail(error: unknown): void {
  reply({
    error: { code: error instanceof AnalysisError ? error.code : 'ERR_TRACEMARK_SQL', message: messageOf(error) },
  });
}

/** Returns the warnings. */
async function load({ file, needsWhole }: Setup): Promise<string[]> {
  database.exec(`${tablesSql}; begin`);
  const source = new FileSource(file, (progress) => reply({ progress }));
  const { writer, reading } = await source.playSorted((origin, caveats) => {
    if (needsWhole && caveats.unread.size > 0)
      throw new AnalysisError('ERR_TRACEMARK_FOREIGN_TRACE', 'Read only in part.');
    return { writer: new TableWriter(database, origin) };
  });
  writer.finish(reading);
  database.exec(`${indexesSql}; commit`);
  defineFunctions();
  return reading.caveats.messages();
}

function defineFunctions(): void {
  const lookUp = database.prepare(
    'select coalesce(int_value, real_value, string_value) as value from args where arg_set_id = ? and key = ?',
  );
  const deterministic = { deterministic: true };
  database.function('extract_arg', (set, key) => (lookUp.all([set, key])[0]?.value ?? null) as SqlValue, deterministic);
  const bounds = database.get('select start_ts as start, end_ts as end, end_ts - start_ts as dur from trace_bounds');
  for (const [name, value] of Object.entries(bounds ?? {})) {
    database.function(`trace_${name}`, () => value as SqlValue, deterministic);
  }
}

function rowsOf(sql: string, limit: number, knownColumns?: string[]): Table {
  const statement = database.prepare(sql);
  try {
    const rows: SqlValue[][] = [];
    let columns = knownColumns;
    for (const row of statement.iterate()) {
      columns ??= Object.keys(row);
      if (rows.length === limit) return { columns, rows, isTruncated: true };
      rows.push(columns.map((column) => row[column] as SqlValue));
    }
    return { columns: columns ?? [], rows, isTruncated: false };
  } finally {
    statement.finalize();
  }
}

function run({ sql, limit }: Request): Table {
  const last = splitStatements(sql).at(-1);
  if (!last) throw new Error('there is no statement');
  database.exec(sql.slice(0, last.start));
  const lastSql = sql.slice(last.start, last.end);
  if (!isSelect(last)) return rowsOf(lastSql, limit);

  // Rows come as objects, which lose columns of equal name, and all columns when there are no rows. A view keeps them.
  database.prepare(lastSql).finalize();
  database.exec(`create temp view _result as ${lastSql}`);
  try {
    const columns = database.all("select name from pragma_table_info('_result')").map(({ name }) => name as string);
    const aliases = columns.map((_, index) => `c${index}`);
    const sql = `with _rows(${aliases.join()}) as (select * from _result) select * from _rows`;
    return { ...rowsOf(sql, limit, aliases), columns };
  } finally {
    database.exec('drop view _result');
  }
}

load(workerData as Setup).then((warnings) => {
  reply({ result: warnings });
  parentPort?.on('message', (request: Request) => {
    try {
      reply({ result: run(request) });
    } catch (error) {
      fail(error);
    }
  });
}, fail);
