// What a trace is made of, whichever way it was read. Times are nanoseconds from an arbitrary origin.

export interface Process {
  /** Counts from 1, in order of appearance, like a thread's. */
  readonly index: number;
  readonly pid: number;
  name: string | null;
  readonly labels: string[];
}

export interface Thread {
  readonly index: number;
  readonly tid: number;
  name: string | null;
  readonly process: Process;
}

export interface CounterSettings {
  unit: string | null;
  multiplier: number;
  isIncremental: boolean;
}

const maxTrackDepth = 100;

export class Track {
  isDeclared = false;
  name: string | null = null;
  description: string | null = null;
  parent: Track | null = null;
  /** Siblings with equal keys are shown as one row. Null for a track that stands alone. */
  mergeKey: string | null = '';
  counter: CounterSettings | null = null;
  /** Whether this is the track of a thread or a process itself, and not one beneath it. */
  isOwner = false;
  thread: Thread | null = null;
  process: Process | null = null;
  isPlaced = false;

  constructor(
    readonly index: number,
    readonly uuid = 0n,
  ) {}

  /** Takes the thread and process from the nearest ancestor that has them. */
  place(): void {
    this.isPlaced = true;
    const owner = this.isOwner ? undefined : this.ancestors().find((track) => track.isOwner);
    if (!owner) return;
    this.thread = owner.thread;
    this.process = owner.process;
  }

  /** Nearest first. A cycle of parents ends at the depth limit. */
  ancestors(): Track[] {
    const found: Track[] = [];
    for (let track = this.parent; track && found.length < maxTrackDepth; track = track.parent) found.push(track);
    return found;
  }
}

/** A name with its category. Equal labels have equal ids, which are small enough to index arrays. */
export interface Label {
  readonly id: number;
  readonly name: string | null;
  readonly category: string | null;
}

export type ArgValue = number | bigint | string;

/** One leaf of an event's arguments, under trace processor's key, such as `debug.size[0]`. */
export interface Arg {
  readonly key: string;
  readonly type: 'int' | 'uint' | 'real' | 'string' | 'bool' | 'pointer';
  readonly value: ArgValue;
}

export const eventType = { begin: 1, end: 2, mark: 3, counter: 4 } as const;

export interface TraceEvent {
  readonly type: number;
  readonly time: number;
  readonly track: Track;
  readonly label: Label;
  /** Of a counter. */
  readonly value: number;
  readonly args: Arg[] | null;
  readonly flows: { readonly id: bigint; readonly isLast: boolean }[] | null;
}

export function argOf(args: Arg[] | null, key: string): ArgValue | undefined {
  let value: ArgValue | undefined;
  if (args) for (const arg of args) if (arg.key === key) value = arg.value;
  return value;
}

export function processLabel(process: Process | null, key: 'host' | 'rank' | 'pid'): string | undefined {
  return process?.labels.find((label) => label.startsWith(`${key}=`))?.slice(key.length + 1);
}

export function describeProcess(process: Process | null): string | null {
  if (!process) return null;
  const rank = processLabel(process, 'rank');
  const host = processLabel(process, 'host');
  if (rank === undefined) return `${process.name ?? 'process'} ${process.pid}`;
  return `rank ${rank} (${host === undefined ? '' : `${host} `}${process.pid})`;
}

export const describeThread = (thread: Thread | null): string | null =>
  thread && `${thread.name ?? 'thread'} ${thread.tid}`;

/** Only Linux gives the main thread the id of its process. */
export const isMainThread = (thread: Thread | null): boolean =>
  thread !== null && (thread.tid === thread.process.pid || thread.name === 'main');
