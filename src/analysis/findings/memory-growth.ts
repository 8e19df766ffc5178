import { describeProcess, type Track, type TraceEvent } from '../read/model.js';
import type { Listener } from '../read/slices.js';
import { type Bucket, Series } from '../stats/series.js';
import type { Answer, MemoryGrowth } from '../types.js';
import { answer, lacking } from './rows.js';

const periods = 6;
const minSamples = 2 * periods;
const minGrowthBytes = 4e6;
const minGrowthShare = 0.1;

export class MemoryCollector implements Listener {
  private readonly byTrack = new Map<Track, Series>();

  counter({ track, time, value }: TraceEvent): void {
    if (track.counter?.unit !== 'bytes') return;
    let series = this.byTrack.get(track);
    if (!series) this.byTrack.set(track, (series = new Series(64)));
    series.add(time, value);
  }

  growth(limit: number): Answer<MemoryGrowth> {
    const counters = [...this.byTrack].map(([track, series]) => ({ track, buckets: series.buckets() }));
    if (counters.length === 0) {
      return lacking(
        "The trace has no memory counters. Record with --runtime, or add a counter whose unit is 'bytes'.",
      );
    }
    const judged = counters.filter(({ buckets }) => buckets.length >= minSamples);
    if (judged.length === 0) return lacking(`No memory counter has the ${minSamples} samples that a trend takes.`);
    const rows = judged.flatMap(({ track, buckets }) => {
      const growth = steadyGrowth(withoutShutdown(buckets));
      return growth ? [{ counter: track.name, process: describeProcess(track.process), ...growth }] : [];
    });
    return answer(
      rows.sort((a, b) => b.to - b.from - (a.to - a.from)),
      limit,
    );
  }
}

/** A program that frees everything as it ends has leaked all the same, so the last period stops at its peak. */
function withoutShutdown(buckets: Bucket[]): Bucket[] {
  const peak = Math.max(...buckets.slice(-Math.ceil(buckets.length / periods)).map(({ max }) => max));
  // The bucket that holds the peak may hold the fall too.
  return buckets.slice(
    0,
    buckets.findLastIndex(({ max }) => max === peak),
  );
}

/** Looks at each period's lowest value, since a heap rises between collections whether or not it leaks. */
function steadyGrowth(buckets: Bucket[]) {
  const edge = (period: number) => Math.round((period * buckets.length) / periods);
  // The first period is left out, as warm-up.
  const floors = Array.from({ length: periods - 1 }, (_, index) =>
    buckets.slice(edge(index + 1), edge(index + 2)).reduce((low, each) => (each.min < low.min ? each : low)),
  );
  const [first, last] = [floors[0], floors.at(-1)];
  if (!first || !last) return null;
  const growth = last.min - first.min;
  if (growth < Math.max(minGrowthBytes, minGrowthShare * first.min)) return null;

  const rises = floors.slice(1).map((floor, index) => floor.min - (floors[index]?.min ?? 0));
  const realRises = rises.filter((rise) => rise > growth / 20).length;
  if (realRises < rises.length - 1 || rises.some((rise) => rise < -growth / 4)) return null;
  return { from: first.min, to: last.min, bytesPerSecond: Math.round((growth / (last.time - first.time)) * 1e9) };
}
