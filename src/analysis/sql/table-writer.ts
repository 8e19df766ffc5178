import type { Database } from 'node-sqlite3-wasm';
import type { Arg, TraceEvent } from '../read/model.js';
import type { Listener, Slice } from '../read/slices.js';
import type { Reading } from '../read/source.js';
import { Inserter } from './inserter.js';
import { TrackRows } from './track-rows.js';

interface SliceRow {
  id: number;
  trackId: number;
  parentId: number | null;
  depth: number;
}

const tableNames = ['_track', 'slice', 'counter', 'flow', 'args', 'process', 'thread', 'trace_bounds'] as const;

/** Fills the tables from events that come in time order. */
export class TableWriter implements Listener {
  private readonly tables: Record<(typeof tableNames)[number], Inserter>;
  private readonly tracks: TrackRows;
  private readonly open = new Map<Slice, SliceRow>();
  private readonly lastMarks = new Map<number, { time: number; row: SliceRow }>();
  /** For each open flow, the slice that it last passed. */
  private readonly flows = new Map<bigint, { id: number; start: number }>();
  private sliceCount = 0;
  private argSetCount = 0;
  /** The slice of the event just heard, which its flows attach to. */
  private currentId = 0;

  constructor(
    database: Database,
    private readonly origin: bigint,
  ) {
    const inserters = tableNames.map((name) => [name, new Inserter(database, name)]);
    this.tables = Object.fromEntries(inserters) as typeof this.tables;
    this.tracks = new TrackRows(this.tables._track);
  }

  begin(slice: Slice): void {
    const row = this.newRow(slice, slice.parent);
    this.open.set(slice, row);
    this.lastMarks.delete(row.trackId);
  }

  end(slice: Slice): void {
    const row = this.open.get(slice);
    if (!row) return;
    this.open.delete(slice);
    this.lastMarks.delete(row.trackId);
    if (row.depth === 0) this.tracks.release(slice.track, row.trackId);
    this.addSlice(row, slice, slice.start, slice.isFinished ? slice.duration : -1);
  }

  mark(event: TraceEvent, parent: Slice | null): void {
    const row = this.newRow(event, parent);
    if (row.depth === 0) this.tracks.release(event.track, row.trackId);
    // Trace processor nests a mark in the one before it, if both have the same track and time.
    const before = this.lastMarks.get(row.trackId);
    if (before?.time === event.time) Object.assign(row, { parentId: before.row.id, depth: before.row.depth + 1 });
    this.lastMarks.set(row.trackId, { time: event.time, row });
    this.addSlice(row, event, event.time, 0);
  }

  counter({ time, track, value }: TraceEvent): void {
    const { counter } = this.tables;
    counter.add(counter.count, this.timestamp(time), this.tracks.firstRow(track), value);
  }

  flow({ flows, time }: TraceEvent, slice: Slice | null): void {
    const { flow } = this.tables;
    const current = { id: this.currentId, start: slice?.start ?? time };
    for (const { id, isLast } of flows?.toSorted((a, b) => Number(a.isLast) - Number(b.isLast)) ?? []) {
      const from = this.flows.get(id);
      if (from) {
        // Trace processor points each step from the slice that began first.
        const [earlier, later] = from.start > current.start ? [current, from] : [from, current];
        flow.add(flow.count, earlier.id, later.id, BigInt.asIntN(64, id));
      }
      if (isLast) this.flows.delete(id);
      else this.flows.set(id, current);
    }
  }

  finish({ processes, threads, start, end }: Reading): void {
    for (const { index, pid, name, labels } of processes) {
      const args = labels.map((value, at): Arg => ({ key: `chrome.process_label[${at}]`, type: 'string', value }));
      this.tables.process.add(index, pid, name, this.addArgs(args));
    }
    for (const { index, tid, name, process } of threads) {
      this.tables.thread.add(index, tid, name, process.index, Number(tid === process.pid));
    }
    this.tables.trace_bounds.add(this.timestamp(start), this.timestamp(end));
    for (const table of Object.values(this.tables)) table.finish();
  }

  private newRow({ track, label }: Pick<Slice, 'track' | 'label'>, parent: Slice | null): SliceRow {
    const above = parent && this.open.get(parent);
    this.currentId = this.sliceCount++;
    if (!above) return { id: this.currentId, trackId: this.tracks.take(track, label.name), parentId: null, depth: 0 };
    return { id: this.currentId, trackId: above.trackId, parentId: above.id, depth: above.depth + 1 };
  }

  private addSlice(
    { id, trackId, parentId, depth }: SliceRow,
    { label, args }: Pick<Slice, 'label' | 'args'>,
    start: number,
    duration: number,
  ): void {
    this.currentId = id;
    const argSet = args && this.addArgs(args);
    const ts = this.timestamp(start);
    this.tables.slice.add(id, ts, duration, trackId, label.category, label.name, depth, parentId, argSet);
  }

  private addArgs(args: Arg[]): number | null {
    if (args.length === 0) return null;
    const table = this.tables.args;
    // Of equal keys, the last counts.
    const distinct = args.length === 1 ? args : new Map(args.map((arg) => [arg.key, arg])).values();
    for (const { key, type, value } of distinct) {
      const flatKey = key.replace(/\[\d+\]/g, '');
      const [text, real] = [type === 'string' ? value : null, type === 'real' ? value : null];
      table.add(table.count, this.argSetCount, flatKey, key, (text ?? real) === null ? value : null, text, real, type);
    }
    return this.argSetCount++;
  }

  private timestamp(time: number): bigint {
    return BigInt.asIntN(64, this.origin + BigInt(Math.round(time)));
  }
}
