/// <reference lib="es2015.symbol.wellknown" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />

// The public types. All times are nanoseconds; a `start` counts from the trace's first event.

export interface OpenOptions {
  /**
   * What reads the trace. `'embedded'` needs nothing installed; `'perfetto'` is the real `trace_processor_shell`.
   * The default, `'auto'`, turns to that where it is installed and the embedded engine cannot serve.
   */
  engine?: 'auto' | 'embedded' | 'perfetto';
  /** Told, once each, of anything that makes answers incomplete. The default emits a process warning. */
  onWarning?: (message: string) => void;
  /** Told how far each pass over the file has come, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/** An integer is a bigint only where a number cannot hold it exactly. */
export type SqlValue = number | bigint | string | Uint8Array | null;

export interface Named {
  name: string | null;
  category: string | null;
}

export interface Located {
  /** Such as `node 4711`, or `rank 3 (host 4711)`. */
  process: string | null;
  /** Such as `main 4711`. Null for overlapping ranges, which belong to no thread. */
  thread: string | null;
}

export interface StatsOptions {
  /** A row for each thread or process that ran a range. */
  by?: 'thread' | 'process';
  /** A row for each place in the call tree, parents before their children. */
  tree?: boolean;
}

export interface RangeStats extends Named, Partial<Located> {
  /** With `tree`. */
  depth?: number;
  /** Finished calls. Where there are none, the figures for one call are null. */
  count: number;
  total: number;
  /** The total, less the time in ranges nested inside. */
  self: number;
  mean: number | null;
  median: number | null;
  p95: number | null;
  p99: number | null;
  max: number | null;
  /** Calls still open when the trace ended. They add to no other figure. */
  unfinished: number;
  /** With `by`: the total, divided by the mean total of the threads or processes that ran this range. */
  imbalance?: number | null;
}

export interface CounterStats extends Partial<Located> {
  name: string | null;
  unit: string | null;
  count: number;
  min: number | null;
  /** Of the samples, not weighted by time. */
  mean: number | null;
  max: number | null;
  last: number | null;
}

export interface MarkStats extends Named {
  count: number;
}

export interface Stats {
  duration: number;
  processes: number;
  threads: number;
  /** Longest total first. */
  ranges: RangeStats[];
  counters: CounterStats[];
  marks: MarkStats[];
  /** Loss, unfinished ranges, and whatever was not understood. */
  warnings: string[];
}

export interface Answer<Row> {
  rows: Row[];
  /** Whether more rows than `limit` qualified. */
  isTruncated: boolean;
  /** Null if the question could be answered. Otherwise, what the trace lacks and how to record it. */
  missing: string | null;
}

export interface LimitOption {
  /** The most rows to return. The default is 20. */
  limit?: number;
}

export interface SliceOptions extends LimitOption {
  /** A name, in which `*` stands for any text. */
  name?: string;
  /** Keep slices that overlap the window between these times. */
  from?: number;
  to?: number;
  /** The default is `'start'`. With `'duration'`, the longest come first. */
  order?: 'start' | 'duration';
}

export interface SlowStepOptions extends LimitOption {
  /** A name, in which `*` stands for any text. */
  name?: string;
  /** Find calls that took longer than this, and not those that are far from their peers. */
  budget?: number;
}

export interface Occurrence extends Named, Located {
  start: number;
  duration: number;
  payload: number | bigint | string | null;
}

export interface FoundSlice extends Occurrence {
  /** If false, the duration runs to the end of the trace. */
  isFinished: boolean;
}

export interface HotSpot extends Named {
  count: number;
  self: number;
  /** Of the time from the main thread's first range to its last, from 0 to 1. */
  share: number;
}

export interface SlowStep extends Occurrence {
  /** The median of all calls. */
  median: number;
  /** The ranges whose self time exceeded that in a usual call, by `extra`, most first. */
  causes: (Named & { extra: number })[];
}

export interface Stall extends Located {
  start: number;
  duration: number;
  /** The range with the most self time in the stall, if there was any. */
  range: string | null;
  rangeTime: number;
}

export interface MemoryGrowth extends Pick<Located, 'process'> {
  counter: string | null;
  /** The counter's floor, in bytes, early in the run and at its end. */
  from: number;
  to: number;
  bytesPerSecond: number;
}

export interface FlowLatency {
  /** The names of two consecutive events on a flow. */
  from: string | null;
  to: string | null;
  count: number;
  median: number;
  p95: number;
  max: number;
  /** When the slowest of them set out. */
  slowestStart: number;
}

export interface ThreadTime extends Located {
  running: number;
  /** Ready to run, but waiting for a CPU. */
  runnable: number;
  /** Asleep, or waiting in the kernel. */
  blocked: number;
  /** Running, as a share of all three, from 0 to 1. */
  cpuUse: number;
  /** Time inside the thread's ranges, and the parts of that spent runnable and blocked. */
  inRanges: number;
  runnableInRanges: number;
  blockedInRanges: number;
}

export interface Finding {
  /** The method of `Trace` that tells more. */
  question: 'hotSpots' | 'slowSteps' | 'stalls' | 'memoryGrowth' | 'flowLatency' | 'threadTimes';
  text: string;
}

export interface Trace {
  /** Runs SQL statements, and returns the rows of the last. */
  query<Row = Record<string, SqlValue>>(sql: string): Promise<Row[]>;
  /** Sums up the ranges, counters and marks, in bounded memory. */
  stats(options?: StatsOptions): Promise<Stats>;
  /** The notable answers to the questions below, as sentences. */
  findings(): Promise<Finding[]>;
  /** Ranges and marks by name and time. */
  slices(options?: SliceOptions): Promise<Answer<FoundSlice>>;
  /** Where main threads spent their time. */
  hotSpots(options?: LimitOption): Promise<Answer<HotSpot>>;
  /** Calls that were far slower than their peers or over a budget, with what took the extra time. */
  slowSteps(options?: SlowStepOptions): Promise<Answer<SlowStep>>;
  /** The longest stalls of the event loop, with the range that was running. */
  stalls(options?: LimitOption): Promise<Answer<Stall>>;
  /** Counters of bytes whose floor rose steadily through the run. */
  memoryGrowth(options?: LimitOption): Promise<Answer<MemoryGrowth>>;
  /** The time between consecutive events on flows. */
  flowLatency(options?: LimitOption): Promise<Answer<FlowLatency>>;
  /** CPU use and blocked time per thread. Needs a system trace and trace processor. */
  threadTimes(options?: LimitOption): Promise<Answer<ThreadTime>>;
  /** Frees the SQL engine. A trace left open does not keep the process alive. */
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}
