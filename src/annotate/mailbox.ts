// The memory through which the hot calls get their arguments. native/binding/annotations.cc has the same layout.
import { native, type Problem } from '../native.js';

export const enum Call {
  Push,
  PushScope,
  PushFunction,
  Pop,
  PopWithDetails,
  Promote,
  Start,
  End,
  Mark,
  Set,
  Add,
}

/** Indexes into the mailbox as 32-bit words. */
export const enum Word {
  Site = 4,
  Unheard,
  Slot,
  Call,
  Fields,
  Color,
  Track,
  NameSize,
  ArgsSize,
  FlowCounts,
}

/** Indexes into the mailbox as 64-bit values. */
const enum Wide {
  Owner,
  LastOwner,
  Timestamp = 7,
  Payload,
  Tail,
}

const enum Field {
  NumberPayload = 1,
  IntegerPayload = 2,
  Timestamp = 4,
  Complete = 8,
}

/** An event's options, checked. Zero stands for no colour and no track. */
export interface Details {
  payload: number | bigint | undefined;
  color: number;
  track: number;
  timestamp: bigint | undefined;
  flows: readonly bigint[];
  endFlows: readonly bigint[];
  args: Uint8Array | undefined;
}

export const noDetails: Details = {
  payload: undefined,
  color: 0,
  track: 0,
  timestamp: undefined,
  flows: [],
  endFlows: [],
  args: undefined,
};

const length = Math.floor(native.mailbox.byteLength / 8);
const words = new Uint32Array(native.mailbox, 0, 2 * length);
const doubles = new Float64Array(native.mailbox, 0, length);
const integers = new BigInt64Array(native.mailbox, 0, length);
const bytes = Buffer.from(native.mailbox);
const listeners = new Uint8Array(native.listeners);

const { annotate } = native;

export function isHeard(category: number): boolean {
  return listeners[category] !== 0;
}

/** Has the addon act on what was posted. */
export function send(call: Call): Problem | undefined {
  words[Word.Call] = call;
  return annotate();
}

export function read(word: Word): number {
  return words[word] as number;
}

export function write(word: Word, value: number): void {
  words[word] = value;
}

/** An id for whoever opens a nested range, which no other on this thread has, in any copy of the package. */
export function newOwner(): number {
  return ++(doubles[Wide.LastOwner] as number);
}

export function postOwner(owner: number): void {
  doubles[Wide.Owner] = owner;
}

export function postPlain(site: number): void {
  words[Word.Site] = site;
  words[Word.Fields] = 0;
}

export function postNumber(site: number, value: number): void {
  words[Word.Site] = site;
  words[Word.Fields] = Field.NumberPayload;
  doubles[Wide.Payload] = value;
}

/** A negative site stands in for a name that found no room, and the name then travels with the event. */
export function postDetails(site: number, name: string, details: Details): void {
  const { payload, timestamp, flows, endFlows, args } = details;
  let fields = Field.Complete;
  if (typeof payload === 'number') {
    fields |= Field.NumberPayload;
    doubles[Wide.Payload] = payload;
  } else if (payload !== undefined) {
    fields |= Field.IntegerPayload;
    integers[Wide.Payload] = payload;
  }
  if (timestamp !== undefined) {
    fields |= Field.Timestamp;
    integers[Wide.Timestamp] = timestamp;
  }

  let next: number = Wide.Tail;
  for (const id of flows) integers[next++] = id;
  for (const id of endFlows) integers[next++] = id;
  const nameSize = site < 0 ? bytes.write(name, 8 * next) : 0;
  bytes[8 * next + nameSize] = 0;
  if (args) bytes.set(args, 8 * next + nameSize + 1);

  words[Word.Site] = site < 0 ? ~site : site;
  words[Word.Fields] = fields;
  words[Word.Color] = details.color;
  words[Word.Track] = details.track;
  words[Word.NameSize] = nameSize;
  words[Word.ArgsSize] = args?.length ?? 0;
  words[Word.FlowCounts] = flows.length | (endFlows.length << 16);
}
