const maxExactValues = 1000;

// A double's exponent and first 7 mantissa bits number its bucket: 128 to each doubling, so within 0.4% of the middle.
const bucketShift = 13;
const bits = new DataView(new ArrayBuffer(8));

function bucketOf(value: number): number {
  bits.setFloat64(0, Math.max(value, 0.5));
  return bits.getUint32(0) >>> bucketShift;
}

function middleOf(bucket: number): number {
  bits.setUint32(0, (bucket << bucketShift) + (1 << (bucketShift - 1)));
  bits.setUint32(4, 0);
  const middle = bits.getFloat64(0);
  // Below 256, a bucket holds one integer at most, at its lower edge.
  return middle < 256 ? Math.floor(middle) : Math.round(middle);
}

/** Percentiles of durations: exact for up to a thousand, then from a histogram that spans only the values seen. */
export class Distribution {
  count = 0;
  max = 0;
  private values: number[] | null = [];
  private counts = new Float64Array(0);
  private firstBucket = 0;

  add(value: number): void {
    this.count++;
    if (value > this.max) this.max = value;
    if (!this.values) return this.addToBucket(value);
    if (this.values.push(value) <= maxExactValues) return;
    for (const each of this.values) this.addToBucket(each);
    this.values = null;
  }

  /** The smallest value that at least `percent` of all values do not exceed. */
  percentile(percent: number): number {
    const rank = Math.max(1, Math.ceil((percent * this.count) / 100));
    if (this.values) return this.values.sort((a, b) => a - b)[rank - 1] ?? 0;
    let seen = 0;
    const at = this.counts.findIndex((count) => (seen += count) >= rank);
    return Math.min(this.max, middleOf(this.firstBucket + at));
  }

  private addToBucket(value: number): void {
    const bucket = bucketOf(value);
    if (bucket < this.firstBucket || bucket >= this.firstBucket + this.counts.length) this.widenTo(bucket);
    const at = bucket - this.firstBucket;
    this.counts[at] = (this.counts[at] ?? 0) + 1;
  }

  private widenTo(bucket: number): void {
    const slack = 32;
    if (this.counts.length === 0) this.firstBucket = bucket;
    const first = Math.min(this.firstBucket, bucket - slack);
    const end = Math.max(this.firstBucket + this.counts.length, bucket + slack);
    const counts = new Float64Array(end - first);
    counts.set(this.counts, this.firstBucket - first);
    this.counts = counts;
    this.firstBucket = first;
  }
}
