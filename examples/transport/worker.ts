// One stream of the simulation. The physics knows nothing of tracing: all the annotations are here and in main.ts.
import { parentPort, workerData } from 'node:worker_threads';
import { domain, setThreadName } from 'tracemark';
import { collide, CrossSections, emit, move, randomSource, retire, sampleDistances, Tracks } from './physics.js';
import type { Tally } from './physics.js';

export interface Job {
  stream: number;
  neutrons: number;
  flow: number;
}

const job = workerData as Job;
setThreadName(`stream ${job.stream}`);

const sim = domain('sim');
const setup = sim.category('setup');
const physics = sim.category('physics', { description: 'The actions of a step' });

const step = sim.range('step', { color: 'slategray' });
const initialize = physics.range('initialize', { color: 'gold' });
const alongStep = physics.range('along-step', { color: 'steelblue' });
const preStep = physics.range('pre-step');
const propagate = physics.range('propagate', { color: 'teal' });
const interact = physics.range('interact', { color: 'tomato' });
const score = physics.range('score');

// A counter has one value in the process, so each stream names its own, and all add to the shared ones.
const active = sim.counter(`active ${job.stream}`, { unit: 'count' });
const alive = sim.counter(`alive ${job.stream}`, { unit: 'count' });
const dead = sim.counter('dead', { unit: 'count' });
const hits = sim.counter('hits', { unit: 'count' });

function transport(): Tally {
  using _ = sim.scope('transport', { args: { neutrons: job.neutrons }, flow: job.flow });
  const table = setup.run('build cross sections', () => new CrossSections());
  const tracks = setup.run('allocate tracks', () => new Tracks(4096));
  const random = randomSource(job.stream);
  const tally = { absorbed: 0, reflected: 0, transmitted: 0 };

  for (let number = 0, waiting = job.neutrons, inFlight = 0; waiting + inFlight > 0; number++) {
    step.push(number);
    const emitted = initialize.run(() => emit(tracks, waiting));
    waiting -= emitted;
    inFlight += emitted;
    active.set(inFlight);

    alongStep.run(() => {
      preStep.run(() => sampleDistances(tracks, table, random));
      propagate.run(() => move(tracks));
    });
    interact.run(() => collide(tracks, table, random));

    const hitsBefore = tally.transmitted;
    const ended = score.run(() => retire(tracks, tally));
    inFlight -= ended;
    alive.set(inFlight);
    dead.add(ended);
    hits.add(tally.transmitted - hitsBefore);
    step.pop();
  }
  return tally;
}

parentPort?.postMessage(transport());
