import { summaryLabel } from '../read/labels.js';
import type { Label, Track, TraceEvent } from '../read/model.js';
import type { Listener } from '../read/slices.js';
import type { CounterStats, MarkStats, StatsOptions } from '../types.js';
import { compareTracks, describeGroup, groupKey } from './ranges.js';

class Samples {
  count = 0;
  /** Samples that are not NaN. */
  numbers = 0;
  sum = 0;
  min = Infinity;
  max = -Infinity;
  last = NaN;
  lastTime = -Infinity;

  constructor(readonly track: Track) {}

  include(other: Samples): this {
    this.count += other.count;
    this.numbers += other.numbers;
    this.sum += other.sum;
    this.min = Math.min(this.min, other.min);
    this.max = Math.max(this.max, other.max);
    if (other.lastTime >= this.lastTime) [this.last, this.lastTime] = [other.last, other.lastTime];
    return this;
  }
}

export class CounterTable implements Listener {
  private readonly byTrack = new Map<Track, Samples>();

  counter({ track, time, value }: TraceEvent): void {
    let samples = this.byTrack.get(track);
    if (!samples) this.byTrack.set(track, (samples = new Samples(track)));
    samples.count++;
    if (time >= samples.lastTime) {
      samples.lastTime = time;
      samples.last = value;
    }
    if (Number.isNaN(value)) return;
    samples.numbers++;
    samples.sum += value;
    if (value < samples.min) samples.min = value;
    if (value > samples.max) samples.max = value;
  }

  peaks(): { name: string | null; max: number }[] {
    return [...this.byTrack].map(([{ name }, { max }]) => ({ name, max }));
  }

  /** Tracks of one name are taken together, within each thread or process if `by` says so. */
  rows(by: StatsOptions['by']): CounterStats[] {
    const merged = new Map<string, Samples>();
    for (const [track, samples] of this.byTrack) {
      const key = JSON.stringify([groupKey(track, by), track.name, track.counter?.unit]);
      merged.set(key, (merged.get(key) ?? new Samples(track)).include(samples));
    }
    const nameOf = ({ track }: Samples) => track.name ?? '';
    const known = (value: number) => (Number.isNaN(value) ? null : value);
    return [...merged.values()]
      .sort((a, b) => (nameOf(a) === nameOf(b) ? compareTracks(a.track, b.track) : nameOf(a) < nameOf(b) ? -1 : 1))
      .map(({ track, count, numbers, sum, min, max, last }) => ({
        name: track.name,
        unit: track.counter?.unit ?? null,
        ...describeGroup(track, by),
        count,
        min: numbers > 0 ? min : null,
        mean: known(sum / numbers),
        max: numbers > 0 ? max : null,
        last: known(last),
      }));
  }
}

export class MarkTable implements Listener {
  private readonly byLabel = new Map<Label, { count: number }>();

  mark(event: TraceEvent): void {
    const label = summaryLabel(event.label);
    const known = this.byLabel.get(label);
    if (known) known.count++;
    else this.byLabel.set(label, { count: 1 });
  }

  rows(): MarkStats[] {
    return [...this.byLabel]
      .map(([{ name, category }, { count }]) => ({ name, category, count }))
      .sort((a, b) => b.count - a.count);
  }
}
