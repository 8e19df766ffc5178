import { join } from 'node:path';
import { runProbe, scratchFolder, table, verdict } from '../support.js';

type Figures = Record<'floor' | 'nanos' | 'cpuNanos' | 'peak', number>;

export function scale(): void {
  const file = join(scratchFolder(), 'scale.pftrace');
  const row = table('Prepared ranges to a file', 'wall ns', 'x floor', 'CPU ns', 'x floor', 'peak MB');
  const run = (name: string, workers: number, count: number): number => {
    const { floor, nanos, cpuNanos, peak } = runProbe('scale', [workers, count, file]) as Figures;
    const costs = [nanos, cpuNanos].flatMap((cost) => [cost.toFixed(1), (cost / floor).toFixed(2)]);
    row(name, ...costs, peak.toFixed(0));
    return peak;
  };
  for (const workers of [1, 2, 8]) run(`16 million on ${workers} worker${workers > 1 ? 's' : ''}`, workers, 16e6);
  const growth = 1 / (run('10 million on the main thread', 0, 1e7) / run('100 million on the main thread', 0, 1e8));
  console.log(`Memory at 100 million is ${growth.toFixed(2)} x that at 10 million: ${verdict(growth, 1.1)}`);

  const memory = table('MB with distinct names and domains', '1 million', '5 million', '10 million');
  for (const [name, env] of Object.entries({ 'nobody listening': {}, recording: { TRACEMARK_FILE: '/dev/null' } })) {
    const { megabytes } = runProbe('distinct', [], { env }) as { megabytes: number[] };
    memory(name, ...megabytes.map((value) => value.toFixed(0)));
  }
}
