import { summaryLabel } from '../read/labels.js';
import type { Label, Track } from '../read/model.js';
import type { Listener, Slice } from '../read/slices.js';
import type { Source } from '../read/source.js';

/** A stretch of time on some tracks. */
export interface Window {
  readonly start: number;
  readonly end: number;
  covers(track: Track): boolean;
}

/** Self time by label id. */
export type Breakdown = Map<number, { label: Label; time: number }>;

/** A question that can be answered once it is known what ran in some windows. */
export interface Question<Result> {
  windows: Window[];
  answer(measured: Map<Window, Breakdown>): Result;
}

interface TrackWindows {
  windows: Window[];
  /** A stretch that no window touches. Most slices fall in the same one as the slice before. */
  gapStart: number;
  gapEnd: number;
}

class WindowMeter implements Listener {
  readonly breakdowns: Map<Window, Breakdown>;
  private readonly byTrack: (TrackWindows | undefined)[] = [];

  constructor(private readonly windows: Window[]) {
    this.breakdowns = new Map(windows.map((window) => [window, new Map() as Breakdown]));
  }

  end(slice: Slice): void {
    const { track, start, end } = slice;
    const state = (this.byTrack[track.index] ??= {
      windows: this.windows.filter((window) => window.covers(track)),
      gapStart: 0,
      gapEnd: -Infinity,
    });
    if (start >= state.gapStart && end <= state.gapEnd) return;

    state.gapStart = -Infinity;
    state.gapEnd = Infinity;
    for (const window of state.windows) {
      if (window.start >= end) state.gapEnd = Math.min(state.gapEnd, window.start);
      else state.gapStart = Math.max(state.gapStart, window.end);
      const overlap = Math.min(end, window.end) - Math.max(start, window.start);
      if (overlap <= 0) continue;
      this.credit(window, slice.label, overlap);
      if (slice.parent) this.credit(window, slice.parent.label, -overlap);
    }
  }

  private credit(window: Window, label: Label, time: number): void {
    const breakdown = this.breakdowns.get(window);
    const entry = breakdown?.get(label.id);
    if (entry) entry.time += time;
    else breakdown?.set(label.id, { label: summaryLabel(label), time });
  }
}

/** Reads the trace again, to find what ran in windows that only the first reading could pick. */
export async function measureWindows(source: Source, windows: Window[]): Promise<Map<Window, Breakdown>> {
  if (windows.length === 0) return new Map();
  const { meter } = await source.play(() => ({ meter: new WindowMeter(windows) }));
  return meter.breakdowns;
}

export async function ask<Result>(source: Source, question: Question<Result>): Promise<Result> {
  return question.answer(await measureWindows(source, question.windows));
}
