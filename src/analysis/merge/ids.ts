import { randomBytes } from 'node:crypto';

// No real pid is this large, and the last seven digits still show the original.
const pidStep = 10_000_000;
const maxPid = 2 ** 31 - 1;

/** The ids that the merged trace has given out. */
export class TakenIds {
  sequences = 0;
  readonly pids = new Set<number>();
  readonly uuids = new Set<bigint>();
}

/** One writer's pids and track uuids. Each stays as it is, unless another writer has it already. */
export class WriterIds {
  /** Until a uuid has changed, events can be copied without a look inside. */
  hasChangedUuids = false;
  private readonly pids = new Map<string, number>();
  private readonly uuids = new Map<bigint, bigint>();

  constructor(private readonly taken: TakenIds) {}

  newSequence(): number {
    return ++this.taken.sequences;
  }

  pid(original: number, machine: number): number {
    let pid = this.pids.get(`${machine} ${original}`);
    if (pid !== undefined) return pid;
    pid = original;
    while (this.taken.pids.has(pid)) pid += pid + 2 * pidStep <= maxPid ? pidStep : 1;
    this.taken.pids.add(pid);
    this.pids.set(`${machine} ${original}`, pid);
    return pid;
  }

  uuid(original: bigint): bigint {
    // Zero is the root of all tracks.
    let uuid = original === 0n ? 0n : this.uuids.get(original);
    if (uuid !== undefined) return uuid;
    uuid = original;
    while (this.taken.uuids.has(uuid)) uuid = randomBytes(8).readBigUInt64LE() >> 1n;
    this.hasChangedUuids ||= uuid !== original;
    this.taken.uuids.add(uuid);
    this.uuids.set(original, uuid);
    return uuid;
  }
}
