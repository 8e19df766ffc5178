import type { PrivateClocks } from './clocks.js';
import type { Label, Track } from './model.js';
import { defaultsTag, eventTag, internedEntryTag, internedTag } from './tags.js';
import type { Tracks } from './tracks.js';
import type { WireReader } from './wire.js';

/** An event name, with the label that it last made, which is nearly always the one wanted next. */
export interface InternedName {
  readonly text: string;
  label: Label | null;
}

/** Trace processor keeps these characters for the structure of a key. */
export const argKeyPart = (name: string): string => name.replace(/[.[\]]/g, '_');

/** What the earlier packets of one writer have set up for its later ones. */
export class Sequence {
  /** False until the writer first clears its state, and again from a loss until it next does. */
  isValid = false;
  hasPackets = false;
  defaultClock = 0;
  defaultTrack: Track | null = null;
  threadTrack: Track | null = null;
  readonly clocks: PrivateClocks = [];
  readonly names = new Map<number, InternedName>();
  readonly categories = new Map<number, string>();
  readonly argNames = new Map<number, { part: string; topKey: string }>();
  readonly argStrings = new Map<number, string>();
  readonly counterTotals = new Map<Track, number>();

  clear(): void {
    this.isValid = true;
    this.defaultClock = 0;
    this.defaultTrack = null;
    for (const table of [this.names, this.categories, this.argNames, this.argStrings, this.counterTotals])
      table.clear();
  }

  readDefaults(reader: WireReader, tracks: Tracks): void {
    this.defaultClock = 0;
    this.defaultTrack = null;
    reader.eachField((tag) => {
      if (tag === defaultsTag.clockId) this.defaultClock = reader.varint();
      if (tag !== defaultsTag.trackEvent) return;
      reader.eachField((tag) => {
        if (tag === eventTag.trackUuid) this.defaultTrack = tracks.read(reader);
      });
    });
  }

  readInterned(reader: WireReader): void {
    reader.eachField((table) => {
      if (!Object.values<number>(internedTag).includes(table)) return;
      let id = 0;
      let text = '';
      reader.eachField((tag) => {
        if (tag === internedEntryTag.id) id = reader.varint();
        else if (tag === internedEntryTag.text) text = reader.string();
      });
      if (table === internedTag.name) this.names.set(id, { text, label: null });
      else if (table === internedTag.category) this.categories.set(id, text);
      else if (table === internedTag.argString) this.argStrings.set(id, text);
      else this.argNames.set(id, { part: argKeyPart(text), topKey: `debug.${argKeyPart(text)}` });
    });
  }
}
