import type { CounterStats, RangeStats } from '../analysis/types.js';
import { formatCounterValue, formatDuration, formatNumber } from '../analysis/units.js';
import { colorOf, element } from './dom.js';

interface Column<Row> {
  key: keyof Row & string;
  /** For a column of numbers. */
  format?: (value: number, row: Row) => string;
  decorate?: (cell: HTMLElement, row: Row) => void;
}

function sortableTable<Row>(rows: Row[], columns: Column<Row>[]): HTMLElement {
  const body = element('tbody');
  const lines = rows.map((row) => ({ row, line: element('tr', {}, ...columns.map((column) => cellOf(row, column))) }));
  const show = () => body.replaceChildren(...lines.map(({ line }) => line));
  const headers = columns.map(({ key, format }) => {
    const sort = () => {
      const order = (a: unknown, b: unknown) => (format ? Number(b) - Number(a) : String(a).localeCompare(String(b)));
      lines.sort((a, b) => order(a.row[key], b.row[key]));
      for (const each of headers) each.ariaSort = each !== header ? null : format ? 'descending' : 'ascending';
      show();
    };
    const header: HTMLElement = element(
      'th',
      { className: format ? '' : 'text' },
      element('button', { onclick: sort }, key),
    );
    return header;
  });
  show();
  const table = element('table', { className: 'figures' }, element('thead', {}, element('tr', {}, ...headers)), body);
  return element('div', { className: 'scroll' }, table);
}

function cellOf<Row>(row: Row, { key, format, decorate }: Column<Row>): HTMLElement {
  const value = row[key] as string | number | null;
  const text = typeof value === 'number' && format ? format(value, row) : String(value ?? '');
  const cell = element('td', format ? {} : { className: 'text', title: text }, text);
  decorate?.(cell, row);
  return cell;
}

export function rangeTable(ranges: RangeStats[]): HTMLElement {
  const withBar = (key: 'total' | 'self'): Column<RangeStats> => {
    const most = Math.max(1, ...ranges.map((range) => range[key]));
    const decorate = (cell: HTMLElement, row: RangeStats) =>
      cell.style.setProperty('--share', `${(100 * row[key]) / most}%`);
    return { key, format: formatDuration, decorate };
  };
  const addSwatch = (cell: HTMLElement, { name }: RangeStats) => {
    const swatch = element('span', { className: 'swatch' });
    swatch.style.background = colorOf(name);
    cell.prepend(swatch);
  };
  return sortableTable(ranges, [
    { key: 'name', decorate: addSwatch },
    { key: 'category' },
    { key: 'count', format: formatNumber },
    withBar('total'),
    withBar('self'),
    ...(['mean', 'median', 'p95', 'p99', 'max'] as const).map((key) => ({ key, format: formatDuration })),
  ]);
}

export function counterTable(counters: CounterStats[]): HTMLElement {
  const format = (value: number, { unit }: CounterStats) => formatCounterValue(value, unit);
  return sortableTable(counters, [
    { key: 'name' },
    { key: 'unit' },
    { key: 'count', format: formatNumber },
    ...(['min', 'mean', 'max', 'last'] as const).map((key) => ({ key, format })),
  ]);
}
