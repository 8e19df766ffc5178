// Counts a trace's events with protobufjs, to check the benchmark with other eyes than the addon's.
import { readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { Reader } from 'protobufjs/minimal';

const field = { trackEvent: 11, compressedPackets: 50, eventType: 9 };

export interface EventCounts {
  begins: number;
  ends: number;
  others: number;
}

function forEachField(reader: Reader, end: number, visit: (field: number) => boolean): void {
  while (reader.pos < end) {
    const tag = reader.uint32();
    if (!visit(tag >>> 3)) reader.skipType(tag & 7);
  }
}

function countInto(counts: EventCounts, bytes: Uint8Array): void {
  const reader = Reader.create(bytes);
  const inMessage = (visit: (field: number) => boolean): true => {
    forEachField(reader, reader.uint32() + reader.pos, visit);
    return true;
  };
  const inEvent = (number: number): boolean => {
    if (number !== field.eventType) return false;
    const type = reader.uint32();
    counts[type === 1 ? 'begins' : type === 2 ? 'ends' : 'others']++;
    return true;
  };
  const inPacket = (number: number): boolean => {
    if (number === field.trackEvent) return inMessage(inEvent);
    if (number === field.compressedPackets) countInto(counts, inflateSync(reader.bytes()));
    return number === field.compressedPackets;
  };
  forEachField(reader, reader.len, () => inMessage(inPacket));
}

export function countEvents(file: string): EventCounts {
  const counts = { begins: 0, ends: 0, others: 0 };
  countInto(counts, readFileSync(file));
  return counts;
}
