// Annotates for a running traced: at RATE ranges a second, or with a rate of 0 in bursts, to time a range.
//   system.js RATE COUNT
import { TracingSession } from 'tracemark';
import { preparedRange } from '../loops.js';
import { floorMeter, measure, median, report } from '../measure.js';

const [rate = 0, count = 0] = process.argv.slice(2).map(Number);
const loop = preparedRange();
const batch = 1000;

function paced(): object {
  const start = performance.now();
  for (let made = 0; made < count; made += batch) {
    while (performance.now() - start < (1000 * made) / rate);
    loop(batch);
  }
  return { rate: (1000 * count) / (performance.now() - start) };
}

/** Each burst fits the queue, so no range is cheap for being dropped. */
function inBursts(session: TracingSession): object {
  const measureFloor = floorMeter();
  const burst = 200_000;
  for (let made = 0; made < burst; made += batch) loop(batch);
  const samples = Array.from({ length: count / burst - 1 }, () => {
    session.flush();
    return { floor: measureFloor(), nanos: measure(loop, burst).nanos };
  });
  return { nanos: median(samples.map(({ nanos }) => nanos)), ratio: median(samples.map((it) => it.nanos / it.floor)) };
}

async function main(): Promise<void> {
  const session = new TracingSession().start();
  await session.waitUntilRecording(10_000);
  report({ ...(rate > 0 ? paced() : inBursts(session)), dropped: session.stop().dropped });
}

void main();
