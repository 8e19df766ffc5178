import { BufferReader } from 'protobufjs/minimal';

const twoTo32 = 2 ** 32;

/** protobufjs's reader, plus 64-bit integers that cost no allocation, since every event holds some. */
export class WireReader extends BufferReader {
  /** The halves of the integer that `varint` last read. */
  high = 0;
  low = 0;

  /** Exact up to 2^53. Beyond that, use `high` and `low`. */
  varint(): number {
    // Most integers are one byte, and this much is small enough to be inlined.
    const byte = this.buf[this.pos] ?? 128;
    if (byte > 127 || this.pos >= this.len) return this.longVarint();
    this.pos++;
    this.high = 0;
    return (this.low = byte);
  }

  override uint32(): number {
    const byte = this.buf[this.pos] ?? 128;
    if (byte > 127 || this.pos >= this.len) return super.uint32();
    this.pos++;
    return byte;
  }

  private longVarint(): number {
    let low = 0;
    let high = 0;
    for (let shift = 0; shift < 70; shift += 7) {
      const byte = this.buf[this.pos++];
      if (byte === undefined || this.pos > this.len) break;
      if (shift < 32) low |= (byte & 127) << shift;
      if (shift === 28) high = (byte & 127) >> 4;
      else if (shift > 28) high |= (byte & 127) << (shift - 32);
      if (byte < 128) {
        this.high = high;
        this.low = low;
        return high === 0 ? low >>> 0 : (high >>> 0) * twoTo32 + (low >>> 0);
      }
    }
    throw new RangeError('an integer has no end');
  }

  unsignedBig(): bigint {
    this.varint();
    return joinHalves(this.high, this.low);
  }

  /** A two's-complement integer: a number where that is exact. */
  signed(): number | bigint {
    this.varint();
    const value = this.high * twoTo32 + (this.low >>> 0);
    return Number.isSafeInteger(value) ? value : BigInt.asIntN(64, joinHalves(this.high, this.low));
  }

  fixedBig(): bigint {
    const low = this.fixed32();
    return joinHalves(this.fixed32(), low);
  }

  /** Narrows the reader to the nested message that comes next. Pass the result to `leave`. */
  enter(): number {
    const outerEnd = this.len;
    const end = this.varint() + this.pos;
    if (end > outerEnd) throw new RangeError('a field is longer than its message');
    this.len = end;
    return outerEnd;
  }

  leave(outerEnd: number): void {
    this.pos = this.len;
    this.len = outerEnd;
  }

  skipField(tag: number): void {
    this.skipType(tag & 7, 0, tag >>> 3);
  }

  /** Calls `read` with each tag of the nested message that comes next, and skips the fields that it leaves. */
  eachField(read: (tag: number) => void): void {
    const outerEnd = this.enter();
    while (this.pos < this.len) {
      const tag = this.uint32();
      const start = this.pos;
      read(tag);
      if (this.pos === start) this.skipField(tag);
    }
    this.leave(outerEnd);
  }
}

export const joinHalves = (high: number, low: number): bigint => (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
