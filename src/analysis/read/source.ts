import { AnalysisError, hasCode } from '../errors.js';
import { formatNumber } from '../units.js';
import { Caveats } from './caveats.js';
import { Decoder } from './decoder.js';
import type { Progress, TraceFile } from './file.js';
import type { Process, Thread, TraceEvent } from './model.js';
import { readPackets } from './packets.js';
import { type Listener, SliceBuilder } from './slices.js';

/** What is known of a trace once it has gone by. */
export interface Reading {
  /** The times of the first and the last event. */
  readonly start: number;
  readonly end: number;
  /** Slices, marks and counter samples. */
  readonly count: number;
  readonly processes: readonly Process[];
  readonly threads: readonly Thread[];
  readonly hasKernelEvents: boolean;
  readonly caveats: Caveats;
}

export type Listeners = Record<string, Listener>;

/** A trace that can be played any number of times. Tracks, threads and labels get the same numbers each time. */
export interface Source {
  /** `create` may be called again, if the first attempt has to be given up. */
  play<T extends Listeners>(create: () => T): Promise<T & { reading: Reading }>;
}

export const maxEventsInMemory = 5_000_000;

/** Streams a file in bounded memory, unless its events turn out to need sorting. */
export class FileSource implements Source {
  private order: 'unknown' | 'stream' | 'sort' = 'unknown';

  constructor(
    private readonly file: TraceFile,
    private readonly onProgress?: Progress,
  ) {}

  async play<T extends Listeners>(create: () => T): Promise<T & { reading: Reading }> {
    if (this.order === 'sort') return this.playSorted(create);
    const listeners = create();
    const caveats = new Caveats();
    const builder = new SliceBuilder(Object.values(listeners), caveats);
    const decoder = new Decoder(caveats, builder.add);
    caveats.cutOff = await readPackets(this.file, decoder.readPacket, { onProgress: this.onProgress });
    if (this.order === 'unknown' && (builder.isOutOfOrder || decoder.tracks.wasDeclaredLate)) {
      try {
        const sorted = await this.playSorted(create);
        this.order = 'sort';
        return sorted;
      } catch (error) {
        if (!hasCode(error, 'ERR_TRACEMARK_TRACE_TOO_LARGE')) throw error;
      }
    }
    this.order = 'stream';
    if (decoder.tracks.wasDeclaredLate) caveats.count('outOfOrder');
    return { ...listeners, reading: finish(builder, decoder, caveats) };
  }

  /** Plays all events in time order, as trace processor does, which means holding them all. */
  async playSorted<T extends Listeners>(
    create: (origin: bigint, caveats: Caveats) => T,
  ): Promise<T & { reading: Reading }> {
    const events: TraceEvent[] = [];
    const caveats = new Caveats();
    let weight = 0;
    const decoder = new Decoder(caveats, (event) => {
      events.push(event);
      weight += 1 + (event.args?.length ?? 0) / 2;
      if (weight <= maxEventsInMemory) return;
      const message = `${this.file.path} is too large for the embedded SQL engine, which holds ${formatNumber(maxEventsInMemory)} events.`;
      throw new AnalysisError('ERR_TRACEMARK_TRACE_TOO_LARGE', message);
    });
    caveats.cutOff = await readPackets(this.file, decoder.readPacket, { onProgress: this.onProgress });
    const listeners = create(decoder.clocks.origin, caveats);
    const builder = new SliceBuilder(Object.values(listeners), caveats);
    events.sort((a, b) => a.time - b.time).forEach(builder.add);
    return { ...listeners, reading: finish(builder, decoder, caveats) };
  }
}

function finish(builder: SliceBuilder, { tracks, hasKernelEvents }: Decoder, caveats: Caveats): Reading {
  builder.finish();
  const { processes, threads } = tracks;
  const { start, end, count } = builder;
  return { start, end, count, processes, threads, hasKernelEvents, caveats };
}
