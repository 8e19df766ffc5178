import {
  argOf,
  describeProcess,
  describeThread,
  isMainThread,
  processLabel,
  type Thread,
  type TraceEvent,
} from '../read/model.js';
import type { Listener, Slice } from '../read/slices.js';
import type { Reading } from '../read/source.js';
import type { Answer, Stall } from '../types.js';
import { answer, Best, lacking } from './rows.js';
import type { Question, Window } from './windows.js';

export class StallCollector implements Listener {
  /** Whether the runtime was recorded at all, which tells "no stalls" from "not looked for". */
  sawRuntime = false;
  readonly longest: Best<Slice>;

  constructor(readonly limit: number) {
    this.longest = new Best(limit, (slice) => slice.duration);
  }

  end(slice: Slice): void {
    if (slice.label.category !== 'node.loop') return;
    this.sawRuntime = true;
    if (slice.duration > this.longest.threshold) this.longest.add(slice);
  }

  counter({ track }: TraceEvent): void {
    this.sawRuntime ||= track.name === 'resident memory';
  }
}

function stalledThread({ args, track }: Slice, { threads }: Reading): Thread | null {
  const tid = argOf(args, 'debug.tid');
  const own = threads.filter(({ process }) => process.index === track.process?.index);
  // Merging may renumber a main thread, but no other.
  const formerPid = processLabel(track.process, 'pid');
  return own.find((thread) => thread.tid === tid || (isMainThread(thread) && formerPid === String(tid))) ?? null;
}

export function stalls(collector: StallCollector, reading: Reading, limit: number): Question<Answer<Stall>> {
  if (!collector.sawRuntime) {
    const missing = 'The trace has no runtime events. Record with --runtime, or the session option `runtime`.';
    return { windows: [], answer: () => lacking(missing) };
  }
  const { rows, isTruncated } = answer(collector.longest.items(), limit);
  const found = rows.map((slice) => {
    const thread = stalledThread(slice, reading);
    const covers: Window['covers'] = (track) => thread !== null && track.thread?.index === thread.index;
    return { slice, thread, window: { start: slice.start, end: slice.end, covers } };
  });
  return {
    windows: found.map(({ window }) => window),
    answer: (measured) => ({
      rows: found.map(({ slice, thread, window }) => {
        const [running] = [...(measured.get(window)?.values() ?? [])]
          .filter(({ label, time }) => time > 0 && label.category !== 'node.loop')
          .sort((a, b) => b.time - a.time);
        return {
          process: describeProcess(slice.track.process),
          thread: describeThread(thread),
          start: slice.start - reading.start,
          duration: slice.duration,
          range: running?.label.name ?? null,
          rangeTime: running?.time ?? 0,
        };
      }),
      isTruncated,
      missing: null,
    }),
  };
}
