import { FlowCollector } from '../findings/flow-latency.js';
import { MainThreadTime } from '../findings/hot-spots.js';
import { MemoryCollector } from '../findings/memory-growth.js';
import { defaultLimit } from '../findings/rows.js';
import { CallCollector } from '../findings/slow-steps.js';
import { StallCollector } from '../findings/stalls.js';
import { describeLoss, lossCounterNames } from '../read/caveats.js';
import { maxLabels } from '../read/labels.js';
import type { Reading } from '../read/source.js';
import type { Stats, StatsOptions } from '../types.js';
import { counted, formatNumber, shorten } from '../units.js';
import { CounterTable, MarkTable } from './counters.js';
import { maxRows, RangeTable } from './ranges.js';

/** Everything that one pass gathers for the summary and the findings. */
export const createSurvey = () => ({
  ranges: new RangeTable(),
  counters: new CounterTable(),
  marks: new MarkTable(),
  mainThreads: new MainThreadTime(),
  calls: new CallCollector(defaultLimit),
  stalls: new StallCollector(defaultLimit),
  memory: new MemoryCollector(),
  flows: new FlowCollector(),
});

export type Survey = ReturnType<typeof createSurvey> & { reading: Reading };

/** What bears on every answer: loss, and what was not understood. */
export const surveyWarnings = ({ reading, counters }: Survey): string[] => [
  ...describeLoss(counters.peaks()),
  ...reading.caveats.messages(),
];

export function toStats(survey: Survey, table: RangeTable, by: StatsOptions['by']): Stats {
  const { reading, counters, marks } = survey;
  const ranges = table.rows();
  const warnings = surveyWarnings(survey);

  const open = ranges.filter(({ unfinished }) => unfinished > 0);
  if (open.length > 0) {
    const names = [...new Set(open.map(({ name }) => shorten(name ?? '', 60)))];
    const count = open.reduce((sum, { unfinished }) => sum + unfinished, 0);
    const list = names.slice(0, 5).join(', ') + (names.length > 5 ? ', …' : '');
    warnings.push(`The trace ends with ${counted(count, 'unfinished range')}, left out of the times: ${list}.`);
  }
  if (table.hasOverflowed) {
    const limits = `${formatNumber(maxLabels)} names or ${formatNumber(maxRows)} rows`;
    warnings.push(`Past ${limits}, ranges are summed as "(other names)". Put what varies in a payload.`);
  }

  return {
    duration: reading.end - reading.start,
    processes: reading.processes.length,
    threads: reading.threads.length,
    ranges,
    counters: counters.rows(by).filter(({ name }) => !lossCounterNames.includes(name ?? '')),
    marks: marks.rows(),
    warnings,
  };
}
