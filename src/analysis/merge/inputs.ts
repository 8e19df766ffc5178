import { AnalysisError } from '../errors.js';
import { clockId, readSnapshot } from '../read/clocks.js';
import { findTraceFile, type TraceFile } from '../read/file.js';
import { processLabel } from '../read/model.js';
import { readPackets } from '../read/packets.js';
import { packetTag } from '../read/tags.js';
import { Tracks } from '../read/tracks.js';

export interface Input {
  readonly file: TraceFile;
  /** The wall time of the file's first clock snapshot. */
  readonly startedAt: bigint;
  /** The wall time at which the file's own clock read zero. */
  bootedAt: bigint;
  /** Whether it has the clocks that a recording starts with, and that a merge leaves out. */
  readonly isRecording: boolean;
  readonly host: string | undefined;
  readonly pid: number | undefined;
  /** Equal for files of one boot that one process wrote, as after a rollover. */
  readonly writer: string;
}

/** Reads just far enough to learn when, where and by whom a trace was recorded. */
export async function inspectInput(path: string): Promise<Input> {
  const file = await findTraceFile(path);
  const tracks = new Tracks();
  let traceClock: number = clockId.boottime;
  let times: Pick<Input, 'startedAt' | 'bootedAt' | 'isRecording'> | undefined;
  let writer: string | undefined;
  await readPackets(
    file,
    (reader) => {
      while (reader.pos < reader.len && !(times && writer)) {
        const tag = reader.uint32();
        if (tag === packetTag.clockSnapshot) {
          const { readings, primaryClock } = readSnapshot(reader);
          traceClock = primaryClock ?? traceClock;
          const [wall, own] = [clockId.realtime, traceClock].map((id) => readings.find((each) => each.id === id));
          const isRecording = readings.length > 2;
          if (wall && own) times ??= { startedAt: wall.value, bootedAt: wall.value - own.value, isRecording };
        } else if (tag === packetTag.trackDescriptor) {
          const { uuid, process, thread } = tracks.declare(reader, 0);
          if (process && !thread) writer ??= `${process.pid} ${uuid}`;
        } else {
          reader.skipField(tag);
        }
      }
    },
    { shouldContinue: () => !times },
  );
  if (!times) {
    const message = `${path} cannot be aligned with other traces: it has no snapshot of the wall clock.`;
    throw new AnalysisError('ERR_TRACEMARK_FOREIGN_TRACE', message);
  }
  const [process = null] = tracks.processes;
  return { file, ...times, host: processLabel(process, 'host'), pid: process?.pid, writer: writer ?? path };
}

const sameBootTolerance = 1_000_000n;

/** Files of one boot share a clock exactly. Going through the wall clock would only add its jitter. */
export function shareBoots(inputs: Input[]): void {
  const bootsByHost = new Map<string | undefined, bigint[]>();
  for (const input of inputs) {
    const boots = bootsByHost.get(input.host) ?? [];
    bootsByHost.set(input.host, boots);
    const same = boots.find(
      (boot) => boot - sameBootTolerance < input.bootedAt && input.bootedAt < boot + sameBootTolerance,
    );
    if (same === undefined) boots.push(input.bootedAt);
    else input.bootedAt = same;
  }
}
