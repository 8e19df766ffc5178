// Encodes arguments as Perfetto's debug annotations. It does so at once, since the values may change afterwards.
import { types } from 'node:util';
import { messageOf, textOf } from '../errors.js';
import { warnOnce } from '../warnings.js';
import { cleanName, shortened, withoutNul } from './names.js';

export const maxArgsBytes = 65536;
const maxDepth = 32;
// Kept free for the tags and number of one more value, and for the note that the rest is missing.
const spareBytes = 64;

/** Protobuf tags, which are the field number and the wire type. */
const enum Tag {
  Annotation = (4 << 3) | 2,
  Bool = 2 << 3,
  Int = 4 << 3,
  Double = (5 << 3) | 1,
  String = (6 << 3) | 2,
  Name = (10 << 3) | 2,
  DictEntry = (11 << 3) | 2,
  ArrayValue = (12 << 3) | 2,
}

export function fitsInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

function isList(value: object): value is Iterable<unknown> {
  return Array.isArray(value) || types.isTypedArray(value) || types.isSet(value);
}

class ArgsEncoder {
  private readonly bytes = Buffer.allocUnsafeSlow(maxArgsBytes);
  private size = 0;
  private cut = false;
  private readonly ancestors: object[] = [];

  encode(args: object, payloadText: string | undefined): Uint8Array {
    this.size = 0;
    this.cut = false;
    if (payloadText !== undefined) this.member(Tag.Annotation, 'payload', () => payloadText);
    const named = isList(args) ? { items: args } : args;
    this.ancestors.push(named);
    try {
      this.entries(Tag.Annotation, named);
    } finally {
      this.ancestors.pop();
    }
    if (this.cut as boolean) this.noteCut();
    return Uint8Array.prototype.slice.call(this.bytes, 0, this.size);
  }

  private noteCut(): void {
    warnOnce('LIMIT', `An event's args were cut to ${maxArgsBytes / 1024} KiB. Pass a summary instead.`, 'args');
    const start = this.open(Tag.Annotation);
    this.rawText(Tag.Name, 'truncated');
    this.boolean(true);
    this.close(start);
  }

  private hasRoom(): boolean {
    this.cut ||= this.size > maxArgsBytes - 2 * spareBytes;
    return !this.cut;
  }

  private entries(tag: Tag, object: object): void {
    if (types.isMap(object)) {
      for (const [key, value] of object) if (!this.member(tag, textOf(key), () => value)) return;
    } else {
      const record = object as Record<string, unknown>;
      for (const key of Object.keys(record)) if (!this.member(tag, key, () => record[key])) return;
    }
  }

  /** Writes a named value, or with no name an array's. Returns whether more may follow. */
  private member(tag: Tag, name: string | undefined, read: () => unknown): boolean {
    if (!this.hasRoom()) return false;
    const start = this.open(tag);
    if (name !== undefined) this.text(Tag.Name, cleanName(name));
    const valueStart = this.size;
    try {
      const value = read();
      // As in JSON.
      if (value === undefined && name !== undefined) {
        this.size = start - 4;
        return true;
      }
      this.value(value);
    } catch (error) {
      this.size = valueStart;
      this.text(Tag.String, `[Thrown: ${messageOf(error)}]`);
    }
    this.close(start);
    return true;
  }

  private value(value: unknown): void {
    if (typeof value === 'boolean') this.boolean(value);
    else if (typeof value === 'number' && Number.isFinite(value)) this.number(value);
    else if (typeof value === 'bigint' && fitsInt64(value)) this.integer(value);
    else if (typeof value === 'function') this.text(Tag.String, '[Function]');
    else if (typeof value !== 'object' || value === null) this.text(Tag.String, String(value));
    else if (types.isDate(value))
      this.text(Tag.String, Number.isNaN(value.getTime()) ? 'Invalid Date' : value.toJSON());
    else if (types.isNativeError(value) || types.isRegExp(value) || value instanceof URL) this.value(String(value));
    else if (this.ancestors.includes(value)) this.text(Tag.String, '[Circular]');
    else if (this.ancestors.length > maxDepth) this.text(Tag.String, '[Too deep]');
    else this.container(value);
  }

  private container(value: object): void {
    const start = this.size;
    this.ancestors.push(value);
    try {
      if (!isList(value)) this.entries(Tag.DictEntry, value);
      else for (const item of value) if (!this.member(Tag.ArrayValue, undefined, () => item)) break;
    } finally {
      this.ancestors.pop();
    }
    // Trace processor shows nothing for an empty one.
    if (this.size === start) this.rawText(Tag.String, this.cut ? '…' : isList(value) ? '[]' : '{}');
  }

  private boolean(value: boolean): void {
    this.bytes[this.size++] = Tag.Bool;
    this.bytes[this.size++] = Number(value);
  }

  private number(value: number): void {
    if (!Number.isSafeInteger(value)) {
      this.bytes[this.size++] = Tag.Double;
      this.size = this.bytes.writeDoubleLE(value, this.size);
    } else if (value < 0) {
      this.integer(BigInt(value));
    } else {
      this.bytes[this.size++] = Tag.Int;
      for (; value >= 128; value = Math.floor(value / 128)) this.bytes[this.size++] = (value % 128) | 128;
      this.bytes[this.size++] = value;
    }
  }

  private integer(value: bigint): void {
    this.bytes[this.size++] = Tag.Int;
    let rest = BigInt.asUintN(64, value);
    for (; rest >= 128n; rest >>= 7n) this.bytes[this.size++] = Number(rest & 127n) | 128;
    this.bytes[this.size++] = Number(rest);
  }

  private text(tag: Tag, text: string): void {
    const room = Math.max(0, maxArgsBytes - spareBytes - this.size);
    const clean = withoutNul(text.length > room ? text.slice(0, room + 1) : text);
    if (3 * clean.length <= room || Buffer.byteLength(clean) <= room) return this.rawText(tag, clean);
    this.cut = true;
    // Writing stops between characters, so reading it back tells how many fit.
    const fitting = this.bytes.toString('utf8', this.size, this.size + this.bytes.write(clean, this.size, room));
    this.rawText(tag, shortened(fitting, fitting.length));
  }

  private rawText(tag: Tag, text: string): void {
    const start = this.open(tag);
    this.size += this.bytes.write(text, start);
    this.close(start);
  }

  /** Leaves three bytes for a length that is not known yet. */
  private open(tag: Tag): number {
    this.bytes[this.size] = tag;
    return (this.size += 4);
  }

  private close(start: number): void {
    const length = this.size - start;
    this.bytes[start - 3] = length | 128;
    this.bytes[start - 2] = (length >> 7) | 128;
    this.bytes[start - 1] = length >> 14;
  }
}

let idle: ArgsEncoder | undefined;

/** Throws only where the object's keys cannot be listed. */
export function encodeArgs(args: object, payloadText?: string): Uint8Array {
  // A getter may annotate, and so come here again.
  const encoder = idle ?? new ArgsEncoder();
  idle = undefined;
  const encoded = encoder.encode(args, payloadText);
  idle = encoder;
  return encoded;
}
