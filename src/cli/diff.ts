import { type Change, compare, type Metric } from '../analysis/diff.js';
import { AnalysisError } from '../analysis/errors.js';
import { counted, formatDuration, formatNumber, shorten } from '../analysis/units.js';
import { type Format, printObjects } from './output/data.js';
import { nameColumns, numberColumn } from './output/summary.js';
import { renderTable, wrap } from './output/table.js';
import { terminalOf, warn } from './output/text.js';
import { type EngineOption, readTrace } from './reading.js';

export interface DiffOptions extends EngineOption {
  failOver?: number;
  metric: Metric;
  noise: number;
  format: Format;
}

export async function run(beforeFile: string, afterFile: string, options: DiffOptions): Promise<void> {
  const { failOver, metric, noise, format } = options;
  const statsOf = async (file: string) =>
    (await readTrace(file, options, async (trace) => ({ stats: await trace.stats() }))).stats;
  const before = await statsOf(beforeFile);
  const after = await statsOf(afterFile);
  const changes = compare(before, after, metric, noise);

  const keys = [
    'name',
    'category',
    'before',
    'after',
    'change',
    'percent',
    'countBefore',
    'countAfter',
    'verdict',
  ] as const;
  if (format === 'table') printTable(changes, metric);
  else printObjects(format, [...keys], changes);
  warn(before.warnings.map((message) => `${beforeFile}: ${message}`));
  warn(after.warnings.map((message) => `${afterFile}: ${message}`));
  if (failOver !== undefined) judge(changes, failOver);
}

function judge(changes: Change[], failOver: number): void {
  const hung = changes.filter(({ verdict }) => verdict === 'unfinished');
  // A run that recorded nothing must not pass for a fast one.
  if (hung.length === 0 && changes.every(({ change }) => change === null)) {
    throw new AnalysisError('ERR_TRACEMARK_ARGUMENT', 'The traces have no finished range in common to compare.');
  }
  const slower = changes.filter(({ verdict, percent }) => verdict === 'slower' && (percent ?? 0) > failOver);
  failFor(slower, `got slower by more than ${failOver}%`);
  failFor(hung, 'did not finish');
}

function failFor(failed: Change[], reason: string): void {
  if (failed.length === 0) return;
  const names = failed.slice(0, 10).map(({ name }) => shorten(name ?? '', 60));
  const terminal = terminalOf(process.stderr);
  const list = names.join(', ') + (failed.length > names.length ? ', …' : '.');
  terminal.print(wrap(`${counted(failed.length, 'range')} ${reason}: ${list}`, terminal));
  process.exitCode = 1;
}

function printTable(rows: Change[], metric: Metric): void {
  const terminal = terminalOf(process.stdout);
  const signed = (format: (value: number) => string) => (value: number) => (value > 0 ? '+' : '') + format(value);
  const calls = rows.map(({ countBefore, countAfter }) => [...new Set([countBefore, countAfter])].map(formatNumber));
  const columns = [
    ...nameColumns('range', rows),
    { title: 'count', cells: calls.map((counts) => counts.join(' > ')), isNumber: true, isOptional: true },
    numberColumn(`${metric} before`, rows, (row) => row.before, formatDuration),
    numberColumn('after', rows, (row) => row.after, formatDuration),
    numberColumn('change', rows, (row) => row.change, signed(formatDuration)),
    numberColumn(
      'percent',
      rows,
      (row) => row.percent,
      signed((value) => `${value.toFixed(1)}%`),
    ),
    { title: 'verdict', cells: rows.map(({ verdict }) => verdict) },
  ];
  terminal.print(rows.length > 0 ? renderTable(columns, terminal) : ['Neither trace has a finished range.']);
}
