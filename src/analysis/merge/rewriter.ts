import { clockId, Clocks, isPrivateClock, readSnapshot, type Snapshot } from '../read/clocks.js';
import {
  bookkeepingFields,
  clockTag,
  defaultsTag,
  eventTag,
  packetTag,
  processTag,
  sequenceFlag,
  snapshotTag,
  systemDataFields,
  threadTag,
  trackTag,
} from '../read/tags.js';
import type { WireReader } from '../read/wire.js';
import { Message, type PacketWriter, rewrite } from './bytes.js';
import type { WriterIds } from './ids.js';

const eventUuidTags: number[] = [eventTag.trackUuid, eventTag.extraCounterUuid, eventTag.extraDoubleCounterUuid];
const firstPacketField = 87;

export const clockReading = (id: number, value: bigint): Message =>
  new Message().integer(clockTag.id, id).integer(clockTag.timestamp, value);

/** Moves one file's packets onto the merged clock, under ids that no other file uses. */
export class Rewriter {
  /** Kinds of data that could not be moved. */
  readonly leftOut = new Set<string>();
  private readonly clocks = new Clocks();
  private readonly sequences = new Map<number, { id: number; defaultClock: number }>();
  private readonly packet = new Message();

  /** `shift` is added to times on the file's own clock. */
  constructor(
    private readonly shift: bigint,
    private readonly ids: WriterIds,
    private readonly output: PacketWriter,
  ) {}

  readonly readPacket = (reader: WireReader): void => {
    const { packet } = this;
    packet.length = 0;
    let sequenceId = 0;
    let machine = 0;
    let clock = -1;
    let timeAt = 0;
    let timeEnd = 0;
    let descriptorAt = 0;
    let defaultClock: number | undefined;
    let snapshot: Snapshot | undefined;

    while (reader.pos < reader.len) {
      const start = reader.pos;
      const tag = reader.uint32();
      if (tag === packetTag.sequenceId) sequenceId = reader.uint32();
      else if (tag === packetTag.timestamp) {
        reader.varint();
        timeAt = start;
        timeEnd = reader.pos;
      } else if (tag === packetTag.trackEvent) {
        if (this.ids.hasChangedUuids) packet.message(tag, this.rewriteEvent(reader));
        else this.copyField(reader, tag, start);
      } else if (tag === packetTag.clockId) clock = reader.uint32();
      else if (tag === packetTag.machineId) machine = reader.uint32();
      else if (tag === packetTag.clockSnapshot) snapshot = readSnapshot(reader);
      else if (tag === packetTag.sequenceFlags) {
        const flags = reader.uint32();
        if (flags & sequenceFlag.stateCleared) defaultClock ??= 0;
        packet.integer(tag, flags);
      } else if (tag === packetTag.defaults) {
        defaultClock = 0;
        const defaults = rewrite(reader, (tag, copy) => {
          if (tag === defaultsTag.clockId) copy.integer(tag, (defaultClock = reader.uint32()));
          else if (tag === defaultsTag.trackEvent) copy.message(tag, this.rewriteEvent(reader));
        });
        packet.message(tag, defaults);
      } else if (tag === packetTag.trackDescriptor) {
        descriptorAt = reader.pos;
        reader.skipField(tag);
      } else {
        this.copyField(reader, tag, start);
      }
    }

    const key = machine === 0 ? sequenceId : machine * 2 ** 32 + sequenceId;
    let sequence = this.sequences.get(key);
    if (!sequence) this.sequences.set(key, (sequence = { id: this.ids.newSequence(), defaultClock: 0 }));
    sequence.defaultClock = defaultClock ?? sequence.defaultClock;
    if (snapshot) this.addSnapshot(snapshot);
    if (descriptorAt) {
      reader.pos = descriptorAt;
      packet.message(packetTag.trackDescriptor, this.rewriteDescriptor(reader, machine));
    }
    if (packet.length === 0) return;

    const timeClock = clock < 0 ? sequence.defaultClock : clock;
    if (timeEnd && isPrivateClock(timeClock)) {
      // Such a time counts from its sequence's snapshot, which has moved already.
      packet.copy(reader.buf, timeAt, timeEnd);
      if (clock >= 0) packet.integer(packetTag.clockId, clock);
    } else if (timeEnd) {
      reader.pos = timeAt;
      reader.uint32();
      const time = this.mergedTime(timeClock, reader.unsignedBig());
      if (time !== undefined) packet.integer(packetTag.timestamp, time).integer(packetTag.clockId, clockId.boottime);
    }
    this.output.add(packet.integer(packetTag.sequenceId, sequence.id));
  };

  private copyField(reader: WireReader, tag: number, start: number): void {
    reader.skipField(tag);
    if (tag !== packetTag.trackEvent) {
      const field = tag >>> 3;
      const systemData = systemDataFields.get(field);
      if (systemData) return void this.leftOut.add(systemData);
      // What traced says of one recording is untrue of the whole, except for what it lost.
      if (bookkeepingFields.has(field) && tag !== packetTag.traceStats && field !== firstPacketField) return;
    }
    this.packet.copy(reader.buf, start, reader.pos);
  }

  private mergedTime(clock: number, value: bigint): bigint | undefined {
    const time = this.clocks.timeOf(clock, Number(value >> 32n), Number(value & 0xffffffffn), []);
    if (!Number.isFinite(time)) return void this.leftOut.add('times on unknown clocks');
    return BigInt.asUintN(64, this.clocks.origin + BigInt(time) + this.shift);
  }

  /** Keeps only what ties private clocks to the merged one. Shared clocks differ from host to host. */
  private addSnapshot(snapshot: Snapshot): void {
    this.clocks.addSnapshot(snapshot, []);
    const own = snapshot.readings.filter(({ id }) => isPrivateClock(id));
    const known = this.clocks.knownReading(snapshot);
    const time = known && own.length > 0 ? this.mergedTime(known.id, known.value) : undefined;
    if (time === undefined) return;
    const moved = new Message().message(snapshotTag.clock, clockReading(clockId.boottime, time));
    for (const { id, value, isIncremental, nanosecondsPerUnit } of own) {
      const reading = clockReading(id, value).integer(clockTag.isIncremental, Number(isIncremental));
      moved.message(snapshotTag.clock, reading.integer(clockTag.unit, nanosecondsPerUnit));
    }
    this.packet.message(packetTag.clockSnapshot, moved);
  }

  private rewriteEvent(reader: WireReader): Message {
    return rewrite(reader, (tag, copy) => {
      if (eventUuidTags.includes(tag)) copy.integer(tag, this.ids.uuid(reader.unsignedBig()));
    });
  }

  private rewriteDescriptor(reader: WireReader, machine: number): Message {
    return rewrite(reader, (tag, copy) => {
      if (tag === trackTag.uuid || tag === trackTag.parentUuid) copy.integer(tag, this.ids.uuid(reader.unsignedBig()));
      else if (tag === trackTag.process) copy.message(tag, this.rewriteProcess(reader, machine));
      else if (tag === trackTag.thread) copy.message(tag, this.rewriteThread(reader, machine));
    });
  }

  private rewriteProcess(reader: WireReader, machine: number): Message {
    let original = 0;
    const process = rewrite(reader, (tag) => {
      if (tag === processTag.pid) original = reader.uint32();
    });
    const pid = this.ids.pid(original, machine);
    if (pid !== original) process.data(processTag.label, Buffer.from(`pid=${original}`));
    return process.integer(processTag.pid, pid);
  }

  private rewriteThread(reader: WireReader, machine: number): Message {
    let original = 0;
    let tid = 0n;
    const thread = rewrite(reader, (tag) => {
      if (tag === threadTag.pid) original = reader.uint32();
      else if (tag === threadTag.tid) tid = reader.unsignedBig();
    });
    const pid = this.ids.pid(original, machine);
    return thread.integer(threadTag.pid, pid).integer(threadTag.tid, tid === BigInt(original) ? pid : tid);
  }
}
