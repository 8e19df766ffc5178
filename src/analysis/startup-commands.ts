import { hasCode } from './errors.js';
import { Caveats } from './read/caveats.js';
import { Decoder } from './read/decoder.js';
import type { TraceFile } from './read/file.js';
import { eventType, type Track } from './read/model.js';
import { readPackets } from './read/packets.js';

interface StartupCommand {
  id: string;
  args: string[];
}

const maxEventsRead = 1_000_000;
const maxExpanded = 16;
const maxPinned = 8;

/** The UI ends the title of a process or a thread with its id. */
const endingIn = (ids: number[]) => `(^| )(${ids.join('|')})$`;

/**
 * Commands that make the Perfetto UI show the annotated tracks, found from the start of the trace. They name tracks
 * by number alone, so that no text from the trace goes into an address.
 */
export async function startupCommands(file: TraceFile): Promise<StartupCommand[]> {
  const tracks = new Set<Track>();
  let events = 0;
  const decoder = new Decoder(new Caveats(), ({ type, track }) => {
    events++;
    if (type !== eventType.end) tracks.add(track);
  });
  try {
    await readPackets(file, decoder.readPacket, { shouldContinue: () => events < maxEventsRead });
  } catch (error) {
    // The UI reads more formats than we do, and is the judge of this file.
    if (!hasCode(error, 'ERR_TRACEMARK_FOREIGN_TRACE', 'ERR_TRACEMARK_CORRUPT_TRACE')) throw error;
  }
  for (const track of tracks) track.place();
  const pids = [...new Set([...tracks].flatMap(({ process }) => process?.pid ?? []))];
  const tids = [...new Set([...tracks].flatMap(({ thread }) => thread?.tid ?? []))];

  const commands: StartupCommand[] = [];
  if (pids.length > 0)
    commands.push({ id: 'dev.perfetto.ExpandTracksByRegex', args: [endingIn(pids.slice(0, maxExpanded))] });
  // Among the kernel's tracks ours would be far down the page.
  if (tids.length > 0 && decoder.hasKernelEvents) {
    commands.push({ id: 'dev.perfetto.PinTracksByRegex', args: [endingIn(tids.slice(0, maxPinned))] });
  }
  return commands;
}
