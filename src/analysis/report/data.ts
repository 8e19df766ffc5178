// What a report page is given to draw. Times are nanoseconds from the trace's first event.
import type { CounterStats, Named, RangeStats } from '../types.js';

/** Columns of equal length. A point stands for all the samples near its time. */
export interface Line {
  name: string;
  time: number[];
  min: number[];
  mean: number[];
  max: number[];
}

export interface Plot {
  title: string;
  unit: string | null;
  lines: Line[];
}

/** In depth-first order. */
export interface FlameNode {
  /** An index into the report's labels. */
  label: number;
  depth: number;
  count: number;
  total: number;
  self: number;
}

interface OverviewGroup {
  name: string;
  /** Four numbers for each block: the gap since the block before, its duration, its label, and its count of slices. */
  rows: number[][];
}

export interface ReportData {
  title: string;
  duration: number;
  processes: number;
  threads: number;
  calls: number;
  warnings: string[];
  findings: string[];
  /** Why some questions went unanswered. */
  lackingData: string[];
  /** What was left out to keep the page small. */
  omissions: string[];
  labels: Named[];
  ranges: RangeStats[];
  counters: CounterStats[];
  flame: FlameNode[];
  overview: OverviewGroup[];
  durationPlots: Plot[];
  counterPlots: Plot[];
}
