// Records COUNT prepared ranges, shared between WORKERS threads, or with none on the main thread.
//   scale.js WORKERS COUNT TRACE_FILE
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { TracingSession } from 'tracemark';
import { preparedRange } from '../loops.js';
import { floorMeter, peakMegabytes, report, warmUp } from '../measure.js';

const loop = preparedRange();

async function main(workerCount: number, count: number, file: string): Promise<void> {
  const warming = new TracingSession(file).start();
  const workers = Array.from(
    { length: workerCount },
    () => new Worker(__filename, { workerData: count / workerCount }),
  );
  const allAnswer = (): Promise<unknown> => Promise.all(workers.map((worker) => once(worker, 'message')));
  warmUp(loop, 10_000_000);
  await allAnswer();
  warming.stop();
  const floor = floorMeter()();

  const session = new TracingSession(file).start();
  const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
  if (workerCount === 0) loop(count);
  for (const worker of workers) worker.postMessage('go');
  await allAnswer();
  const { events } = session.stop();
  const [millis, { user, system }] = [performance.now() - start, process.cpuUsage(cpuBefore)];
  if (events !== count) throw new Error(`Made ${count} ranges, but recorded ${events}`);
  report({ floor, nanos: (1e6 * millis) / count, cpuNanos: (1e3 * (user + system)) / count, peak: peakMegabytes() });
}

if (isMainThread) {
  void main(Number(process.argv[2]), Number(process.argv[3]), process.argv[4] ?? '');
} else {
  warmUp(loop, 10_000_000);
  parentPort?.postMessage('ready');
  parentPort?.once('message', () => {
    loop(workerData as number);
    parentPort?.postMessage('done');
  });
}
