// What the questions share: picking rows, and putting them in the shape of an answer.
import { argOf, describeProcess, describeThread, type Label, type ArgValue, type Track } from '../read/model.js';
import type { Slice } from '../read/slices.js';
import type { Reading } from '../read/source.js';
import type { Answer, Occurrence } from '../types.js';

export const defaultLimit = 20;

export const answer = <Row>(rows: Row[], limit: number): Answer<Row> => ({
  rows: rows.slice(0, limit),
  isTruncated: rows.length > limit,
  missing: null,
});

export const lacking = <Row>(missing: string): Answer<Row> => ({ rows: [], isTruncated: false, missing });

/** Keeps the items that score highest: one more than `limit`, which shows whether the limit cut any. */
export class Best<Item> {
  /** A score must exceed this to matter. Checking it first saves making the item. */
  threshold = -Infinity;
  private kept: Item[] = [];

  constructor(
    private readonly limit: number,
    private readonly score: (item: Item) => number,
  ) {}

  add(item: Item): void {
    if (this.kept.push(item) > 2 * (this.limit + 1)) this.threshold = this.score(this.items().at(-1) ?? item);
  }

  /** Highest first. */
  items(): Item[] {
    return (this.kept = this.kept.sort((a, b) => this.score(b) - this.score(a)).slice(0, this.limit + 1));
  }
}

/** One call of a range, small enough to keep many. */
export interface Call {
  readonly label: Label;
  readonly track: Track;
  readonly start: number;
  readonly duration: number;
  readonly payload: ArgValue | null;
}

/** The call that `slice` belongs to, from the start of its first part. */
export function callOf(slice: Slice): Call {
  const { label, start, args } = slice.firstPart ?? slice;
  const payload = argOf(args, 'debug.payload') ?? null;
  return { label, track: slice.track, start, duration: slice.callTime, payload };
}

export function toOccurrence({ label, track, start, duration, payload }: Call, reading: Reading): Occurrence {
  return {
    name: label.name,
    category: label.category,
    process: describeProcess(track.process),
    thread: describeThread(track.thread),
    start: start - reading.start,
    duration,
    payload,
  };
}

/** Matches whole names against a pattern in which `*` stands for any text. Unlike a RegExp, it never backtracks. */
export function nameMatcher(pattern: string): (name: string | null) => boolean {
  const [first = '', ...middle] = pattern.split('*');
  const last = middle.pop();
  if (last === undefined) return (name) => name === pattern;
  return (given) => {
    const name = given ?? '';
    if (!name.startsWith(first)) return false;
    let from = first.length;
    for (const part of middle) {
      const at = name.indexOf(part, from);
      if (at < 0) return false;
      from = at + part.length;
    }
    return name.length - last.length >= from && name.endsWith(last);
  };
}
