import { summaryLabel } from '../read/labels.js';
import { isMainThread, type Label } from '../read/model.js';
import type { Listener, Slice } from '../read/slices.js';
import type { Answer, HotSpot } from '../types.js';
import { answer, lacking } from './rows.js';

export class MainThreadTime implements Listener {
  private readonly byLabel: ({ label: Label; count: number; self: number } | undefined)[] = [];
  /** For each track, the span of its slices, or null if it is not a main thread. */
  private readonly spans: ({ start: number; end: number } | null | undefined)[] = [];

  end(slice: Slice): void {
    const { track, label } = slice;
    const start = slice.start + slice.overwrittenTime;
    let span = this.spans[track.index];
    if (span === undefined) {
      span = this.spans[track.index] = track.isOwner && isMainThread(track.thread) ? { start, end: start } : null;
    }
    if (!span) return;
    if (start < span.start) span.start = start;
    span.end = slice.end;
    const sums = (this.byLabel[label.id] ??= { label: summaryLabel(label), count: 0, self: 0 });
    if (!slice.isContinuation) sums.count++;
    sums.self += slice.selfTime;
  }

  hotSpots(limit: number): Answer<HotSpot> {
    const time = this.spans.reduce((sum, span) => sum + (span ? span.end - span.start : 0), 0);
    if (time === 0) return lacking('The trace has no ranges on a main thread. Annotate it with push, scope or run.');
    const rows = this.byLabel
      .filter((sums) => sums !== undefined)
      .map(({ label, count, self }) => ({
        name: label.name,
        category: label.category,
        count,
        self,
        share: self / time,
      }));
    return answer(
      rows.sort((a, b) => b.self - a.self),
      limit,
    );
  }
}
