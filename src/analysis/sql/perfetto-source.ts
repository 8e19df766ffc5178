// Plays what trace processor has read, so that summaries and findings work on every format that it knows.
import { Caveats } from '../read/caveats.js';
import { Labels, noLabel } from '../read/labels.js';
import { type Arg, eventType, type Process, type Thread, Track, type TraceEvent } from '../read/model.js';
import { ownArg, SliceBuilder } from '../read/slices.js';
import type { Listeners, Reading, Source } from '../read/source.js';
import type { Engine } from './engine.js';

type Text = string | null;
type Id = number | null;

async function rowsOf<Row extends unknown[]>(engine: Engine, sql: string): Promise<Row[]> {
  return (await engine.query(sql)).rows as Row[];
}

/** Processes by upid, and threads by utid. */
export async function readIdentities(engine: Engine) {
  const processes = new Map<Id, Process>();
  const processSql = `
    select upid, pid, name, (select group_concat(string_value, char(10)) from args
      where args.arg_set_id = process.arg_set_id and flat_key = 'chrome.process_label') from process`;
  for (const [upid, pid, name, labels] of await rowsOf<[number, number, Text, Text]>(engine, processSql)) {
    processes.set(upid, { index: upid + 1, pid, name, labels: labels?.split('\n') ?? [] });
  }
  const threads = new Map<Id, Thread>();
  const unknown = { index: 0, pid: 0, name: null, labels: [] };
  const threadSql = 'select utid, tid, name, upid from thread';
  for (const [utid, tid, name, upid] of await rowsOf<[number, number, Text, Id]>(engine, threadSql)) {
    threads.set(utid, { index: utid + 1, tid, name, process: processes.get(upid) ?? unknown });
  }
  return { processes, threads };
}

const tracksSql = `
  select track.id, track.name, counter_track.unit, counter_track.id is not null,
    coalesce(thread_track.utid, thread_counter_track.utid), coalesce(process_track.upid, process_counter_track.upid)
  from track left join counter_track using (id)
  left join thread_track using (id) left join thread_counter_track using (id)
  left join process_track using (id) left join process_counter_track using (id)`;

async function readTracks(engine: Engine): Promise<Map<number, Track>> {
  const { processes, threads } = await readIdentities(engine);
  const tracks = new Map<number, Track>();
  type Row = [number, Text, Text, number, Id, Id];
  for (const [id, name, unit, isCounter, utid, upid] of await rowsOf<Row>(engine, tracksSql)) {
    const track = new Track(tracks.size);
    track.name = name;
    track.counter = isCounter ? { unit, multiplier: 1, isIncremental: false } : null;
    track.thread = threads.get(utid) ?? null;
    track.process = track.thread?.process ?? processes.get(upid) ?? null;
    track.isOwner = track.thread !== null && name === null;
    tracks.set(id, track);
  }
  return tracks;
}

const argKeys = ['debug.payload', 'debug.tid', ...Object.values(ownArg)];

const slicesSql = `
  select id, ts - trace_start(), dur, track_id, depth, category, name,
    ${argKeys.map((key) => `extract_arg(arg_set_id, '${key}')`).join()}
  from slice order by ts, id`;

async function readEvents(engine: Engine): Promise<TraceEvent[]> {
  const tracks = await readTracks(engine);
  const flows = new Map<number, NonNullable<TraceEvent['flows']>>();
  for (const [id, ...ends] of await rowsOf<[number, number, number]>(
    engine,
    'select id, slice_out, slice_in from flow',
  )) {
    ends.forEach((slice, at) => {
      const hop = { id: BigInt(id), isLast: at === 1 };
      if (!flows.get(slice)?.push(hop)) flows.set(slice, [hop]);
    });
  }

  const events: TraceEvent[] = [];
  const plain = { label: noLabel, value: 0, args: null, flows: null };
  const labels = new Labels();
  const openEnds = new Map<Track, number[]>();
  const closeDownTo = (track: Track, ends: number[], depth: number) => {
    for (const time of ends.splice(depth).reverse()) {
      if (time !== Infinity) events.push({ ...plain, type: eventType.end, time, track });
    }
  };
  type Row = [number, number, number, number, number, Text, Text, ...(Arg['value'] | null)[]];
  for (const [id, time, duration, trackId, depth, category, name, ...values] of await rowsOf<Row>(engine, slicesSql)) {
    const track = tracks.get(trackId);
    if (!track) continue;
    const ends = openEnds.get(track) ?? [];
    openEnds.set(track, ends);
    closeDownTo(track, ends, depth);
    const args = argKeys.flatMap((key, at): Arg[] =>
      values[at] == null ? [] : [{ key, type: 'int', value: values[at] }],
    );
    const isMark = duration === 0 && !args.some(({ key }) => key === ownArg.continues || key === ownArg.continued);
    if (!isMark) ends.push(duration < 0 ? Infinity : time + duration);
    const type = isMark ? eventType.mark : eventType.begin;
    events.push({ ...plain, type, time, track, label: labels.get(category, name), args, flows: flows.get(id) ?? null });
  }
  for (const [track, ends] of openEnds) closeDownTo(track, ends, 0);

  const countersSql = 'select ts - trace_start(), track_id, value from counter';
  for (const [time, trackId, value] of await rowsOf<[number, number, Id]>(engine, countersSql)) {
    const track = tracks.get(trackId);
    if (track) events.push({ ...plain, type: eventType.counter, time, track, value: value ?? NaN });
  }
  return events.sort((a, b) => a.time - b.time);
}

export class PerfettoSource implements Source {
  private constructor(
    private readonly events: TraceEvent[],
    private readonly facts: Pick<Reading, 'processes' | 'threads' | 'hasKernelEvents'>,
    private readonly warnings: string[],
  ) {}

  static async read(engine: Engine): Promise<Source> {
    const events = await readEvents(engine);
    const tracks = [...new Set(events.map(({ track }) => track))];
    const states = await engine.query('select 1 from thread_state limit 1');
    const facts = {
      processes: [...new Set(tracks.flatMap(({ process }) => process ?? []))],
      threads: [...new Set(tracks.flatMap(({ thread }) => thread ?? []))],
      hasKernelEvents: states.rows.length > 0,
    };
    return new PerfettoSource(events, facts, engine.warnings);
  }

  play<T extends Listeners>(create: () => T): Promise<T & { reading: Reading }> {
    const listeners = create();
    const caveats = new Caveats();
    caveats.others.push(...this.warnings);
    const builder = new SliceBuilder(Object.values(listeners), caveats);
    this.events.forEach(builder.add);
    builder.finish();
    const { start, end, count } = builder;
    return Promise.resolve({ ...listeners, reading: { ...this.facts, start, end, count, caveats } });
  }
}

/** Slices, marks and counter samples. */
export async function countEvents(engine: Engine): Promise<number> {
  const rows = await rowsOf<[number]>(engine, 'select (select count(*) from slice) + (select count(*) from counter)');
  return rows[0]?.[0] ?? 0;
}
