import { OpenTrace } from './trace.js';
import type { OpenOptions, Trace } from './types.js';

export type { Answer, CounterStats, Finding, OpenOptions, RangeStats, SqlValue, Stats, Trace } from './types.js';

/** Opens a trace file for questions. Failures are errors with a `code`, here and in every method. */
export function openTrace(file: string, options?: OpenOptions): Promise<Trace> {
  return OpenTrace.open(file, options);
}
