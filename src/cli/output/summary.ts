import type { CounterStats, Finding, Located, Named, RangeStats, Stats } from '../../analysis/types.js';
import { counted, formatCounterValue, formatDuration, formatNumber, shorten } from '../../analysis/units.js';
import { type Column, renderTable, wrap } from './table.js';
import { printable, type Terminal } from './text.js';

/** Even in a pipe, one huge name must not widen every row. */
const shownName = (name: string | null) => shorten(name ?? '(no name)', 200);

export function numberColumn<Row>(
  title: string,
  rows: Row[],
  valueOf: (row: Row) => number | null | undefined,
  format: (value: number, row: Row) => string,
): Column {
  const cells = rows.map((row) => {
    const value = valueOf(row);
    return value === null || value === undefined ? '-' : format(value, row);
  });
  return { title, cells, isNumber: true };
}

/** The category may be dropped for lack of room, so a name that it alone tells apart carries it. */
export function nameColumns(title: string, rows: (Named & { depth?: number })[]): Column[] {
  const firstCategory = new Map(rows.toReversed().map(({ name, category }) => [name, category]));
  const shared = new Set(
    rows.filter(({ name, category }) => firstCategory.get(name) !== category).map(({ name }) => name),
  );
  const names = rows.map(({ name, category, depth = 0 }) => {
    return `${'  '.repeat(depth)}${shared.has(name) && category ? `${category}:` : ''}${shownName(name)}`;
  });
  return [
    { title, cells: names },
    { title: 'category', cells: rows.map(({ category }) => category ?? ''), isOptional: true },
  ];
}

function placeColumns(rows: Partial<Located>[], { processes }: Stats): Column[] {
  if (rows[0]?.process === undefined) return [];
  const process = { title: 'process', cells: rows.map((row) => row.process ?? '-') };
  if (rows[0].thread === undefined) return [process];
  const thread = { title: 'thread', cells: rows.map((row) => row.thread ?? '-') };
  return [...(processes > 1 ? [process] : []), ...(rows.some((row) => row.thread) ? [thread] : [])];
}

function rangeColumns(rows: RangeStats[], stats: Stats): Column[] {
  const isSplit = rows[0]?.imbalance !== undefined;
  const time = (key: 'total' | 'self' | 'mean' | 'median' | 'p95' | 'p99' | 'max'): Column => ({
    ...numberColumn(key, rows, (row) => row[key], formatDuration),
    isOptional: isSplit && ['mean', 'p95', 'p99'].includes(key),
  });
  const imbalance = numberColumn(
    'imbalance',
    rows,
    (row) => row.imbalance,
    (value) => value.toFixed(2),
  );
  return [
    ...nameColumns('range', rows),
    ...placeColumns(rows, stats),
    numberColumn('count', rows, (row) => row.count, formatNumber),
    ...(['total', 'self', 'mean', 'median', 'p95', 'p99', 'max'] as const).map(time),
    ...(isSplit ? [imbalance] : []),
  ];
}

function counterColumns(rows: CounterStats[], stats: Stats): Column[] {
  const format = (value: number, { unit }: CounterStats) => formatCounterValue(value, unit);
  const units = rows.map(({ unit }) => unit ?? '');
  return [
    { title: 'counter', cells: rows.map(({ name }) => shownName(name)) },
    ...(units.some(Boolean) ? [{ title: 'unit', cells: units, isOptional: true }] : []),
    ...placeColumns(rows, stats),
    numberColumn('samples', rows, (row) => row.count, formatNumber),
    ...(['min', 'mean', 'max', 'last'] as const).map((key) => numberColumn(key, rows, (row) => row[key], format)),
  ];
}

export type Part = 'ranges' | 'counters' | 'marks' | 'findings';

export interface Summary {
  file: string;
  stats: Stats;
  findings: Finding[];
}

/** The whole summary, or only one part of it. */
export function renderSummary({ file, stats, findings }: Summary, terminal: Terminal, limit: number, only?: Part) {
  const table = <Row>(rows: Row[], columnsOf: (rows: Row[], stats: Stats) => Column[]) => {
    if (rows.length === 0) return [];
    const more = rows.length > limit ? [`… and ${formatNumber(rows.length - limit)} more: see stats --limit`] : [];
    return [...renderTable(columnsOf(rows.slice(0, limit), stats), terminal), ...more];
  };
  const sentences = findings.flatMap(({ text }) => wrap(text, terminal, '- '));
  const parts: Record<Part, string[]> = {
    ranges: table(stats.ranges, rangeColumns),
    counters: table(stats.counters, counterColumns),
    marks: table(stats.marks, (rows) => [
      ...nameColumns('mark', rows),
      numberColumn('count', rows, (row) => row.count, formatNumber),
    ]),
    findings: sentences.length > 0 ? [terminal.colors.bold('findings'), ...sentences] : [],
  };
  if (only) return parts[only].length > 0 ? parts[only] : [`No ${only}.`];

  const calls = stats.ranges.reduce((sum, { count }) => sum + count, 0);
  const where = `${counted(stats.threads, 'thread')} in ${counted(stats.processes, 'process')}`;
  const heading = `${printable(file)}: ${counted(calls, 'range')} over ${formatDuration(stats.duration)}, on ${where}`;
  return [
    ...wrap(heading, terminal),
    ...Object.values(parts).flatMap((lines) => (lines.length > 0 ? ['', ...lines] : [])),
  ];
}
