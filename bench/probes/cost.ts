// Measures one case beside the floor.   cost.js INDEX TRACE_FILE
import { rmSync } from 'node:fs';
import { TracingSession } from 'tracemark';
import { cases } from '../cases.js';
import { type Cost, floorMeter, measure, median, peakMegabytes, report, warmUp } from '../measure.js';

export interface Figures extends Cost {
  floor: number;
  ratio: number;
  cpuRatio: number;
  peakMegabytes: number;
}

const rounds = 7;
const [index, file = ''] = process.argv.slice(2);
const chosen = cases[Number(index)];
if (!chosen) throw new Error(`There is no case ${String(index)}`);

function startSession(): TracingSession | undefined {
  rmSync(file, { force: true });
  return chosen?.session && new TracingSession({ file, ...chosen.session }).start();
}

const measureFloor = floorMeter();
const loop = chosen.prepare();
const warmUpSession = startSession();
warmUp(loop, chosen.count);
warmUpSession?.stop();

// The floor is taken again for every round, so that both meet the machine in the same mood.
const samples = Array.from({ length: rounds }, () => {
  const floor = measureFloor();
  const session = startSession();
  return { floor, ...measure(loop, chosen.count, () => session?.stop()) };
});

const figures: Figures = {
  floor: median(samples.map((sample) => sample.floor)),
  nanos: median(samples.map((sample) => sample.nanos)),
  cpuNanos: median(samples.map((sample) => sample.cpuNanos)),
  ratio: median(samples.map((sample) => sample.nanos / sample.floor)),
  cpuRatio: median(samples.map((sample) => sample.cpuNanos / sample.floor)),
  peakMegabytes: peakMegabytes(),
};
report(figures);
