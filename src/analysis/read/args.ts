import type { Caveats } from './caveats.js';
import type { Arg, ArgValue } from './model.js';
import { argKeyPart, type Sequence } from './sequence.js';
import { argTag } from './tags.js';
import type { WireReader } from './wire.js';

const maxNesting = 200;

/** Flattens an event's DebugAnnotation messages the way trace processor does. */
export class ArgReader {
  constructor(private readonly caveats: Caveats) {}

  /** `path` is the key of the enclosing dictionary, or the whole key of an array's item. */
  read(reader: WireReader, sequence: Sequence, into: Arg[], path = 'debug', isItem = false, depth = 0): void {
    if (depth > maxNesting) throw new RangeError('arguments are nested too deeply');
    const outerEnd = reader.enter();
    const start = reader.pos;
    let key = path;
    let type: Arg['type'] | undefined;
    let value: ArgValue = 0;
    let hasChildren = false;

    while (reader.pos < reader.len) {
      const tag = reader.uint32();
      if (tag === argTag.nameId) {
        const name = sequence.argNames.get(reader.varint());
        if (!name) this.caveats.count('unknownName');
        else if (!isItem) key = depth === 0 ? name.topKey : `${path}.${name.part}`;
      } else if (tag === argTag.int || tag === argTag.uint || tag === argTag.pointer) {
        type = tag === argTag.int ? 'int' : tag === argTag.uint ? 'uint' : 'pointer';
        value = reader.signed();
      } else if (tag === argTag.double) {
        type = 'real';
        value = reader.double();
      } else if (tag === argTag.bool) {
        type = 'bool';
        value = Number(reader.bool());
      } else if (tag === argTag.string || tag === argTag.stringId) {
        const text = tag === argTag.string ? reader.string() : sequence.argStrings.get(reader.varint());
        if (text === undefined) this.caveats.count('unknownName');
        else [type, value] = ['string', text];
      } else if (tag === argTag.name && !isItem) {
        key = `${path}.${argKeyPart(reader.string())}`;
      } else {
        if (tag === argTag.dictionaryEntry || tag === argTag.arrayItem) hasChildren = true;
        else if (tag !== argTag.name) this.caveats.unread.add('arguments in older formats');
        reader.skipField(tag);
      }
    }

    if (type) {
      into.push({ key, type, value });
    } else if (hasChildren) {
      // The name may follow the children, so they wait for a second pass.
      reader.pos = start;
      for (let index = 0; reader.pos < reader.len;) {
        const tag = reader.uint32();
        const before = into.length;
        if (tag === argTag.dictionaryEntry) this.read(reader, sequence, into, key, false, depth + 1);
        else if (tag === argTag.arrayItem) this.read(reader, sequence, into, `${key}[${index}]`, true, depth + 1);
        else reader.skipField(tag);
        // An item with no value takes no index.
        if (into.length > before) index++;
      }
    }
    reader.leave(outerEnd);
  }
}

const outermostIndex = /^([^[]*)\[(\d+)\]/;

/** The arguments of a begin and its end. As in trace processor, an array that both have runs on. */
export function joinArgs(ofBegin: Arg[], ofEnd: Arg[]): Arg[] {
  const lengths = new Map<string | undefined, number>();
  for (const { key } of ofBegin) {
    const found = outermostIndex.exec(key);
    if (found) lengths.set(found[1], Number(found[2]) + 1);
  }
  const shift = (_: string, array: string, index: string) => `${array}[${Number(index) + (lengths.get(array) ?? 0)}]`;
  return [...ofBegin, ...ofEnd.map((arg) => ({ ...arg, key: arg.key.replace(outermostIndex, shift) }))];
}
