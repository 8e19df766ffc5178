import { joinArgs } from './args.js';
import type { Caveats } from './caveats.js';
import { noLabel } from './labels.js';
import { type Arg, argOf, eventType, type Label, type Track, type TraceEvent } from './model.js';

/** The arguments that tracemark's encoder adds. The first two have the same number on both sides of a split. */
export const ownArg = {
  continues: 'debug.tracemark_continues',
  continued: 'debug.tracemark_continued',
  overwritten: 'debug.tracemark_overwritten_ns',
};

/** One unbroken stretch of a range on one track. */
export class Slice {
  readonly track: Track;
  readonly label: Label;
  readonly start: number;
  readonly depth: number;
  args: Arg[] | null;
  duration = 0;
  /** The first stretch of the slice, for which a ring has lost what ran inside it. */
  readonly overwrittenTime: number;
  /** What the children took after that stretch. */
  childTime = 0;
  /** False for a slice that was still open when the trace ended. Its duration runs to that end. */
  isFinished = true;
  /** Whether this carries on a range that had to be split, and so is not a call of its own. */
  readonly isContinuation: boolean;
  /** Whether the range goes on in another slice. This and the next two are known once the slice has ended. */
  continues = false;
  /** The earliest slice of a split range that the trace holds, unless that is this one. */
  firstPart: Slice | null = null;
  /** The summed duration of that range's earlier slices. */
  earlierTime = 0;

  constructor(
    begin: TraceEvent,
    readonly parent: Slice | null,
  ) {
    this.track = begin.track;
    this.label = begin.label;
    this.start = begin.time;
    this.args = begin.args;
    this.depth = parent ? parent.depth + 1 : 0;
    this.isContinuation = begin.args !== null && argOf(begin.args, ownArg.continued) !== undefined;
    this.overwrittenTime = begin.args === null ? 0 : Number(argOf(begin.args, ownArg.overwritten)) || 0;
  }

  get selfTime(): number {
    return this.duration - this.overwrittenTime - this.childTime;
  }

  /** The duration of the range, up to this slice's end. */
  get callTime(): number {
    return this.earlierTime + this.duration;
  }

  /** False for a split range that began before the trace did. */
  get hasItsStart(): boolean {
    return !(this.firstPart ?? this).isContinuation;
  }

  get end(): number {
    return this.start + this.duration;
  }
}

/** Hears a trace go by. Within one track, slices begin and end in time order. */
export interface Listener {
  begin?(slice: Slice): void;
  end?(slice: Slice): void;
  /** The last slice of a range whose start and end are both in the trace. */
  call?(slice: Slice): void;
  mark?(event: TraceEvent, parent: Slice | null): void;
  counter?(event: TraceEvent): void;
  /** An event that carries flow ids. `slice` is the one that it began or ended, unless it is a mark. */
  flow?(event: TraceEvent, slice: Slice | null): void;
}

interface TrackState {
  open: Slice | null;
  lastTime: number;
  /** Begins that were skipped for their depth, and whose ends are yet to come. */
  skipped: number;
}

const maxDepth = 1024;
const maxAwaitingParts = 1e6;

/** Pairs begins with ends. */
export class SliceBuilder {
  start = Infinity;
  end = -Infinity;
  /** Slices, marks and counter samples. */
  count = 0;
  /** Whether some track's events went back in time, so that their pairing cannot be trusted. */
  isOutOfOrder = false;
  private readonly states: (TrackState | undefined)[] = [];
  /** The slices whose next part is yet to end, by process and split. */
  private readonly awaiting = new Map<string, Slice>();
  private readonly hearBegin: Listener[];
  private readonly hearEnd: Listener[];
  private readonly hearCall: Listener[];
  private readonly hearCounter: Listener[];

  constructor(
    private readonly listeners: Listener[],
    private readonly caveats: Caveats,
  ) {
    this.hearBegin = listeners.filter((listener) => 'begin' in listener);
    this.hearEnd = listeners.filter((listener) => 'end' in listener);
    this.hearCall = listeners.filter((listener) => 'call' in listener);
    this.hearCounter = listeners.filter((listener) => 'counter' in listener);
  }

  readonly add = (event: TraceEvent): void => {
    const { type, time, track } = event;
    if (time < this.start) this.start = time;
    if (time > this.end) this.end = time;
    if (type !== eventType.end) this.count++;
    const state = this.states[track.index] ?? this.addTrack(track);
    if (type === eventType.counter) {
      for (const listener of this.hearCounter) listener.counter?.(event);
      return;
    }

    let slice: Slice | null = null;
    if (type === eventType.mark) {
      for (const listener of this.listeners) listener.mark?.(event, state.open);
    } else {
      if (time < state.lastTime) {
        this.isOutOfOrder = true;
        this.caveats.count('outOfOrder');
      }
      state.lastTime = time;
      slice = type === eventType.begin ? this.begin(state, event) : this.endMatching(state, event);
      if (!slice) return;
    }
    if (event.flows) for (const listener of this.listeners) listener.flow?.(event, slice);
  };

  /** Ends whatever is still open, as unfinished. */
  finish(): void {
    for (const state of this.states) {
      while (state?.open) {
        state.open.isFinished = false;
        this.close(state, state.open, this.end);
      }
    }
    if (this.start > this.end) this.start = this.end = 0;
  }

  private addTrack(track: Track): TrackState {
    track.place();
    // An ancestor that is declared later would have given another place.
    for (const ancestor of track.isOwner ? [] : track.ancestors()) ancestor.isPlaced ||= !ancestor.isDeclared;
    return (this.states[track.index] = { open: null, lastTime: -Infinity, skipped: 0 });
  }

  private begin(state: TrackState, event: TraceEvent): Slice | null {
    if (state.open && state.open.depth + 1 >= maxDepth) {
      state.skipped++;
      this.caveats.count('tooDeep');
      return null;
    }
    const slice = (state.open = new Slice(event, state.open));
    for (const listener of this.hearBegin) listener.begin?.(slice);
    return slice;
  }

  private endMatching(state: TrackState, { label, time, args }: TraceEvent): Slice | null {
    if (state.skipped > 0) {
      state.skipped--;
      return null;
    }
    let slice = state.open;
    if (label !== noLabel) while (slice && !isNamedBy(slice.label, label)) slice = slice.parent;
    if (!slice) {
      this.caveats.count('strayEnd');
      return null;
    }
    while (state.open && state.open !== slice) {
      this.caveats.count('misnested');
      this.close(state, state.open, time);
    }
    if (args) slice.args = joinArgs(slice.args ?? [], args);
    this.close(state, slice, time);
    return slice;
  }

  private close(state: TrackState, slice: Slice, time: number): void {
    slice.duration = Math.max(0, time - slice.start);
    state.open = slice.parent;
    if (slice.parent) slice.parent.childTime += slice.duration - slice.overwrittenTime;
    if (slice.args) this.joinParts(slice, slice.args);
    for (const listener of this.hearEnd) listener.end?.(slice);
    if (slice.continues || !slice.isFinished) return;
    if (slice.hasItsStart) for (const listener of this.hearCall) listener.call?.(slice);
    else this.caveats.count('noStart');
  }

  private joinParts(slice: Slice, args: Arg[]): void {
    const keyOf = (name: string) => `${String(slice.track.process?.index)} ${String(argOf(args, name))}`;
    const earlier = slice.isContinuation ? this.awaiting.get(keyOf(ownArg.continued)) : undefined;
    if (earlier) {
      this.awaiting.delete(keyOf(ownArg.continued));
      slice.firstPart = earlier.firstPart ?? earlier;
      slice.earlierTime = earlier.callTime;
    }
    slice.continues = argOf(args, ownArg.continues) !== undefined && this.awaiting.size < maxAwaitingParts;
    if (slice.continues) this.awaiting.set(keyOf(ownArg.continues), slice);
  }
}

function isNamedBy(begin: Label, end: Label): boolean {
  return (end.name === null || end.name === begin.name) && (end.category === null || end.category === begin.category);
}
