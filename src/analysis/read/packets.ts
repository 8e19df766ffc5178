import { unzipSync } from 'node:zlib';
import { AnalysisError, messageOf } from '../errors.js';
import { FileChunks, type Progress, type TraceFile } from './file.js';
import { foreignFileError } from './foreign.js';
import { packetTag, traceTag } from './tags.js';
import { WireReader } from './wire.js';

/** Reads one packet, which spans from the reader's `pos` to its `len`. */
type PacketHandler = (packet: WireReader) => void;

interface PacketOptions {
  onProgress?: Progress | undefined;
  /** Awaited between chunks. Reading stops once it gives false. */
  shouldContinue?: () => boolean | Promise<boolean>;
}

/** Where a file stopped short. */
export interface CutOff {
  unreadBytes: number;
}

const maxPacketBytes = 64 << 20;
const headBytes = 512;

/** Splits bytes into packets, and opens those that hold compressed packets. */
export class PacketSplitter {
  count = 0;
  /** The start of the packet being read, within the bytes last given. */
  position = 0;

  constructor(private readonly handle: PacketHandler) {}

  /** Returns how many bytes were used; the rest are an unfinished packet. */
  split(bytes: Buffer, isNested = false): number {
    const reader = new WireReader(bytes);
    for (let start = 0; start < bytes.length;) {
      if (!isNested) this.position = start;
      if (bytes[start] === 0) {
        // A file that was allocated ahead of its writer has runs of zeros.
        start++;
        continue;
      }
      if (bytes[start] !== traceTag.packet) throw new Error('no packet starts there');
      reader.pos = start + 1;
      reader.len = bytes.length;
      if (bytes.length - start < 11 && endsInsideVarint(bytes, start + 1)) return start;
      const size = reader.varint();
      if (size > maxPacketBytes) throw new Error(`a packet claims to be ${size} bytes long`);
      const end = reader.pos + size;
      if (end > bytes.length) return start;
      reader.len = end;
      if (seekCompressed(reader)) this.splitCompressed(reader.bytes(), isNested);
      else this.handle(reader);
      this.count++;
      start = end;
    }
    return bytes.length;
  }

  private splitCompressed(compressed: Uint8Array, isNested: boolean): void {
    if (isNested) throw new Error('compressed packets are nested');
    const bytes = unzipSync(compressed, { maxOutputLength: maxPacketBytes, chunkSize: 1 << 18 });
    if (this.split(bytes, true) < bytes.length) throw new Error('a compressed block ends inside a packet');
  }
}

const endsInsideVarint = (bytes: Buffer, from: number) => bytes.subarray(from).every((byte) => byte >= 128);

/** Moves to the compressed_packets field, or else stays put. */
function seekCompressed(packet: WireReader): boolean {
  const start = packet.pos;
  while (packet.pos < packet.len) {
    const tag = packet.uint32();
    if (tag === packetTag.compressedPackets) return true;
    // Nearly every packet shows within a field or two that it is an event.
    if (tag === packetTag.timestamp || tag === packetTag.trackEvent) break;
    packet.skipField(tag);
  }
  packet.pos = start;
  return false;
}

/** Streams a file's packets to `handle`. What that throws is reported as damage at the packet's place. */
export async function readPackets(
  file: TraceFile,
  handle: PacketHandler,
  { onProgress, shouldContinue }: PacketOptions = {},
): Promise<CutOff | null> {
  const chunks = new FileChunks(file, onProgress);
  const splitter = new PacketSplitter(handle);
  let head: Buffer | undefined;
  // Holds the unfinished packet, and then the next chunk behind it.
  let buffer = Buffer.alloc(0);
  let pendingBytes = 0;
  let offset = 0;

  for await (const chunk of chunks) {
    head ??= Buffer.from(chunk.subarray(0, headBytes));
    const length = pendingBytes + chunk.length;
    if (length > buffer.length) buffer = Buffer.concat([buffer.subarray(0, pendingBytes)], Math.ceil(1.5 * length));
    chunk.copy(buffer, pendingBytes);
    let used: number;
    try {
      used = splitter.split(buffer.subarray(0, length));
    } catch (error) {
      if (error instanceof AnalysisError) throw error;
      if (splitter.count === 0) throw foreignFileError(file.path, head);
      const place = `byte ${offset + splitter.position}`;
      throw new AnalysisError(
        'ERR_TRACEMARK_CORRUPT_TRACE',
        `${file.path} is corrupt at ${place}: ${messageOf(error)}.`,
      );
    }
    offset += used;
    pendingBytes = length - used;
    if (used > 0) buffer.copyWithin(0, used, length);
    if (shouldContinue && !(await shouldContinue())) return null;
  }

  if (!head) throw new AnalysisError('ERR_TRACEMARK_EMPTY_TRACE', `${file.path} is empty once it is unzipped.`);
  if (splitter.count === 0) throw foreignFileError(file.path, head);
  return pendingBytes > 0 || chunks.isCutOff ? { unreadBytes: pendingBytes } : null;
}
