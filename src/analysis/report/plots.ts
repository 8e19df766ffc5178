import { summaryLabel } from '../read/labels.js';
import { describeProcess, describeThread, type Label, type Track, type TraceEvent } from '../read/model.js';
import type { Listener, Slice } from '../read/slices.js';
import { compareTracks } from '../stats/ranges.js';
import { Series } from '../stats/series.js';
import type { Named } from '../types.js';
import type { Line, Plot } from './data.js';

export const maxPlots = 200;
const maxLinesPerPlot = 16;
const pointsPerLine = 400;

export const nameKey = ({ category, name }: Named): string => JSON.stringify([category, name]);

function toLine(name: string, series: Series, origin: number): Line {
  const buckets = series.buckets();
  const column = (key: 'min' | 'mean' | 'max') => buckets.map((bucket) => Number(bucket[key].toPrecision(5)));
  const time = buckets.map((bucket) => Math.round(bucket.time - origin));
  return { name, time, min: column('min'), mean: column('mean'), max: column('max') };
}

/** How long some ranges took, against when they started. */
export class DurationPlots implements Listener {
  private readonly byName: Map<string, { range: Named; series: Series }>;
  private readonly byLabel: (Series | null | undefined)[] = [];

  constructor(ranges: Named[]) {
    this.byName = new Map(ranges.map((range) => [nameKey(range), { range, series: new Series(pointsPerLine) }]));
  }

  call(slice: Slice): void {
    this.seriesOf(slice.label)?.add((slice.firstPart ?? slice).start, slice.callTime);
  }

  plots(origin: number): Plot[] {
    return [...this.byName.values()].map(({ range, series }) => ({
      title: range.name ?? '',
      unit: 'ns',
      lines: [toLine('duration', series, origin)],
    }));
  }

  private seriesOf(label: Label): Series | null {
    const known = this.byLabel[label.id];
    if (known !== undefined) return known;
    return (this.byLabel[label.id] = this.byName.get(nameKey(summaryLabel(label)))?.series ?? null);
  }
}

/** A plot for each counter name, with a line for each process or thread that has such a counter. */
export class CounterPlots implements Listener {
  hiddenTracks = 0;
  private readonly byName = new Map<string | null, { track: Track; series: Series }[]>();
  private readonly byTrack: (Series | null | undefined)[] = [];

  counter({ track, time, value }: TraceEvent): void {
    let series = this.byTrack[track.index];
    if (series === undefined) series = this.byTrack[track.index] = this.newSeries(track);
    series?.add(time, value);
  }

  plots(origin: number): Plot[] {
    const sorted = [...this.byName].sort(([a], [b]) => ((a ?? '') < (b ?? '') ? -1 : 1));
    return sorted.map(([name, lines]) => ({
      title: name ?? '',
      unit: lines[0]?.track.counter?.unit ?? null,
      lines: lines
        .sort((a, b) => compareTracks(a.track, b.track))
        .map(({ track, series }) => {
          return toLine(describeThread(track.thread) ?? describeProcess(track.process) ?? 'value', series, origin);
        }),
    }));
  }

  private newSeries(track: Track): Series | null {
    const lines = this.byName.get(track.name) ?? [];
    if (lines.length === maxLinesPerPlot || (lines.length === 0 && this.byName.size === maxPlots)) {
      this.hiddenTracks++;
      return null;
    }
    const series = new Series(pointsPerLine);
    this.byName.set(track.name, [...lines, { track, series }]);
    return series;
  }
}
