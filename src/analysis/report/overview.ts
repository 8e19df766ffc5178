import { summaryLabel } from '../read/labels.js';
import { describeProcess, describeThread, type Label, type Track } from '../read/model.js';
import type { Listener, Slice } from '../read/slices.js';
import type { Reading } from '../read/source.js';
import { compareTracks } from '../stats/ranges.js';

export const maxBlocks = 120_000;
const maxGroups = 256;
const maxRowsPerGroup = 12;

/** A slice, or a run of short ones that goes by the name of its longest. */
export interface Block {
  start: number;
  end: number;
  label: Label;
  longest: number;
  count: number;
}

interface Group {
  name: string;
  track: Track;
  rows: Block[][];
}

/** A timeline of bounded size: exact while it fits, and coarser as the trace grows. */
export class Overview implements Listener {
  /** Slices on threads, lanes or depths for which there was no room. */
  hiddenSlices = 0;
  private readonly groupsByKey = new Map<string, Group>();
  /** For each track, its rows by depth. Null where there was no room. */
  private readonly rowsByTrack: ((Block[] | null | undefined)[] | undefined)[] = [];
  private resolution = 0;
  private blockCount = 0;

  constructor(private readonly reading: Reading) {}

  end(slice: Slice): void {
    const rows = (this.rowsByTrack[slice.track.index] ??= []);
    let row = rows[slice.depth];
    if (row === undefined) row = rows[slice.depth] = this.newRow(slice, rows);
    if (!row) {
      this.hiddenSlices++;
      return;
    }
    const { start, end, duration } = slice;
    this.append(row, { start, end, label: summaryLabel(slice.label), longest: duration, count: 1 });
    if (this.blockCount > 2 * maxBlocks) this.coarsenTo(maxBlocks);
  }

  groups(): Group[] {
    return [...this.groupsByKey.values()].sort((a, b) => compareTracks(a.track, b.track));
  }

  coarsenTo(blocks: number): void {
    const duration = this.reading.end - this.reading.start;
    while (this.blockCount > blocks && this.resolution <= duration) {
      this.resolution = Math.max(1.5 * this.resolution, duration / 2 ** 22, 1);
      this.blockCount = 0;
      for (const row of [...this.groupsByKey.values()].flatMap(({ rows }) => rows)) {
        for (const block of row.splice(0)) this.append(row, block);
      }
    }
  }

  private append(row: Block[], block: Block): void {
    const last = row.at(-1);
    if (!last || block.end - last.start > this.resolution) {
      row.push(block);
      this.blockCount++;
      return;
    }
    last.end = block.end;
    last.count += block.count;
    if (block.longest > last.longest) [last.label, last.longest] = [block.label, block.longest];
  }

  private newRow({ track, depth }: Slice, rows: (Block[] | null | undefined)[]): Block[] | null {
    const isThread = track.isOwner && track.thread !== null;
    const ownName = isThread ? null : (track.name ?? 'overlapping ranges');
    const key = JSON.stringify([track.process?.index, track.thread?.index, track.parent?.name, ownName]);
    let group = this.groupsByKey.get(key);
    if (!group) {
      if (this.groupsByKey.size === maxGroups) return null;
      const process = this.reading.processes.length > 1 ? describeProcess(track.process) : null;
      const name = [process, describeThread(track.thread), ownName].filter((part) => part !== null).join(' › ');
      this.groupsByKey.set(key, (group = { name, track, rows: [] }));
    }
    // Inner slices end first, but their rows belong below those of the outer ones.
    for (let level = 0; level <= depth; level++) {
      if (rows[level] !== undefined) continue;
      const row = group.rows.length < maxRowsPerGroup ? [] : null;
      if (row) group.rows.push(row);
      rows[level] = row;
    }
    return rows[depth] ?? null;
  }
}
