import { clockTag, snapshotTag } from './tags.js';
import type { WireReader } from './wire.js';

export const clockId = { realtime: 1, boottime: 6 } as const;

export const isPrivateClock = (id: number): boolean => id >= 64 && id < 128;

interface ClockReading {
  id: number;
  value: bigint;
  isIncremental: boolean;
  nanosecondsPerUnit: number;
}

export interface Snapshot {
  readings: ClockReading[];
  primaryClock: number | null;
}

export function readSnapshot(reader: WireReader): Snapshot {
  const snapshot: Snapshot = { readings: [], primaryClock: null };
  reader.eachField((tag) => {
    if (tag === snapshotTag.primaryClock) snapshot.primaryClock = reader.varint();
    if (tag !== snapshotTag.clock) return;
    const reading = { id: 0, value: 0n, isIncremental: false, nanosecondsPerUnit: 1 };
    reader.eachField((tag) => {
      if (tag === clockTag.id) reading.id = reader.varint();
      else if (tag === clockTag.timestamp) reading.value = reader.unsignedBig();
      else if (tag === clockTag.isIncremental) reading.isIncremental = reader.bool();
      else if (tag === clockTag.unit) reading.nanosecondsPerUnit = reader.varint() || 1;
    });
    snapshot.readings.push(reading);
  });
  return snapshot;
}

/** A clock's reading at a known time. It is kept in halves, since a double loses nanoseconds after 104 days. */
class Anchor {
  private readonly high: number;
  private readonly low: number;

  constructor(
    private readonly reading: ClockReading,
    private time: number,
  ) {
    this.high = Number(reading.value >> 32n);
    this.low = Number(reading.value & 0xffffffffn);
  }

  isAfter(high: number, low: number): boolean {
    return this.high > high || (this.high === high && this.low > low);
  }

  timeOf(high: number, low: number): number {
    const { isIncremental, nanosecondsPerUnit } = this.reading;
    if (isIncremental) return (this.time += (high * 2 ** 32 + low) * nanosecondsPerUnit);
    return this.time + ((high - this.high) * 2 ** 32 + (low - this.low)) * nanosecondsPerUnit;
  }
}

/** The clocks that belong to one packet sequence, by id. */
export type PrivateClocks = (Anchor | undefined)[];

const maxAnchorsPerClock = 1024;

/** Turns timestamps on any clock into nanoseconds since `origin`, a moment on the trace's own clock. */
export class Clocks {
  origin = 0n;
  traceClock: number = clockId.boottime;
  private originAnchor: Anchor | undefined;
  private readonly shared = new Map<number, Anchor[]>();

  /** The reading that ties a snapshot's other clocks to the trace's. */
  knownReading({ readings }: Snapshot): ClockReading | undefined {
    return readings.find(({ id }) => id === this.traceClock) ?? readings.find(({ id }) => this.shared.has(id));
  }

  addSnapshot(snapshot: Snapshot, own: PrivateClocks): void {
    const { readings, primaryClock } = snapshot;
    if (primaryClock && !this.originAnchor) this.traceClock = primaryClock;
    const known = this.knownReading(snapshot);
    if (!known) return;
    const time = this.timeOf(known.id, Number(known.value >> 32n), Number(known.value & 0xffffffffn), own);
    for (const reading of readings) {
      if (isPrivateClock(reading.id)) {
        own[reading.id - 64] = new Anchor(reading, time);
      } else if (reading.id < 64 && reading.id !== this.traceClock) {
        const anchors = this.shared.get(reading.id) ?? [];
        if (anchors.push(new Anchor(reading, time)) > maxAnchorsPerClock) anchors.shift();
        this.shared.set(reading.id, anchors);
      }
    }
  }

  /** NaN for a clock that no snapshot relates to the trace's. Clock 0 is the trace's. */
  timeOf(id: number, high: number, low: number, own: PrivateClocks): number {
    if (isPrivateClock(id)) return own[id - 64]?.timeOf(high, low) ?? NaN;
    if (id === 0 || id === this.traceClock) return (this.originAnchor ?? this.setOrigin(high, low)).timeOf(high, low);
    const anchors = this.shared.get(id) ?? [];
    return (anchors.findLast((anchor) => !anchor.isAfter(high, low)) ?? anchors[0])?.timeOf(high, low) ?? NaN;
  }

  private setOrigin(high: number, low: number): Anchor {
    this.origin = (BigInt(high) << 32n) | BigInt(low);
    const reading = { id: this.traceClock, value: this.origin, isIncremental: false, nanosecondsPerUnit: 1 };
    return (this.originAnchor = new Anchor(reading, 0));
  }
}
