import type { Named, RangeStats, Stats } from './types.js';

export type Metric = 'total' | 'self' | 'mean' | 'median' | 'p95' | 'p99' | 'max';

export interface Change extends Named {
  before: number | null;
  after: number | null;
  change: number | null;
  percent: number | null;
  countBefore: number;
  countAfter: number;
  verdict: 'slower' | 'faster' | 'same' | 'new' | 'gone' | 'unfinished';
}

function changeOf(before: RangeStats | undefined, after: RangeStats | undefined, metric: Metric, noise: number) {
  const from = before?.count ? before[metric] : null;
  const to = after?.count ? after[metric] : null;
  const counts = { countBefore: before?.count ?? 0, countAfter: after?.count ?? 0 };
  // A call that hangs adds no time, and must not pass for a fast one.
  const hangs = before !== undefined && (after?.unfinished ?? 0) > before.unfinished;
  if (from === null || to === null || hangs) {
    const verdict = hangs ? 'unfinished' : from === null ? 'new' : 'gone';
    return { before: from, after: to, change: null, percent: null, ...counts, verdict } as const;
  }
  const change = to - from;
  // A typical call's change is paid on every call.
  const effect = Math.abs(change) * (metric === 'mean' || metric === 'median' ? counts.countAfter : 1);
  const verdict = change === 0 || effect < noise ? 'same' : change > 0 ? 'slower' : 'faster';
  return { before: from, after: to, change, percent: (100 * change) / Math.max(from, 1), ...counts, verdict } as const;
}

/** Pairs ranges by category and name, with the greatest slowdown first. Less than `noise` in all is no change. */
export function compare(before: Stats, after: Stats, metric: Metric, noise: number): Change[] {
  const byKey = ({ ranges }: Stats) =>
    new Map(ranges.map((range) => [JSON.stringify([range.category, range.name]), range]));
  const [old, current] = [byKey(before), byKey(after)];
  const added = (row: Change) => (row.after ?? 0) - (row.before ?? 0);
  return [...new Map([...old, ...current])]
    .map(([key, { name, category }]) => ({
      name,
      category,
      ...changeOf(old.get(key), current.get(key), metric, noise),
    }))
    .filter(({ before, after }) => before !== null || after !== null)
    .sort((a, b) => added(b) - added(a));
}
