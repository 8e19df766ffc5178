import type { SqlValue } from '../types.js';

export interface Table {
  columns: string[];
  rows: SqlValue[][];
  isTruncated: boolean;
}

/** Something that holds a trace and runs SQL on it, one query at a time. */
export interface Engine {
  /** What bears on every answer. */
  readonly warnings: string[];
  /** False once it has died or been closed. */
  readonly isAlive: boolean;
  query(sql: string, limit?: number): Promise<Table>;
  /** Also fails the query that is running. */
  close(): Promise<void>;
}

/** The caller vouches for the shape of a row. */
export function toObjects<Row = Record<string, SqlValue>>({ columns, rows }: Omit<Table, 'isTruncated'>): Row[] {
  return rows.map((row) => Object.fromEntries(columns.map((column, index) => [column, row[index]])) as Row);
}

/** Spells out what JSON and CSV have no form for: a blob in hex, and an infinity by name. */
export function plainValue(value: SqlValue): Exclude<SqlValue, Uint8Array> {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
}
