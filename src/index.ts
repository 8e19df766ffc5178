import { domains } from './annotate/annotator.js';
import { cleanName } from './annotate/names.js';
import { applyFilter } from './filter.js';
import { addon, native } from './native.js';
import { startFromEnvironment } from './session/environment.js';
import type { Annotator, CategoryOptions, Filter } from './types.js';

export { dataSource } from './session/data-source.js';
export { TracingSession } from './session/tracing-session.js';
export type {
  DataSource,
  DataSourceCallbacks,
  DataSourceInstance,
  SessionOptions,
  SessionResult,
} from './session/types.js';
export { type BackendStatus, type Status, status } from './status.js';
export type {
  Annotator,
  CategoryOptions,
  Counter,
  CounterOptions,
  EndOptions,
  EventOptions,
  Filter,
  PreparedRange,
  RangeHandle,
  Track,
  TrackOptions,
} from './types.js';

/** The annotator for a program or a library. The same name gives the same annotator. */
export function domain(name: string, options?: CategoryOptions): Annotator {
  return domains.declare(name, options);
}

/** Sets the filter for NVTX, ROCTX, atrace and sessions that have none of their own. No argument clears it. */
export function setFilter(filter: Filter = ''): void {
  applyFilter(filter);
}

/** Names the calling thread in traces and profilers. */
export function setThreadName(name: string): void {
  native.setThreadName(cleanName(name));
}

/** A new id for the options `flow` and `endFlow`. It can be posted to a worker. */
export function flowId(): number {
  return native.flowId();
}

/** The trace's clock, in nanoseconds, for the option `timestamp`. */
export function now(): bigint {
  return native.now();
}

/** Has rocprofv3 stop collecting. Returns false, and does nothing, where no profiler can be paused. */
export function pauseProfiler(): boolean {
  return addon?.setProfilerPaused(true) ?? false;
}

/** Has rocprofv3 collect again. Returns false, and does nothing, where no profiler can be paused. */
export function resumeProfiler(): boolean {
  return addon?.setProfilerPaused(false) ?? false;
}

startFromEnvironment();
