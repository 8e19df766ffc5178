import { noLabel, otherLabels, summaryLabel } from '../read/labels.js';
import { describeProcess, describeThread, isMainThread, type Label, processLabel, type Track } from '../read/model.js';
import type { Listener, Slice } from '../read/slices.js';
import type { Located, RangeStats, StatsOptions } from '../types.js';
import { Distribution } from './distribution.js';

export const maxRows = 100_000;

class Row {
  total = 0;
  self = 0;
  unfinished = 0;
  readonly calls = new Distribution();
  readonly children = new Map<number, Row>();

  /** Rows with the same `path` are one range, or one place in the tree, on different threads or processes. */
  constructor(
    readonly label: Label,
    readonly path: number,
  ) {}

  addCall(total: number, self: number): void {
    this.total += total;
    this.self += self;
    this.calls.add(total);
  }
}

/** The parts of a split range that followed one another in one row. */
interface Stay {
  row: Row;
  total: number;
  self: number;
}

/** Where a track's figures go when they are split by thread or by process. */
export function groupKey({ thread, process }: Track, by: StatsOptions['by']): number {
  if (by === 'thread' && thread) return -thread.index;
  return by && process ? process.index : 0;
}

export function describeGroup({ thread, process }: Track, by: StatsOptions['by']): Partial<Located> {
  if (by === 'thread') return { process: describeProcess(process), thread: describeThread(thread) };
  return by ? { process: describeProcess(process) } : {};
}

/** Sums up slices by name, and optionally by thread, by process and by place in the call tree. */
export class RangeTable implements Listener {
  /** Whether some ranges went under "(other names)". */
  hasOverflowed = false;
  private readonly groups = new Map<number, { track: Track; root: Row }>();
  /** For each track, its group's root and then the rows of its open slices. */
  private readonly stacks: (Row[] | undefined)[] = [];
  private readonly paths = new Map<string, number>();
  /** The split ranges that are under way, by their first slice. */
  private readonly stays = new Map<Slice, Stay>();
  private rowCount = 0;

  constructor(private readonly options: StatsOptions = {}) {}

  end(slice: Slice): void {
    const { tree } = this.options;
    const row = this.rowOf(tree ? slice : (slice.firstPart ?? slice));
    if (tree) this.stackOf(slice.track).length = slice.depth + 1;
    if (slice.continues || slice.isContinuation) this.addPart(slice, row);
    else if (!slice.isFinished) row.unfinished++;
    else if (tree && this.stackOf(slice.track)[slice.depth] === row) row.self += slice.selfTime;
    else row.addCall(slice.duration, slice.selfTime);
  }

  rows(): RangeStats[] {
    const { by, tree } = this.options;
    for (const { row } of this.stays.values()) row.unfinished++;
    this.stays.clear();
    const listed: { row: Row; track: Track; depth: number }[] = [];
    const list = (parent: Row, track: Track, depth: number) => {
      for (const row of [...parent.children.values()].sort((a, b) => b.total - a.total)) {
        listed.push({ row, track, depth });
        list(row, track, depth + 1);
      }
    };
    const groups = [...this.groups.values()].sort((a, b) => compareTracks(a.track, b.track));
    for (const { root, track } of groups) list(root, track, 0);

    const peers = Array.from({ length: this.paths.size }, () => ({ total: 0, count: 0 }));
    const peersOf = (row: Row) => peers[row.path] ?? { total: 0, count: 0 };
    for (const { row } of listed) {
      peersOf(row).total += row.total;
      peersOf(row).count++;
    }
    if (!tree) listed.sort((a, b) => peersOf(b.row).total - peersOf(a.row).total || a.row.path - b.row.path);

    return listed.map(({ row, track, depth }) => {
      const { total, count } = peersOf(row);
      return {
        name: row.label.name,
        category: row.label.category,
        ...describeGroup(track, by),
        ...(tree && { depth }),
        ...figuresOf(row),
        ...(by && { imbalance: total > 0 ? row.total / (total / count) : null }),
      };
    });
  }

  /** In the tree, a range that moves counts in both places, so that children fit inside their parents. */
  private addPart(slice: Slice, row: Row): void {
    const first = slice.firstPart ?? slice;
    const count = (stay: Stay) => {
      if (slice.hasItsStart) stay.row.addCall(stay.total, stay.self);
    };
    const earlier = this.stays.get(first);
    if (earlier && earlier.row !== row) count(earlier);
    const stay = earlier?.row === row ? earlier : { row, total: 0, self: 0 };
    stay.total += slice.duration;
    stay.self += slice.selfTime;
    this.stays.set(first, stay);
    if (slice.continues || !slice.isFinished) return;
    this.stays.delete(first);
    count(stay);
  }

  private rowOf(slice: Slice): Row {
    const stack = this.stackOf(slice.track);
    if (!this.options.tree) return this.childOf(stack[0] as Row, slice.label);
    const parent = () => (slice.parent ? this.rowOf(slice.parent) : (stack[0] as Row));
    return stack[slice.depth + 1] ?? (stack[slice.depth + 1] = this.childOf(parent(), slice.label));
  }

  private stackOf(track: Track): Row[] {
    const stack = this.stacks[track.index];
    if (stack) return stack;
    const key = groupKey(track, this.options.by);
    const group = this.groups.get(key) ?? { track, root: new Row(noLabel, -1) };
    this.groups.set(key, group);
    return (this.stacks[track.index] = [group.root]);
  }

  private childOf(parent: Row, wanted: Label): Row {
    const known = parent.children.get(wanted.id);
    if (known) return known;
    const isFull = this.rowCount >= maxRows;
    // Once the tree is full, a row of other names also stands for everything beneath it.
    if (isFull && parent.label === otherLabels) return parent;
    const label = isFull ? otherLabels : summaryLabel(wanted);
    this.hasOverflowed ||= label === otherLabels;
    const other = parent.children.get(label.id);
    if (other) return other;

    const pathKey = `${parent.path} ${label.id}`;
    const row = new Row(label, this.paths.get(pathKey) ?? this.paths.size);
    this.paths.set(pathKey, row.path);
    parent.children.set(label.id, row);
    this.rowCount++;
    return row;
  }
}

function figuresOf({ total, self, calls, unfinished }: Row) {
  const ofOneCall = (value: number) => (calls.count > 0 ? value : null);
  return {
    count: calls.count,
    total,
    self,
    mean: ofOneCall(Math.round(total / calls.count)),
    median: ofOneCall(calls.percentile(50)),
    p95: ofOneCall(calls.percentile(95)),
    p99: ofOneCall(calls.percentile(99)),
    max: ofOneCall(calls.max),
    unfinished,
  };
}

const rankOf = ({ process }: Track) => Number(processLabel(process, 'rank') ?? -1);

/** By rank, then process, then thread, with what belongs to no thread last. */
export function compareTracks(a: Track, b: Track): number {
  const threadOrder = ({ thread }: Track) => thread?.tid ?? Number.MAX_SAFE_INTEGER;
  const isMain = ({ thread }: Track) => Number(isMainThread(thread));
  return (
    rankOf(a) - rankOf(b) ||
    (a.process?.index ?? 0) - (b.process?.index ?? 0) ||
    isMain(b) - isMain(a) ||
    threadOrder(a) - threadOrder(b)
  );
}
