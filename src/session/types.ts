import type { Filter } from '../types.js';

export interface SessionOptions {
  /** Without one, the session attaches to the system's `traced`. */
  file?: string;
  /** Without one, `TRACEMARK_FILTER` and `setFilter()` govern. */
  filter?: Filter;
  /** `'ring'` keeps only the newest events, in memory, until they are saved. */
  mode?: 'stream' | 'ring';
  /** The size of the ring (32), or else of each thread's queue (8). */
  bufferSizeMb?: number;
  /** Rolls over to numbered files, each of which opens alone. */
  maxFileSizeMb?: number;
  compress?: boolean;
  /** What a thread does when its queue is full. Files default to `'wait'`, and `traced` to `'drop'`. */
  whenFull?: 'wait' | 'drop';
  /** `false` leaves signals alone, at the price of the last events before a signal or a crash. */
  signalHooks?: boolean;
  /** The names of the sources from `dataSource()` to enable. */
  dataSources?: readonly string[];
  /** Adds garbage collections, event-loop stalls, memory, CPU use, and `performance` marks and measures. */
  runtime?: boolean;
  /** Adds the NVTX annotations of native libraries that make their first NVTX call after the start. */
  captureNvtx?: boolean;
  /** Adds the ROCTX annotations of native libraries. */
  captureRoctx?: boolean;
}

export interface SessionResult {
  /** The absolute path. Undefined for a system session. */
  file: string | undefined;
  /** The ranges, marks and counter samples that were written. */
  events: number;
  /** Those that were lost, or overwritten in a ring. */
  dropped: number;
  /** With `maxFileSizeMb`, every file in order. */
  files?: string[];
  /** Why the recording stopped early, if it did. */
  error?: Error;
}

/** An `AbortSignal`, for programs that have the types of neither Node nor the DOM. */
interface Abortable {
  readonly aborted: boolean;
}

/** A timeout in milliseconds, an `AbortSignal`, or both. */
export type WaitLimit = number | Abortable | { timeout?: number; signal?: Abortable };

/** A data source's part in one recording. */
export interface DataSourceInstance {
  /** The encoded `DataSourceConfig` that enabled it. */
  readonly config: Uint8Array;
  /** Takes one encoded `TracePacket`, and returns whether it was written. It never throws. */
  readonly write: (packet: Uint8Array) => boolean;
}

/** Each is called once for each recording, on the thread that registered the source. */
export interface DataSourceCallbacks {
  onSetup?: (instance: DataSourceInstance) => unknown;
  onStart?: (instance: DataSourceInstance) => unknown;
  /** May still write. `traced` waits up to two seconds for a returned promise. */
  onStop?: (instance: DataSourceInstance) => unknown;
}

export interface DataSource {
  /** Whether any recording has started it. */
  readonly enabled: boolean;
  /** Writes to every such recording, and returns whether any took it. It never throws. */
  readonly write: (packet: Uint8Array) => boolean;
}
