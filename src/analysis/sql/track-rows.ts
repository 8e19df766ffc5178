import type { Track } from '../read/model.js';
import type { Inserter } from './inserter.js';

/** Sibling tracks that merge. They share as few rows as their overlaps allow. */
interface Group {
  readonly key: number;
  readonly ids: number[];
  readonly isBusy: boolean[];
  /** All slots before this one are busy. */
  searchFrom: number;
}

/** Gives tracks their rows in the `track` table, the way trace processor does. */
export class TrackRows {
  private readonly groups = new Map<string, Group>();
  private readonly groupByTrack = new Map<Track, Group>();
  private readonly slotById: number[] = [];

  constructor(private readonly table: Inserter) {}

  /** The row for an event that opens on `track` while nothing else is open there. It names a nameless track. */
  take(track: Track, eventName: string | null): number {
    const group = this.groupOf(track);
    const free = group.isBusy.indexOf(false, group.searchFrom);
    const slot = free < 0 ? this.addRow(track, group, eventName) : free;
    group.isBusy[slot] = true;
    group.searchFrom = slot + 1;
    return group.ids[slot] ?? 0;
  }

  release(track: Track, id: number): void {
    const group = this.groupOf(track);
    const slot = this.slotById[id] ?? 0;
    group.isBusy[slot] = false;
    group.searchFrom = Math.min(group.searchFrom, slot);
  }

  /** The row of a track that holds no slices itself: a counter, or a parent. */
  firstRow(track: Track): number {
    const group = this.groupOf(track);
    return group.ids[0] ?? group.ids[this.addRow(track, group)] ?? 0;
  }

  private groupOf(track: Track): Group {
    let group = this.groupByTrack.get(track);
    if (group) return group;
    track.place();
    const parent = parentOf(track);
    const place = parent ? this.groupOf(parent).key : `${track.process?.index ?? 0} ${track.thread?.index ?? 0}`;
    const key = isMerged(track) ? `${place} ${track.mergeKey ?? ''}` : `track ${track.index}`;
    group = this.groups.get(key) ?? { key: this.groups.size, ids: [], isBusy: [], searchFrom: 0 };
    this.groups.set(key, group);
    this.groupByTrack.set(track, group);
    return group;
  }

  private addRow(track: Track, group: Group, eventName: string | null = null): number {
    const { thread, process, counter, description } = track;
    const parent = parentOf(track);
    const parentId = parent && this.firstRow(parent);
    const isThread = track.isOwner && thread !== null;
    const scope = thread ? 'thread' : process ? 'process' : 'global';
    const kind = counter ? 'counter_' : isMerged(track) ? 'merged_' : '';
    const id = this.table.count;
    this.table.add(
      id,
      isThread ? null : (track.name ?? (track.isOwner ? null : eventName)),
      isThread ? 'thread_execution' : `${scope}_${kind}track_event`,
      parentId,
      thread?.index ?? null,
      thread ? null : (process?.index ?? null),
      Number(counter !== null),
      counter?.unit ?? null,
      description,
    );
    group.isBusy.push(false);
    return (this.slotById[id] = group.ids.push(id) - 1);
  }
}

const isMerged = (track: Track) => !track.isOwner && !track.counter && track.mergeKey !== null;

/** Threads and processes are not parents in the table, and neither is a track on a cycle. */
function parentOf(track: Track): Track | null {
  const { parent } = track;
  if (track.isOwner || !parent || parent.isOwner) return null;
  return track.ancestors().at(-1)?.parent ? null : parent;
}
