import { otherLabels } from '../read/labels.js';
import type { Listener, Slice } from '../read/slices.js';
import type { Reading } from '../read/source.js';
import { Distribution } from '../stats/distribution.js';
import type { Answer, SlowStep } from '../types.js';
import { answer, Best, type Call, callOf, lacking, nameMatcher, toOccurrence } from './rows.js';
import type { Breakdown, Question, Window } from './windows.js';

const minPeers = 5;
const minExtraTime = 1e6;
const sampleSize = 32;
const usualCallCount = 5;
const maxCauses = 3;

/** The runtime's own slices explain slow steps, and are not steps themselves. */
const runtimeCategories = ['node.gc', 'node.loop'];

/** The calls of one range: how long they take, the longest, and an even sample of the rest. */
class Calls {
  readonly durations = new Distribution();
  readonly longest: Best<Call>;
  sample: Call[] = [];
  private stride = 1;
  private untilSample = 1;

  constructor(limit: number) {
    this.longest = new Best(limit, (call) => call.duration);
  }

  add(slice: Slice): void {
    this.durations.add(slice.callTime);
    if (slice.callTime > this.longest.threshold) this.longest.add(callOf(slice));
    if (--this.untilSample > 0) return;
    if (this.sample.push(callOf(slice)) > sampleSize) {
      this.sample = this.sample.filter((_, index) => index % 2 === 0);
      this.stride *= 2;
    }
    this.untilSample = this.stride;
  }

  /** Twice the median, and beyond Tukey's outer fence, so that a range whose calls vary widely is let be. */
  get outlierBound(): number {
    const [lower = 0, median = 0, upper = 0] = [25, 50, 75].map((percent) => this.durations.percentile(percent));
    if (this.durations.count < minPeers) return Infinity;
    return Math.max(2 * median, median + minExtraTime, upper + 3 * (upper - lower));
  }
}

export class CallCollector implements Listener {
  readonly byLabel: (Calls | null | undefined)[] = [];
  private readonly matches: (name: string | null) => boolean;

  constructor(
    readonly limit: number,
    readonly pattern?: string,
  ) {
    this.matches = nameMatcher(pattern ?? '*');
  }

  call(slice: Slice): void {
    const { label } = slice;
    let calls = this.byLabel[label.id];
    if (calls === undefined) {
      const isWanted = this.pattern ? this.matches(label.name) : !runtimeCategories.includes(label.category ?? '');
      calls = this.byLabel[label.id] = isWanted && label.id !== otherLabels.id ? new Calls(this.limit) : null;
    }
    calls?.add(slice);
  }
}

interface SlowCall {
  call: Call;
  median: number;
  /** How far over the median or the budget. */
  excess: number;
  usual: Window[];
}

/** What runs during an overlapping range may run on any thread of its process. */
function windowOf({ track, start, duration }: Call): Window {
  const covers: Window['covers'] = track.thread
    ? (other) => other.thread?.index === track.thread?.index
    : (other) => other.process?.index === track.process?.index;
  return { start, end: start + duration, covers };
}

function findSlowCalls(calls: Calls, budget: number | undefined): SlowCall[] {
  const median = calls.durations.percentile(50);
  const bound = budget ?? calls.outlierBound;
  const usual = calls.sample
    .filter(({ duration }) => duration <= bound)
    .sort((a, b) => Math.abs(a.duration - median) - Math.abs(b.duration - median))
    .slice(0, usualCallCount)
    .map(windowOf);
  return calls.longest
    .items()
    .filter(({ duration }) => duration > bound)
    .map((call) => ({ call, median, excess: call.duration - (budget ?? median), usual }));
}

/** A slow call inside another is that one's cause, and not a finding of its own. */
function outermost(slow: SlowCall[]): SlowCall[] {
  const ordered = slow.toSorted(
    ({ call: a }, { call: b }) => a.track.index - b.track.index || a.start - b.start || b.duration - a.duration,
  );
  let outer: Call | undefined;
  return ordered.filter(({ call }) => {
    if (outer?.track === call.track && call.start < outer.start + outer.duration) return false;
    outer = call;
    return true;
  });
}

function causesOf(call: Call, breakdown: Breakdown | undefined, usual: (Breakdown | undefined)[]): SlowStep['causes'] {
  const causes = [...(breakdown?.values() ?? [])]
    // Lanes hold the call's own peers, and a stall only repeats what the ranges inside it say.
    .filter(({ label }) => (call.track.thread !== null || label.id !== call.label.id) && label.category !== 'node.loop')
    .map(({ label, time }) => {
      const times = usual.map((each) => each?.get(label.id)?.time ?? 0).sort((a, b) => a - b);
      return { name: label.name, category: label.category, extra: time - (times[(times.length - 1) >> 1] ?? 0) };
    })
    .sort((a, b) => b.extra - a.extra);
  const least = Math.max(1, (causes[0]?.extra ?? 0) / 10);
  return causes.filter(({ extra }) => extra >= least).slice(0, maxCauses);
}

export function slowSteps(
  collector: CallCollector,
  reading: Reading,
  { budget, minExcess = 0, limit }: { budget?: number | undefined; minExcess?: number; limit: number },
): Question<Answer<SlowStep>> {
  const ranges = collector.byLabel.filter((calls): calls is Calls => Boolean(calls?.durations.count));
  const subject = collector.pattern ? `range named "${collector.pattern}"` : 'range';
  const cannot = (missing: string) => ({ windows: [], answer: () => lacking<SlowStep>(missing) });
  if (ranges.length === 0) return cannot(`The trace has no finished ${subject}.`);
  if (budget === undefined && ranges.every(({ durations }) => durations.count < minPeers)) {
    return cannot(`No ${subject} ran the ${minPeers} times that it takes to compare calls. Give a budget instead.`);
  }

  const found = ranges.flatMap((calls) => findSlowCalls(calls, budget)).filter(({ excess }) => excess >= minExcess);
  const ranked = (budget === undefined ? outermost(found) : found).sort((a, b) => b.excess - a.excess);
  const { rows, isTruncated } = answer(ranked, limit);
  const slow = rows.map((row) => ({ ...row, window: windowOf(row.call) }));
  return {
    windows: [...new Set(slow.flatMap(({ window, usual }) => [window, ...usual]))],
    answer: (measured) => ({
      rows: slow.map(({ call, median, window, usual }) => ({
        ...toOccurrence(call, reading),
        median,
        causes: causesOf(
          call,
          measured.get(window),
          usual.map((each) => measured.get(each)),
        ),
      })),
      isTruncated,
      missing: null,
    }),
  };
}
