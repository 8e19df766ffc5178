import { AnalysisError } from '../analysis/errors.js';
import { plainValue, type Table } from '../analysis/sql/engine.js';
import { type Format, printData } from './output/data.js';
import { renderTable } from './output/table.js';
import { terminalOf, warn } from './output/text.js';
import { type EngineOption, readTrace } from './reading.js';
import { readTextFile } from './text-file.js';

export interface QueryOptions extends EngineOption {
  file?: string;
  format: Format;
}

export async function run(file: string, given: string | undefined, options: QueryOptions): Promise<void> {
  if ((given === undefined) === (options.file === undefined)) {
    throw new AnalysisError('ERR_TRACEMARK_ARGUMENT', 'Give the SQL either as an argument or with -f FILE.');
  }
  const sql = given ?? (await readTextFile(options.file ?? '-'));
  const { warnings, ...table } = await readTrace(file, options, (trace) => trace.engines.query(sql));
  if (options.format === 'table') printTable(table);
  else printData(options.format, table.columns, table.rows);
  warn(warnings);
}

function printTable({ columns, rows }: Table): void {
  const terminal = terminalOf(process.stdout);
  const shown = columns.map((title, at) => {
    const values = rows.map((row) => row[at] ?? null);
    const isNumber = values.every((value) => value === null || typeof value === 'number' || typeof value === 'bigint');
    return { title, cells: values.map((value) => String(plainValue(value) ?? 'NULL')), isNumber };
  });
  terminal.print(rows.length > 0 ? renderTable(shown, terminal) : ['No rows.']);
}
