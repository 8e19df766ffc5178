// The types of annotating. They need neither Node's types nor a recent `lib`.
/// <reference lib="esnext.disposable" preserve="true" />

/** A comma list, or an array, such as `sim,-sim.io,net*,tag:debug`. */
export type Filter = string | readonly string[];

export interface CategoryOptions {
  description?: string;
  /** With `debug` or `slow`, the category is off until a filter names it or one of its tags. */
  tags?: readonly string[];
}

export interface EndOptions {
  payload?: number | bigint;
  /** JSON-like values, by name. */
  args?: object;
  /** Ids from `flowId()`, of flows that begin at or pass through this event. */
  flow?: number | bigint | readonly (number | bigint)[];
  /** Ids of flows that end at this event. */
  endFlow?: number | bigint | readonly (number | bigint)[];
  /** Nanoseconds on the clock of `now()`, for work that was timed elsewhere. */
  timestamp?: bigint;
}

export interface EventOptions extends EndOptions {
  /** A CSS name, `#rrggbb`, or an ARGB number. */
  color?: string | number;
  track?: Track;
}

/** An open range. Only its first end counts. */
export interface RangeHandle {
  readonly end: (options?: EndOptions) => void;
  [Symbol.dispose](): void;
}

/** A range whose name and options are worked out once: the fast path. */
export interface PreparedRange {
  readonly enabled: boolean;
  readonly push: (payload?: number | bigint) => void;
  /** Closes the innermost range that this object pushed. */
  readonly pop: () => void;
  readonly scope: (payload?: number | bigint) => RangeHandle;
  readonly start: (payload?: number | bigint) => RangeHandle;
  readonly run: <Result>(fn: () => Result) => Result;
  readonly wrap: <Fn extends (...args: never[]) => unknown>(fn: Fn) => Fn;
}

/** One value for the whole process, which any thread may change. */
export interface Counter {
  readonly set: (value: number | bigint) => void;
  readonly add: (delta: number | bigint) => void;
}

export interface CounterOptions {
  /** Perfetto scales `ns`, `bytes` and `count`, and shows any other as it is. */
  unit?: string;
}

/** A named row, such as a GPU stream or a queue. */
export interface Track {
  readonly start: (name: string, options?: EventOptions) => RangeHandle;
  readonly mark: (name: string, options?: EventOptions) => void;
}

export interface TrackOptions {
  parent?: Track;
  /** Its place among its siblings, lowest first. */
  order?: number;
  /** Siblings share a row where they have the same name (`true`, the default), the same string here, or never. */
  merge?: boolean | string;
}

/** Fits both standard decorators and TypeScript's `experimentalDecorators`. */
export interface TracedDecorator {
  <Method extends (...args: never[]) => unknown>(method: Method, context: { kind: 'method' }): Method;
  (target: object, key: string | symbol, descriptor: PropertyDescriptor): void;
}

/** A domain or a category. */
export interface Annotator {
  /** Whether anyone listens, to guard costly arguments. */
  readonly enabled: boolean;
  readonly category: (name: string, options?: CategoryOptions) => Annotator;

  /** Opens a range nested on this thread. */
  readonly push: (name: string, options?: EventOptions) => void;
  /** Closes the innermost range that this annotator pushed. */
  readonly pop: () => void;
  /** Opens a range nested on this thread. Use `start` for one that spans an `await`. */
  readonly scope: (name: string, options?: EventOptions) => RangeHandle;
  /** Opens a range that may overlap others and span `await`. */
  readonly start: (name: string, options?: EventOptions) => RangeHandle;
  readonly mark: (name: string, options?: EventOptions) => void;

  /** Calls `fn` in a range. A promise that it returns is timed until it settles. */
  readonly run: <Result>(name: string, fn: () => Result, options?: EventOptions) => Result;
  readonly wrap: <Fn extends (...args: never[]) => unknown>(name: string, fn: Fn, options?: EventOptions) => Fn;
  /** Like `wrap`, for a method, whose name is the default. */
  readonly traced: (name?: string, options?: EventOptions) => TracedDecorator;

  readonly range: (name: string, options?: EventOptions) => PreparedRange;
  readonly counter: (name: string, options?: CounterOptions) => Counter;
  readonly track: (name: string, options?: TrackOptions) => Track;
}
