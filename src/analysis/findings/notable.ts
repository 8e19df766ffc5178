// Picks the answers that deserve a reader's attention, and puts them in words.
import type { Source } from '../read/source.js';
import type { Survey } from '../stats/survey.js';
import type {
  Answer,
  Finding,
  FlowLatency,
  HotSpot,
  Located,
  MemoryGrowth,
  SlowStep,
  Stall,
  ThreadTime,
} from '../types.js';
import { formatBytes, formatDuration as time, formatPercent, shorten } from '../units.js';
import { slowSteps } from './slow-steps.js';
import { stalls } from './stalls.js';
import { measureWindows } from './windows.js';

const perQuestion = 3;
/** Less than this, or than a hundredth of the run, is not worth a reader's time. */
const minNotableTime = 10e6;

const quoted = (name: string | null) => `"${shorten(name ?? '', 80)}"`;

export async function notableFindings(source: Source, survey: Survey, threads: ThreadTime[]): Promise<Finding[]> {
  const { reading } = survey;
  const minExcess = Math.max(minNotableTime, (reading.end - reading.start) / 100);
  const steps = slowSteps(survey.calls, reading, { minExcess, limit: perQuestion });
  const stalled = stalls(survey.stalls, reading, perQuestion);
  const measured = await measureWindows(source, [...steps.windows, ...stalled.windows]);

  const place = ({ process, thread }: Partial<Located>) => {
    const parts = [reading.threads.length > 1 && thread, reading.processes.length > 1 && process];
    const text = parts.flatMap((part) => (part ? [shorten(part, 80)] : [])).join(' of ');
    return text && ` on ${text}`;
  };
  const texts: Record<Finding['question'], string[]> = {
    slowSteps: steps.answer(measured).rows.map((step) => describeStep(step, place(step))),
    stalls: stalled.answer(measured).rows.map((stall) => describeStall(stall, place(stall))),
    memoryGrowth: survey.memory.growth(perQuestion).rows.map((growth) => describeGrowth(growth, place(growth))),
    flowLatency: survey.flows.latencies(reading, Infinity).rows.flatMap((leg) => describeLeg(leg, minExcess)),
    threadTimes: threads.flatMap((thread) => describeThreadTime(thread)),
    hotSpots: describeHotSpot(survey.mainThreads.hotSpots(2).rows),
  };
  return Object.entries(texts).flatMap(([question, all]) =>
    all.slice(0, perQuestion).map((text) => ({ question: question as Finding['question'], text })),
  );
}

/** Why some questions went unanswered, so that no findings is not taken for no faults. */
export function lackingData(survey: Survey, threads: Answer<ThreadTime>): string[] {
  const { reading } = survey;
  const answers = [
    slowSteps(survey.calls, reading, { limit: 1 }).answer(new Map()),
    stalls(survey.stalls, reading, 1).answer(new Map()),
    survey.memory.growth(1),
    survey.flows.latencies(reading, 1),
    threads,
    survey.mainThreads.hotSpots(1),
  ];
  return answers.flatMap(({ missing }) => missing ?? []);
}

function describeStep({ name, payload, start, duration, median, thread, causes }: SlowStep, place: string): string {
  const which = payload === null ? '' : ` (payload ${shorten(String(payload), 40)})`;
  const parts = causes.map(
    (cause) => `${cause.name === name ? 'its own code' : quoted(cause.name)} (+${time(cause.extra)})`,
  );
  const why = parts.length === 0 ? '' : ` ${thread ? 'The extra time went to' : 'Meanwhile ran'} ${parts.join(', ')}.`;
  return `${quoted(name)}${which} took ${time(duration)} at ${time(start)}${place}; its median is ${time(median)}.${why}`;
}

function describeStall({ start, duration, range, rangeTime }: Stall, place: string): string {
  const why = range === null ? 'outside any range' : `${time(rangeTime)} of it in ${quoted(range)}`;
  return `The event loop stalled for ${time(duration)} at ${time(start)}${place}, ${why}.`;
}

function describeGrowth({ counter, from, to, bytesPerSecond }: MemoryGrowth, place: string): string {
  const rate = `${formatBytes(bytesPerSecond)} a second`;
  return `${quoted(counter)}${place} grew steadily from ${formatBytes(from)} to ${formatBytes(to)}, by ${rate}.`;
}

function describeLeg({ from, to, median, max, slowestStart }: FlowLatency, minExcess: number): string[] {
  if (max < 5 * median || max - median < minExcess) return [];
  const leg = `${quoted(from)} to ${quoted(to)}`;
  return [`The flow from ${leg} took ${time(max)} at ${time(slowestStart)}; its median is ${time(median)}.`];
}

function describeThreadTime({ thread, inRanges, runnableInRanges, blockedInRanges }: ThreadTime): string[] {
  if (inRanges < minNotableTime) return [];
  const share = (part: number) => `${formatPercent(part / inRanges)} of the ${time(inRanges)} in its ranges`;
  const subject = `Thread ${shorten(thread ?? '', 80)}`;
  if (blockedInRanges >= inRanges / 2) return [`${subject} was blocked for ${share(blockedInRanges)}.`];
  return runnableInRanges >= inRanges / 4 ? [`${subject} waited for a CPU for ${share(runnableInRanges)}.`] : [];
}

function describeHotSpot([hottest, next]: HotSpot[]): string[] {
  if (!hottest || !next || hottest.share < 0.6 || hottest.self < minNotableTime) return [];
  const { name, share, self } = hottest;
  return [`${quoted(name)} is the main thread's hot spot, with ${formatPercent(share)} of its time (${time(self)}).`];
}
