// Output for programs and spreadsheets.
import { stringify } from 'csv-stringify/sync';
import { plainValue } from '../../analysis/sql/engine.js';
import type { SqlValue } from '../../analysis/types.js';
import { printable, printableLines, terminalOf } from './text.js';

export type Format = 'table' | 'json' | 'csv';

function toJson(value: SqlValue): string {
  // JSON's integers may have any length, though JSON.stringify will not write them.
  return typeof value === 'bigint' ? String(value) : printable(JSON.stringify(plainValue(value)));
}

function jsonLines(columns: string[], rows: SqlValue[][]): string[] {
  if (rows.length === 0) return ['[]'];
  const keys = columns.map(toJson);
  const objects = rows.map((row) => `  {${row.map((value, at) => `${keys[at] ?? ''}: ${toJson(value)}`).join(', ')}}`);
  return ['[', ...objects.map((object, at) => (at < rows.length - 1 ? `${object},` : object)), ']'];
}

function csvLines(columns: string[], rows: SqlValue[][]): string[] {
  const cell = (value: SqlValue) => (typeof value === 'string' ? printableLines(value) : plainValue(value));
  // Where the separator is a semicolon or a tab, unquoted text could start a new cell with a formula.
  const options = { escape_formulas: true, quoted_match: /[;\t]/, eof: false };
  return [columns, ...rows].map((row) => stringify([row.map(cell)], options));
}

export function printData(format: 'json' | 'csv', columns: string[], rows: SqlValue[][]): void {
  terminalOf(process.stdout).print((format === 'json' ? jsonLines : csvLines)(columns, rows));
}

export function printObjects<Row>(format: 'json' | 'csv', keys: (keyof Row & string)[], objects: Row[]): void {
  const rows = objects.map((object) => keys.map((key) => (object[key] ?? null) as SqlValue));
  printData(format, keys, rows);
}
