import { ArgReader } from './args.js';
import type { Caveats } from './caveats.js';
import { Clocks, readSnapshot } from './clocks.js';
import { Labels } from './labels.js';
import { type Arg, eventType, type Track, type TraceEvent } from './model.js';
import { type InternedName, Sequence } from './sequence.js';
import {
  bookkeepingFields,
  bufferLossTags,
  eventTag,
  kernelEventsField,
  packetTag,
  sequenceFlag,
  systemDataFields,
  traceStatsTag,
} from './tags.js';
import { Tracks } from './tracks.js';
import type { WireReader } from './wire.js';

const maxSequences = 1_000_000;

/** Turns packets into events, in the order of the file. */
export class Decoder {
  readonly clocks = new Clocks();
  readonly tracks = new Tracks();
  hasKernelEvents = false;
  private readonly labels = new Labels();
  private readonly args: ArgReader;
  private readonly sequences = new Map<number, Sequence>();
  private lastSequenceKey = -1;
  private lastSequence = new Sequence();

  constructor(
    private readonly caveats: Caveats,
    private readonly emit: (event: TraceEvent) => void,
  ) {
    this.args = new ArgReader(caveats);
  }

  readonly readPacket = (reader: WireReader): void => {
    const start = reader.pos;
    if (!this.readPlainEvent(reader)) this.readAnyPacket(seek(reader, start));
  };

  /** Nearly every packet in a file is a time, the same sequence as before, and an event. Others change nothing here. */
  private readPlainEvent(reader: WireReader): boolean {
    const { buf, len } = reader;
    if (reader.pos >= len || buf[reader.pos++] !== packetTag.timestamp) return false;
    reader.varint();
    const { pos, high, low } = reader;
    const isPlain =
      buf[pos] === packetTag.sequenceId &&
      buf[pos + 1] === this.lastSequenceKey &&
      this.lastSequenceKey < 128 &&
      buf[pos + 2] === packetTag.trackEvent &&
      buf[pos + 3] === len - pos - 4 &&
      len - pos < 128;
    if (!isPlain) return false;
    const sequence = this.lastSequence;
    const time = this.clocks.timeOf(sequence.defaultClock, high >>> 0, low >>> 0, sequence.clocks);
    this.readEvent(seek(reader, pos + 3), sequence, time);
    return true;
  }

  private readAnyPacket(reader: WireReader): void {
    // Fields come in any order but take effect in a fixed one, so first find them all.
    let sequenceId = 0;
    let machine = 0;
    let flags = 0;
    let clock = -1;
    let hasTime = false;
    let timeHigh = 0;
    let timeLow = 0;
    let followsLoss = false;
    let eventAt = 0;
    let internedAt = 0;
    let defaultsAt = 0;
    let snapshotAt = 0;
    let descriptorAt = 0;
    while (reader.pos < reader.len) {
      const tag = reader.uint32();
      if (tag === packetTag.timestamp) {
        reader.varint();
        hasTime = true;
        timeHigh = reader.high;
        timeLow = reader.low;
      } else if (tag === packetTag.sequenceId) sequenceId = reader.uint32();
      else if (tag === packetTag.trackEvent) eventAt = skipMessage(reader);
      else if (tag === packetTag.sequenceFlags) flags = reader.uint32();
      else if (tag === packetTag.clockId) clock = reader.uint32();
      else if (tag === packetTag.internedData) internedAt = skipMessage(reader);
      else if (tag === packetTag.trackDescriptor) descriptorAt = skipMessage(reader);
      else if (tag === packetTag.defaults) defaultsAt = skipMessage(reader);
      else if (tag === packetTag.clockSnapshot) snapshotAt = skipMessage(reader);
      else if (tag === packetTag.previousPacketDropped) followsLoss = reader.bool();
      else if (tag === packetTag.machineId) machine = reader.uint32();
      else this.readOtherField(reader, tag);
    }

    const sequence = this.sequenceOf(machine === 0 ? sequenceId : machine * 2 ** 32 + sequenceId);
    if (followsLoss) {
      // traced also sets the flag on the first packet of every sequence.
      if (sequence.hasPackets) this.caveats.count('gap');
      sequence.isValid = false;
    }
    sequence.hasPackets = true;
    if (flags & sequenceFlag.stateCleared) sequence.clear();
    if (flags & sequenceFlag.needsState && !sequence.isValid) return this.caveats.count('skippedPacket');

    if (defaultsAt) sequence.readDefaults(seek(reader, defaultsAt), this.tracks);
    if (internedAt && sequence.isValid) sequence.readInterned(seek(reader, internedAt));
    if (snapshotAt) return this.clocks.addSnapshot(readSnapshot(seek(reader, snapshotAt)), sequence.clocks);
    if (clock < 0) clock = sequence.defaultClock;
    // Every timestamp moves an incremental clock on, whatever its packet holds.
    const time = hasTime ? this.clocks.timeOf(clock, timeHigh >>> 0, timeLow >>> 0, sequence.clocks) : NaN;
    if (descriptorAt) {
      const track = this.tracks.declare(seek(reader, descriptorAt), machine);
      if (track.isOwner && track.thread) sequence.threadTrack = track;
    }
    if (eventAt) this.readEvent(seek(reader, eventAt), sequence, time);
  }

  private sequenceOf(key: number): Sequence {
    if (key === this.lastSequenceKey) return this.lastSequence;
    let sequence = this.sequences.get(key);
    if (!sequence) {
      if (this.sequences.size === maxSequences) throw new RangeError('there are over a million packet sequences');
      this.sequences.set(key, (sequence = new Sequence()));
    }
    this.lastSequenceKey = key;
    return (this.lastSequence = sequence);
  }

  private readOtherField(reader: WireReader, tag: number): void {
    if (tag === packetTag.traceStats) return this.readServiceLoss(reader);
    const field = tag >>> 3;
    reader.skipField(tag);
    this.hasKernelEvents ||= field === kernelEventsField;
    if (!bookkeepingFields.has(field)) this.caveats.unread.add(systemDataFields.get(field) ?? 'other data sources');
  }

  private readServiceLoss(reader: WireReader): void {
    let lost = 0;
    reader.eachField((tag) => {
      if (tag !== traceStatsTag.buffer) return;
      reader.eachField((tag) => {
        if (bufferLossTags.includes(tag)) lost += reader.varint();
      });
    });
    this.caveats.lostByService = Math.max(this.caveats.lostByService, lost);
  }

  private readEvent(reader: WireReader, sequence: Sequence, time: number): void {
    let type = 0;
    let track = sequence.defaultTrack ?? sequence.threadTrack;
    let name: InternedName | undefined;
    let category: string | null = null;
    let value = 0;
    let args: Arg[] | null = null;
    let flows: TraceEvent['flows'] = null;
    const outerEnd = reader.enter();
    while (reader.pos < reader.len) {
      const tag = reader.uint32();
      if (tag === eventTag.type) type = reader.uint32();
      else if (tag === eventTag.nameId) {
        name = sequence.names.get(reader.varint());
        if (!name) this.caveats.count('unknownName');
      } else if (tag === eventTag.categoryId || tag === eventTag.category) {
        const next = tag === eventTag.category ? reader.string() : sequence.categories.get(reader.varint());
        if (next === undefined) this.caveats.count('unknownName');
        else category = category === null ? next : `${category},${next}`;
      } else if (tag === eventTag.trackUuid) track = this.tracks.read(reader);
      else if (tag === eventTag.arg) this.args.read(reader, sequence, (args ??= []));
      else if (tag === eventTag.counterValue) value = Number(reader.signed());
      else if (tag === eventTag.doubleCounterValue) value = reader.double();
      else if (tag === eventTag.name) name = { text: reader.string(), label: null };
      else if (tag === eventTag.flowId || tag === eventTag.endFlowId) {
        (flows ??= []).push({ id: reader.fixedBig(), isLast: tag === eventTag.endFlowId });
      } else {
        reader.skipField(tag);
        this.caveats.unread.add('event fields that tracemark does not write');
      }
    }
    reader.leave(outerEnd);

    if (type < eventType.begin || type > eventType.counter) return void this.caveats.unread.add('other kinds of event');
    if (!Number.isFinite(time)) return this.caveats.count('untimedEvent');
    track ??= this.tracks.get(0, 0);
    if (type === eventType.counter) {
      if (!track.counter) return this.caveats.count('strayCounter');
      value = counterValue(track, sequence, value * track.counter.multiplier);
    }
    let label = name?.label;
    if (label?.category !== category) label = this.labels.get(category, name?.text ?? null);
    if (name) name.label = label;
    this.emit({ type, time, track, label, value, args, flows });
  }
}

function counterValue(track: Track, sequence: Sequence, value: number): number {
  if (!track.counter?.isIncremental) return value;
  const total = (sequence.counterTotals.get(track) ?? 0) + value;
  sequence.counterTotals.set(track, total);
  return total;
}

/** Returns where the message starts. */
function skipMessage(reader: WireReader): number {
  const start = reader.pos;
  reader.leave(reader.enter());
  return start;
}

function seek(reader: WireReader, position: number): WireReader {
  reader.pos = position;
  return reader;
}
