import { counted, formatBytes } from '../units.js';
import type { CutOff } from './packets.js';

const faultMessages = {
  skippedPacket: (n: number) => `Skipped ${counted(n, 'packet')} whose names and clock the recording had lost.`,
  gap: (n: number) => `The recording has ${counted(n, 'gap')} where packets were lost.`,
  untimedEvent: (n: number) => `Skipped ${counted(n, 'event')} with no time on a known clock.`,
  unknownName: (n: number) => `The trace uses ${counted(n, 'name')} that it never defines.`,
  strayCounter: (n: number) => `Skipped ${counted(n, 'counter sample')} on tracks that are not counters.`,
  strayEnd: (n: number) => `Skipped ${counted(n, 'end')} of ranges whose beginning is not in the trace.`,
  noStart: (n: number) => `Left out the times of ${counted(n, 'split range')} whose first part is not in the trace.`,
  misnested: (n: number) => `Cut short ${counted(n, 'range')} that outlived the range around them.`,
  tooDeep: (n: number) => `Skipped ${counted(n, 'range')} nested too deeply.`,
  outOfOrder: (n: number) =>
    `Found ${counted(n, 'event')} out of order, in a trace too large to sort. Their ranges may be wrong.`,
};

type Fault = keyof typeof faultMessages;

export function describeCutOff({ unreadBytes }: CutOff): string {
  const rest = unreadBytes > 0 ? ` Its last ${formatBytes(unreadBytes)} could not be read.` : '';
  return `The file is cut off: its writer was killed or is still running, or it was copied in part.${rest}`;
}

/** Everything that makes a reading less than the whole truth. */
export class Caveats {
  cutOff: CutOff | null = null;
  /** Chunks that `traced` says it lost. */
  lostByService = 0;
  /** Kinds of data that only trace processor understands. */
  readonly unread = new Set<string>();
  /** Messages from elsewhere, such as trace processor's own complaints. */
  readonly others: string[] = [];
  private readonly faults = new Map<Fault, number>();

  count(fault: Fault): void {
    this.faults.set(fault, (this.faults.get(fault) ?? 0) + 1);
  }

  messages(): string[] {
    const messages = [...this.faults].map(([fault, count]) => faultMessages[fault](count));
    if (this.cutOff) messages.unshift(describeCutOff(this.cutOff));
    if (this.lostByService > 0) {
      messages.push(`traced lost or overwrote data ${counted(this.lostByService, 'time')}. Give it a larger buffer.`);
    }
    if (this.unread.size > 0) {
      messages.push(`Left out what only Perfetto's trace processor reads: ${[...this.unread].join(', ')}.`);
    }
    return [...messages, ...this.others];
  }
}

const lossCounters = new Map([
  ['tracemark: dropped events', (n: number) => `The recording dropped ${counted(n, 'event')}.`],
  ['tracemark: overwritten events', (n: number) => `The ring buffer overwrote ${counted(n, 'older event')}.`],
]);

export const lossCounterNames = [...lossCounters.keys()];

/** Says what was lost, given the highest value of each counter track. */
export function describeLoss(counters: { name: string | null; max: number | null }[]): string[] {
  return [...lossCounters].flatMap(([name, describe]) => {
    const lost = counters.reduce((sum, counter) => sum + (counter.name === name ? (counter.max ?? 0) : 0), 0);
    return lost > 0 ? [describe(lost)] : [];
  });
}
