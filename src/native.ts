// The one door to the addon, whose side of these types is native/binding/.
import { join } from 'node:path';

export const enum Origin {
  Program,
  Runtime,
  CapturedNvtx,
  CapturedRoctx,
}

export const enum SiteKind {
  Name,
  Prepared,
  Counter,
}

export const enum Problem {
  ExtraPop = 1,
  OutOfOrder,
  TooDeep,
  TooManyOpen,
}

export const enum FilterKind {
  Name,
  Prefix,
  Tag,
}

export interface FilterEntry {
  kind: FilterKind;
  includes: boolean;
  text: string;
}

export interface ProcessDescription {
  name: string;
  commandLine: string[];
  host: string;
  rank: string;
}

/** A size of zero asks for the default, and an empty file for traced. */
export interface SessionSettings {
  file: string;
  filter: FilterEntry[] | undefined;
  ring: boolean;
  waits: boolean;
  bufferBytes: number;
  maxFileBytes: number;
  compress: boolean;
  hooksSignals: boolean;
  origins: Origin[];
  /** `NAME=value`, where other processes that inherited it may have taken the file. */
  inheritedVariable: string;
  dataSources: string[];
  /** Whether a missing daemon is waited for, rather than an error. */
  awaitsDaemon: boolean;
}

export interface Notice {
  kind: 'failure' | 'runtime' | 'setup' | 'start' | 'stop';
  /** The data source, for the last three kinds. */
  subject: number;
  instance: number;
  /** The message of a failure, or the config for a setup. */
  bytes: Buffer;
}

/** What annotating needs. Where an id is negative there was no room, and its complement stands in. */
interface Annotating {
  /** Takes its arguments from the mailbox. */
  annotate: () => Problem | undefined;
  mailbox: ArrayBuffer;
  listeners: ArrayBuffer;
  counterValues: ArrayBuffer;
  threadCount: ArrayBuffer;
  declareCategory(origin: Origin, parent: number | undefined, name: string, about: string, tags: string[]): number;
  internSite(category: number, kind: SiteKind, name: string, color: number, unit: string): number;
  /** Zero where there is no room. */
  internTrack(category: number, parent: number, name: string, order: number, key: string, merges: boolean): number;
  setFilter(entries: FilterEntry[]): void;
  setThreadName(name: string): void;
  /** Whether no thread has claimed this key before. */
  claimWarning(key: string): boolean;
  hasHandler(promise: Promise<unknown>): boolean;
  flowId(): number;
  now(): bigint;
}

export interface Addon extends Annotating {
  startOnce(describe: () => ProcessDescription, start: () => void): void;
  suggestThreadName(name: string): void;
  status(): Record<string, { active: boolean; reason: string } | undefined>;
  openInbox(onNotices: () => void): void;
  closeInbox(): void;
  takeNotices(): Notice[];
  startSession(settings: SessionSettings): number;
  askSourcesToStop(id: number): void;
  stopSession(id: number): { events: number; dropped: number; files: string[]; error: string };
  flushSession(id: number): void;
  snapshotSession(id: number, file: string): void;
  isRecording(id: number): boolean;
  restoreSignalHooks(): void;
  setProfilerPaused(paused: boolean): boolean;
  registerSource(name: string): number;
  /** Whether it was written, or what is wrong with it. */
  writePacket(instance: number, packet: Uint8Array): boolean | string;
  closeInstance(instance: number): void;
  /** Starts or stops watching this thread's heap, as the sessions want. Gives whether this copy is to watch. */
  followRuntime(): boolean;
  sampleHeap(): void;
  threadId: number;
}

function load(): Addon | Error {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- only loaded where it is needed
    return (require('node-gyp-build') as (root: string) => Addon)(join(__dirname, '..'));
  } catch (error) {
    return error instanceof Error ? error : new Error(String(error));
  }
}

/** Nobody ever listens to this one. */
function inert(): Annotating {
  const nothing = (): undefined => undefined;
  let flows = 0;
  return {
    annotate: nothing,
    mailbox: new ArrayBuffer(128),
    listeners: new ArrayBuffer(1),
    counterValues: new ArrayBuffer(8),
    threadCount: Uint32Array.of(1).buffer,
    declareCategory: () => 0,
    internSite: () => 0,
    internTrack: () => 0,
    setFilter: nothing,
    setThreadName: nothing,
    claimWarning: () => false,
    hasHandler: () => false,
    flowId: () => ++flows,
    now: () => process.hrtime.bigint(),
  };
}

const loaded = process.env.TRACEMARK === '0' ? undefined : load();

/** Undefined where tracemark is switched off or cannot load. */
export const addon = loaded instanceof Error ? undefined : loaded;

export const loadFailure =
  loaded instanceof Error
    ? `The tracemark addon cannot load, so nothing is recorded. "npm rebuild tracemark" builds it. ${loaded.message.trim().replace(/\s+/g, ' ')}`
    : undefined;

export const native: Annotating = addon ?? inert();
