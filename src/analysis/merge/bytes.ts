import { deflateSync } from 'node:zlib';
import { packetTag, traceTag } from '../read/tags.js';
import type { WireReader } from '../read/wire.js';

/** A protobuf message made mostly of bytes copied from another, which protobufjs's writer has no call for. */
export class Message {
  length = 0;
  private buffer = Buffer.allocUnsafe(256);

  get bytes(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  copy(source: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    if (end - start > 64) {
      this.buffer.set(source.subarray(start, end), this.length);
      this.length += end - start;
    } else {
      // Most fields are a few bytes, too few to pay for a view.
      for (let at = start; at < end; at++) this.buffer[this.length++] = source[at] ?? 0;
    }
  }

  integer(tag: number, value: number | bigint): this {
    this.varint(tag);
    let rest = value;
    this.reserve(10);
    for (; typeof rest === 'bigint' && rest > 0x7fffffffn; rest >>= 7n) {
      this.buffer[this.length++] = Number(rest & 127n) | 128;
    }
    this.varint(Number(rest));
    return this;
  }

  data(tag: number, bytes: Uint8Array, length = bytes.length): this {
    this.integer(tag, length).copy(bytes, 0, length);
    return this;
  }

  message(tag: number, nested: Message): this {
    return this.data(tag, nested.buffer, nested.length);
  }

  private varint(value: number): void {
    this.reserve(5);
    let rest = value;
    for (; rest > 127; rest >>>= 7) this.buffer[this.length++] = (rest & 127) | 128;
    this.buffer[this.length++] = rest;
  }

  private reserve(more: number): void {
    if (this.length + more > this.buffer.length) this.buffer = Buffer.concat([this.bytes], 2 * (this.length + more));
  }
}

/** Copies the nested message that comes next in `reader`, except for the fields that `edit` reads and replaces. */
export function rewrite(reader: WireReader, edit: (tag: number, copy: Message) => void): Message {
  const copy = new Message();
  const outerEnd = reader.enter();
  while (reader.pos < reader.len) {
    const fieldStart = reader.pos;
    const tag = reader.uint32();
    const valueStart = reader.pos;
    edit(tag, copy);
    if (reader.pos !== valueStart) continue;
    reader.skipField(tag);
    copy.copy(reader.buf, fieldStart, reader.pos);
  }
  reader.leave(outerEnd);
  return copy;
}

// Trace processor wants a compressed packet to stay under 512 KB.
const blockBytes = 256 << 10;

export class PacketWriter {
  private readonly block = new Message();

  constructor(
    private readonly write: (bytes: Uint8Array) => void,
    private readonly compress: boolean,
  ) {}

  add(packet: Message): void {
    if (this.block.message(traceTag.packet, packet).length >= blockBytes) this.flush();
  }

  flush(): void {
    if (this.block.length === 0) return;
    if (this.compress) {
      const packet = new Message().data(packetTag.compressedPackets, deflateSync(this.block.bytes));
      this.write(new Message().message(traceTag.packet, packet).bytes);
    } else {
      this.write(this.block.bytes);
    }
    this.block.length = 0;
  }
}
