export interface Bucket {
  /** The mean time of the samples. */
  time: number;
  count: number;
  min: number;
  mean: number;
  max: number;
}

interface Sums {
  count: number;
  times: number;
  values: number;
  min: number;
  max: number;
}

/** Values over time, in a bounded number of buckets whose width doubles as needed. Samples come in any order. */
export class Series {
  private width = 1;
  private sums = new Map<number, Sums>();

  constructor(private readonly maxBuckets: number) {}

  add(time: number, value: number): void {
    if (!Number.isFinite(value)) return;
    const index = Math.floor(time / this.width);
    const sums = this.sums.get(index);
    if (sums) {
      sums.count++;
      sums.times += time;
      sums.values += value;
      if (value < sums.min) sums.min = value;
      if (value > sums.max) sums.max = value;
      return;
    }
    this.sums.set(index, { count: 1, times: time, values: value, min: value, max: value });
    while (this.sums.size > this.maxBuckets) this.widen();
  }

  buckets(): Bucket[] {
    return [...this.sums.values()]
      .map(({ count, times, values, min, max }) => ({ time: times / count, count, min, mean: values / count, max }))
      .sort((a, b) => a.time - b.time);
  }

  private widen(): void {
    const wider = new Map<number, Sums>();
    for (const [index, sums] of this.sums) {
      const other = wider.get(Math.floor(index / 2));
      wider.set(Math.floor(index / 2), sums);
      if (!other) continue;
      sums.count += other.count;
      sums.times += other.times;
      sums.values += other.values;
      sums.min = Math.min(sums.min, other.min);
      sums.max = Math.max(sums.max, other.max);
    }
    this.sums = wider;
    this.width *= 2;
  }
}
