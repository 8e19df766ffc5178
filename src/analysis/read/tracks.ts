import { AnalysisError } from '../errors.js';
import { type CounterSettings, type Process, type Thread, Track } from './model.js';
import { counterTag, processTag, threadTag, trackTag } from './tags.js';
import { joinHalves, type WireReader } from './wire.js';

const maxTracks = 2_000_000;
const maxProcessLabels = 100;
const counterUnits = [null, 'ns', 'count', 'bytes'];
const mergeBehavior = { never: 2, byKey: 3 };

interface Identity {
  pid: number;
  tid: number;
  name: string | null;
  labels: string[];
}

/** The tracks, threads and processes that a trace declares. */
export class Tracks {
  readonly processes: Process[] = [];
  readonly threads: Thread[] = [];
  /** Whether a track was declared only after events had been filed under a guess about it. */
  wasDeclaredLate = false;
  private count = 0;
  // Two lookups by the halves of a uuid are several times faster than making a bigint of it.
  private readonly byUuid = new Map<number, Map<number, Track>>();
  private readonly processByPid = new Map<string, Process>();
  private readonly declaredProcesses = new Set<Process>();

  /** The track whose uuid comes next in `reader`. */
  read(reader: WireReader): Track {
    reader.varint();
    return this.get(reader.high, reader.low);
  }

  get(high: number, low: number): Track {
    let byLow = this.byUuid.get(high);
    if (!byLow) this.byUuid.set(high, (byLow = new Map<number, Track>()));
    let track = byLow.get(low);
    if (track) return track;
    if (this.count === maxTracks) {
      throw new AnalysisError('ERR_TRACEMARK_TRACE_TOO_LARGE', `The trace has more than ${maxTracks} tracks.`);
    }
    byLow.set(low, (track = new Track(this.count++, joinHalves(high, low))));
    return track;
  }

  /** Reads a TrackDescriptor. A repeated one can add names, but moves nothing. */
  declare(reader: WireReader, machine: number): Track {
    const given: {
      track?: Track;
      parent?: Track;
      name?: string;
      description?: string;
      process?: Identity;
      thread?: Identity;
      counter?: CounterSettings;
      behavior?: number;
      key?: string;
    } = {};
    reader.eachField((tag) => {
      if (tag === trackTag.uuid) given.track = this.read(reader);
      else if (tag === trackTag.parentUuid && reader.varint() !== 0) given.parent = this.get(reader.high, reader.low);
      else if (tag === trackTag.name || tag === trackTag.staticName) given.name = reader.string();
      else if (tag === trackTag.description) given.description = reader.string();
      else if (tag === trackTag.process) given.process = readProcess(reader);
      else if (tag === trackTag.thread) given.thread = readThread(reader);
      else if (tag === trackTag.counter) given.counter = readCounter(reader);
      else if (tag === trackTag.mergeBehavior) given.behavior = reader.varint();
      else if (tag === trackTag.mergeKey) given.key = `text ${reader.string()}`;
      else if (tag === trackTag.mergeKeyInteger) given.key = `integer ${reader.unsignedBig()}`;
    });

    const track = given.track ?? this.get(0, 0);
    if (!track.isDeclared) {
      track.isDeclared = true;
      this.wasDeclaredLate ||= track.isPlaced;
      track.parent = given.parent ?? null;
      track.counter = given.counter ?? null;
      if (given.behavior === mergeBehavior.never) track.mergeKey = null;
      else track.mergeKey = given.behavior === mergeBehavior.byKey ? (given.key ?? '') : `name ${given.name ?? ''}`;
      if (given.thread) this.addThread(track, given.thread, machine);
      else if (given.process) this.addProcess(track, given.process, machine);
    }
    if (track.name === null || track.mergeKey === null) track.name = given.name ?? track.name;
    track.description ??= given.description ?? null;
    if (track.thread && given.thread?.name) track.thread.name = given.thread.name;
    if (track.process && given.process) {
      const { process } = track;
      process.name = given.process.name ?? process.name;
      for (const label of given.process.labels) {
        if (process.labels.length < maxProcessLabels && !process.labels.includes(label)) process.labels.push(label);
      }
    }
    return track;
  }

  private addThread(track: Track, { pid, tid }: Identity, machine: number): void {
    const process = this.processByPid.get(`${machine} ${pid}`) ?? this.newProcess(pid, machine);
    track.isOwner = true;
    track.process = process;
    track.thread = { index: this.threads.length + 1, tid, name: null, process };
    this.threads.push(track.thread);
  }

  private addProcess(track: Track, { pid }: Identity, machine: number): void {
    const known = this.processByPid.get(`${machine} ${pid}`);
    track.isOwner = true;
    // A second track for one pid means that the pid was reused.
    track.process = known && !this.declaredProcesses.has(known) ? known : this.newProcess(pid, machine);
    this.declaredProcesses.add(track.process);
  }

  private newProcess(pid: number, machine: number): Process {
    const process = { index: this.processes.length + 1, pid, name: null, labels: [] };
    this.processes.push(process);
    this.processByPid.set(`${machine} ${pid}`, process);
    return process;
  }
}

function readProcess(reader: WireReader): Identity {
  const process: Identity = { pid: 0, tid: 0, name: null, labels: [] };
  reader.eachField((tag) => {
    if (tag === processTag.pid) process.pid = reader.int32();
    else if (tag === processTag.name) process.name = reader.string();
    else if (tag === processTag.label) process.labels.push(reader.string());
  });
  return process;
}

function readThread(reader: WireReader): Identity {
  const thread: Identity = { pid: 0, tid: 0, name: null, labels: [] };
  reader.eachField((tag) => {
    if (tag === threadTag.pid) thread.pid = reader.int32();
    else if (tag === threadTag.tid) thread.tid = Number(reader.signed());
    else if (tag === threadTag.name) thread.name = reader.string();
  });
  return thread;
}

function readCounter(reader: WireReader): CounterSettings {
  const counter: CounterSettings = { unit: null, multiplier: 1, isIncremental: false };
  reader.eachField((tag) => {
    if (tag === counterTag.unit) counter.unit = counterUnits[reader.varint()] ?? counter.unit;
    else if (tag === counterTag.unitName) counter.unit = counter.unit ?? reader.string();
    else if (tag === counterTag.multiplier) counter.multiplier = reader.varint() || 1;
    else if (tag === counterTag.isIncremental) counter.isIncremental = reader.bool();
  });
  return counter;
}
