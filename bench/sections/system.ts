import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { countEvents } from '../count-events.js';
import { referenceTool, runProbe, scratchFolder, skip, table, verdict } from '../support.js';

type Figures = Record<'nanos' | 'ratio' | 'rate' | 'dropped', number>;

const count = 4_000_000;
const config = 'buffers { size_kb: 262144 fill_policy: DISCARD } data_sources { config { name: "track_event" } }';

export async function system(): Promise<void> {
  const [traced, perfetto] = [referenceTool('traced'), referenceTool('perfetto')];
  if (!traced || !perfetto) {
    skip('system', 'scripts/reference-tools/install');
    return;
  }
  const folder = scratchFolder();
  const sockets = { PERFETTO_PRODUCER_SOCK_NAME: join(folder, 'p'), PERFETTO_CONSUMER_SOCK_NAME: join(folder, 'c') };
  const env = { ...process.env, ...sockets };
  const daemon = spawn(traced, { env, stdio: 'ignore' });

  const record = async (rate: number): Promise<Figures> => {
    const file = join(folder, 'system.pftrace');
    const client = spawn(perfetto, ['-c', '-', '--txt', '-o', file], { env, stdio: ['pipe', 'ignore', 'ignore'] });
    await new Promise((resolve) => client.stdin.end(config, () => resolve(undefined)));
    const figures = runProbe('system', [rate, count], { env: sockets }) as Figures;
    client.kill('SIGINT');
    await once(client, 'exit');
    const { begins, ends } = countEvents(file);
    if (begins !== ends || begins + figures.dropped !== count) {
      throw new Error(`Made ${count} ranges and dropped ${figures.dropped}, but found ${begins} begins, ${ends} ends`);
    }
    return figures;
  };

  try {
    while (daemon.exitCode === null && !Object.values(sockets).every(existsSync)) await sleep(10);
    const row = table('To traced', 'ns', 'x floor', 'dropped', 'target');
    const { nanos, ratio, dropped } = await record(0);
    row('prepared range', nanos.toFixed(1), ratio.toFixed(2), String(dropped), verdict(ratio, 1.5));
    for (const millions of [2, 4, 8, 16]) {
      const paced = await record(millions * 1e6);
      const target = millions === 2 ? verdict(paced.dropped, 0) : '';
      row(`${(paced.rate / 1e6).toFixed(1)} million ranges a second`, '', '', String(paced.dropped), target);
    }
  } finally {
    daemon.kill();
  }
}
