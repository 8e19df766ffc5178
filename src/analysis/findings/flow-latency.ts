import { otherLabels, summaryLabel } from '../read/labels.js';
import type { Label, TraceEvent } from '../read/model.js';
import type { Listener, Slice } from '../read/slices.js';
import type { Reading } from '../read/source.js';
import { Distribution } from '../stats/distribution.js';
import type { Answer, FlowLatency } from '../types.js';
import { counted } from '../units.js';
import { answer, lacking } from './rows.js';

const maxHeldHops = 400_000;
const maxLegs = 10_000;

interface Hop {
  label: Label;
  time: number;
  isLast: boolean;
}

interface Leg {
  from: Label;
  to: Label;
  latencies: Distribution;
  slowestStart: number;
}

/** Threads reach the file in batches, so a flow's hops are held for a while, and then put in order. */
export class FlowCollector implements Listener {
  private held = new Map<bigint, Hop[]>();
  private heldHops = 0;
  private forgotten = 0;
  private readonly legs = new Map<string, Leg>();

  flow({ flows, label, time }: TraceEvent, slice: Slice | null): void {
    for (const { id, isLast } of flows ?? []) {
      const hop = { label: summaryLabel(slice?.label ?? label), time, isLast };
      if (!this.held.get(id)?.push(hop)) this.held.set(id, [hop]);
      if (++this.heldHops > maxHeldHops) this.makeRoom();
    }
  }

  latencies(reading: Reading, limit: number): Answer<FlowLatency> {
    for (const hops of this.held.values()) this.settle(hops);
    this.held.clear();
    if (this.legs.size === 0) {
      return lacking('The trace has no flow that joins two events. Pass an id from flowId() as `flow` and `endFlow`.');
    }
    const rows = [...this.legs.values()].map(({ from, to, latencies, slowestStart }) => ({
      from: from.name,
      to: to.name,
      count: latencies.count,
      median: latencies.percentile(50),
      p95: latencies.percentile(95),
      max: latencies.max,
      slowestStart: slowestStart - reading.start,
    }));
    return answer(
      rows.sort((a, b) => b.max - a.max),
      limit,
    );
  }

  warnings(): string[] {
    if (this.forgotten === 0) return [];
    return [`Flow latencies may leave out ${counted(this.forgotten, 'flow')}, since too many were open at once.`];
  }

  /** Settles the older half. A flow that is still open keeps its latest hop, while there is room. */
  private makeRoom(): void {
    const kept = new Map<bigint, Hop[]>();
    let toSettle = this.heldHops / 2;
    let openFlows = 0;
    this.heldHops = 0;
    for (const [id, hops] of this.held) {
      let rest = hops;
      if (toSettle > 0) {
        toSettle -= hops.length;
        const last = this.settle(hops);
        // A lone end is kept too, for in a merged trace its start may lie in a later process.
        if (!last || (last.isLast && hops.length > 1)) continue;
        if (++openFlows > maxHeldHops / 4) {
          this.forgotten++;
          continue;
        }
        rest = [last];
      }
      kept.set(id, rest);
      this.heldHops += rest.length;
    }
    this.held = kept;
  }

  /** Returns the latest hop. */
  private settle(hops: Hop[]): Hop | undefined {
    let previous: Hop | undefined;
    for (const hop of hops.sort((a, b) => a.time - b.time)) {
      if (previous && !previous.isLast) {
        const leg = this.legOf(previous.label, hop.label);
        if (hop.time - previous.time >= leg.latencies.max) leg.slowestStart = previous.time;
        leg.latencies.add(hop.time - previous.time);
      }
      previous = hop;
    }
    return previous;
  }

  private legOf(from: Label, to: Label): Leg {
    const key = `${from.id} ${to.id}`;
    const known = this.legs.get(key);
    if (known) return known;
    if (this.legs.size >= maxLegs && (from !== otherLabels || to !== otherLabels)) {
      return this.legOf(otherLabels, otherLabels);
    }
    const leg = { from, to, latencies: new Distribution(), slowestStart: 0 };
    this.legs.set(key, leg);
    return leg;
  }
}
