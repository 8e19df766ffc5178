// A private traced, on sockets of its own, and recordings of it made with the stock perfetto command.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { temporaryFolder } from './files.mjs';
import { start } from './program.mjs';
import { tools } from './tools.mjs';

export function privateSockets() {
  const folder = temporaryFolder();
  return {
    PERFETTO_PRODUCER_SOCK_NAME: join(folder, 'producer'),
    PERFETTO_CONSUMER_SOCK_NAME: join(folder, 'consumer'),
  };
}

/** The daemon lasts until the test ends. Programs reach it through `env`. */
export async function startTraced(env = privateSockets()) {
  for (const socket of Object.values(env)) rmSync(socket, { force: true });
  const { child, finished } = start([tools.traced], { env });
  await expect.poll(() => Object.values(env).every(existsSync), { timeout: 20_000, interval: 5 }).toBe(true);
  const perfetto = (...args) => start([tools.perfetto, ...args], { env });

  return {
    env,
    child,
    finished,
    perfetto,

    /** Returns once the recording runs. `stop()` gives its file. */
    async record(config = trackEventConfig()) {
      const file = join(temporaryFolder(), 'system.pftrace');
      const client = perfetto('-c', '-', '--txt', '-o', file);
      client.child.stdin.end(`unique_session_name: "${file}"\n${config}`);
      const sessions = async () => (await perfetto('--query', '--long').finished).stdout;
      await expect.poll(sessions, { timeout: 20_000 }).toMatch(new RegExp(`STARTED.*${file}`));
      return {
        async stop() {
          client.child.kill('SIGINT');
          const { code, stderr } = await client.finished;
          expect(code, stderr).toBe(0);
          return file;
        },
      };
    },
  };
}

export function trackEventConfig({ categories = '', sizeKb = 65536, more = '' } = {}) {
  return `buffers { size_kb: ${sizeKb} }
    data_sources { config { name: "track_event" track_event_config { ${categories} } } }
    ${more}`;
}
