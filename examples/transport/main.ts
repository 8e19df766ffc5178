// Monte Carlo transport of neutrons through a water shield, on worker threads.
//
//   node main.js [NEUTRONS] [TRACE_FILE]
//
// Without a file it records nothing itself, and shows in whichever profiler it runs under.
import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { domain, flowId, TracingSession } from 'tracemark';
import type { Tally } from './physics.js';
import type { Job } from './worker.js';

const streams = 2;
const sim = domain('sim', { description: 'Neutron transport' });

async function runStream(stream: number, neutrons: number): Promise<Tally> {
  const job: Job = { stream, neutrons, flow: flowId() };
  const launch = (): Worker => new Worker(join(__dirname, 'worker.js'), { workerData: job });
  const worker = sim.category('setup').run('launch worker', launch, { flow: job.flow });
  const [tally] = (await sim.run('await stream', () => once(worker, 'message'), { payload: stream })) as [Tally];
  sim.mark('stream done', { args: tally, endFlow: job.flow });
  return tally;
}

async function main([count = '400000', file]: (string | undefined)[]): Promise<void> {
  const neutrons = Number(count);
  if (!Number.isInteger(neutrons) || neutrons < 1) throw new Error(`NEUTRONS must be a positive integer, not ${count}`);

  using _ = file === undefined ? undefined : new TracingSession(file).start();
  const shares = Array.from({ length: streams }, (_, stream) => Math.floor((neutrons + stream) / streams));
  const tallies = await Promise.all(shares.map((share, stream) => runStream(stream, share)));
  for (const fate of ['transmitted', 'reflected', 'absorbed'] as const) {
    const total = tallies.reduce((sum, tally) => sum + tally[fate], 0);
    console.log(`${fate.padEnd(12)}${String(total).padStart(9)}  ${((100 * total) / neutrons).toFixed(1)}%`);
  }
}

void main(process.argv.slice(2));
