// Times `tracemark stats` against trace processor's load, and follows its time and memory as the trace grows.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { domain, TracingSession } from 'tracemark';
import { openTrace } from 'tracemark/analysis';
import { median } from '../measure.js';
import { probePath, projectRoot, referenceTool, run, scratchFolder, skip, table, verdict } from '../support.js';

const repeats = 9;

/** Steps of four actions. One step is slow, so that `stats` has to read the file twice to explain it. */
function record(file: string, ranges: number): void {
  const sim = domain('sim');
  const step = sim.range('step');
  const actions = ['move', 'collide', 'score', 'sort'].map((name) => sim.range(name));
  const steps = ranges / (1 + actions.length);
  const session = new TracingSession(file).start();
  for (let number = 0; number < steps; number++) {
    step.push(number);
    for (const action of actions) {
      action.push();
      action.pop();
    }
    if (number === steps / 2) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50 + ranges / 1e5);
    step.pop();
  }
  session.stop();
}

function timeStats(file: string, ranges: number): { seconds: number; megabytes: number } {
  const began = performance.now();
  const output = run(process.execPath, [
    '--require',
    probePath('peak'),
    join(projectRoot, 'dist/cli/main.js'),
    'stats',
    file,
  ]);
  const seconds = (performance.now() - began) / 1000;
  if (!output.includes(`: ${ranges.toLocaleString('en')} ranges`) || !output.includes(`(payload ${ranges / 10})`)) {
    throw new Error(`stats missed some ranges, or the slow step:\n${output}`);
  }
  return { seconds, megabytes: Number(/^peak (.+)/m.exec(output)?.[1]) };
}

async function timeEmbeddedLoad(file: string, ranges: number): Promise<number> {
  const began = performance.now();
  const trace = await openTrace(file, { engine: 'embedded' });
  const [row] = await trace.query<{ count: number }>('select count(*) as count from slice');
  const seconds = (performance.now() - began) / 1000;
  await trace.close();
  if (row?.count !== ranges) throw new Error(`The embedded engine found ${String(row?.count)} of ${ranges} ranges.`);
  return seconds;
}

/** The launcher's own flag loads the file with none of our code in the way. */
function timeReferenceLoad(executable: string, file: string, ranges: number): number {
  const began = performance.now();
  const output = run(executable, ['--json', file, 'select count(*) as count from slice']);
  if (!output.includes(`:${ranges}}`)) throw new Error(`Trace processor found ${output}, not ${ranges} ranges.`);
  return (performance.now() - began) / 1000;
}

async function compare(file: string): Promise<void> {
  const executable = referenceTool('trace_processor_shell');
  if (!executable) {
    skip('the comparison with trace processor', 'scripts/reference-tools/install');
    return;
  }
  record(file, 1e6);
  const times = { reference: [] as number[], stats: [] as number[], embedded: [] as number[] };
  for (let round = 0; round < repeats; round++) {
    times.reference.push(timeReferenceLoad(executable, file, 1e6));
    times.stats.push(timeStats(file, 1e6).seconds);
    times.embedded.push(await timeEmbeddedLoad(file, 1e6));
  }
  const row = table(`A million ranges, median of ${repeats}`, 'seconds', 'ratio', 'target');
  const print = (name: string, seconds: number[], target?: number) => {
    const ratio = median(seconds) / median(times.reference);
    row(name, median(seconds).toFixed(2), ratio.toFixed(2), verdict(ratio, target));
  };
  print('trace processor: load', times.reference);
  print('tracemark stats, with findings', times.stats, 0.25);
  print('embedded SQL engine: load', times.embedded);
}

function scale(file: string): void {
  const row = table('tracemark stats, by ranges', 'file MB', 'seconds', 'ns each', 'peak MB');
  for (const ranges of [1e6, 1e7, 1e8]) {
    record(file, ranges);
    const { seconds, megabytes } = timeStats(file, ranges);
    const figures = [(statSync(file).size / 1e6).toFixed(0), seconds.toFixed(2), ((seconds * 1e9) / ranges).toFixed(0)];
    row(ranges.toLocaleString('en'), ...figures, megabytes.toFixed(0));
    rmSync(file);
  }
}

export async function analysis(): Promise<void> {
  const file = join(scratchFolder(), 'bench.pftrace');
  await compare(file);
  scale(file);
}
