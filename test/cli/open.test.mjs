import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { buildTrace, mark, oneThread } from '../analysis/build-trace.mjs';
import { temporaryFolder } from '../support/files.mjs';
import { recordProgram } from '../support/program.mjs';
import { lacks } from '../support/tools.mjs';
import { newPage } from './browser.mjs';
import { failure, startTracemark } from './command.mjs';

// Does what the Perfetto UI does with such an address: it probes for a trace processor, then fetches the trace.
const standIn = `<script type="module">
  const parameters = new URLSearchParams(location.hash.split('?')[1]);
  const url = parameters.get('url');
  const probe = await fetch(new URL('/status', url), { method: 'POST' });
  const digest = await crypto.subtle.digest('SHA-256', await (await fetch(url)).arrayBuffer());
  const hash = [...new Uint8Array(digest)].map((byte) => byte.toString(16).padStart(2, '0')).join('');
  document.title = JSON.stringify({ probe: probe.status, hash, commands: JSON.parse(parameters.get('startupCommands')) });
</script>`;

async function serveStandIn() {
  const server = createServer((_, response) => response.setHeader('Content-Type', 'text/html').end(standIn));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

async function startOpen(file, env) {
  const ui = await serveStandIn();
  const running = startTracemark(['open', file, '--ui', ui, '--port', '0'], { env });
  let output = '';
  running.child.stdout.on('data', (text) => (output += text));
  await running.printed('startupCommands');
  const address = /^http\S+/m.exec(output)[0];
  const parameters = new URLSearchParams(address.split('?')[1]);
  return {
    ...running,
    ui,
    address,
    url: new URL(parameters.get('url')),
    commands: JSON.parse(parameters.get('startupCommands')),
  };
}

const smallTrace = () => buildTrace([...oneThread, mark(2, 5, 'm')]);

describe('open', () => {
  it.skipIf(lacks('chromium'))(
    'hands the trace and startup commands to a page on another origin, then exits',
    async () => {
      const { file, result: pid } = await recordProgram(({ domain }) => {
        for (let i = 0; i < 200_000; i++) domain('sim').run('step', () => undefined);
        return process.pid;
      });
      const { address, finished, url } = await startOpen(file);
      const { page } = await newPage();
      await page.goto(address);
      await expect.poll(() => page.title(), { timeout: 30_000 }).toContain('hash');
      const { probe, hash, commands } = JSON.parse(await page.title());
      expect([probe, hash]).toEqual([404, createHash('sha256').update(readFileSync(file)).digest('hex')]);
      expect(commands.map(({ id }) => id)).toEqual(['dev.perfetto.ExpandTracksByRegex']);
      expect(
        [`node app.js ${pid}`, `other 1${pid}`].map((title) => new RegExp(commands[0].args[0]).test(title)),
      ).toEqual([true, false]);
      expect(await finished).toMatchObject({
        code: 0,
        stdout: expect.stringContaining(`ssh -N -L ${url.port}:127.0.0.1:${url.port} `),
      });
    },
  );

  it('serves that one file, to that one origin, on loopback', async () => {
    const { url, ui, child, finished } = await startOpen(smallTrace());
    for (const path of ['/', '/built.pftrace', `${url.pathname}x`, `${url.pathname}/../other`]) {
      expect((await fetch(new URL(path, url))).status, path).toBe(404);
    }
    expect((await fetch(url, { method: 'POST' })).status).toBe(405);
    expect((await fetch(url, { headers: { Origin: 'http://127.0.0.1:1' } })).status).toBe(403);
    if (process.platform === 'linux') {
      const port = Number(url.port).toString(16).toUpperCase().padStart(4, '0');
      const listening = new RegExp(`(\\w+):${port} 0+:0000 0A`).exec(
        readFileSync(`/proc/${child.pid}/net/tcp`, 'utf8'),
      );
      expect(listening[1]).toBe('0100007F');
    }
    const response = await fetch(url);
    expect(response.headers.get('Access-Control-Allow-Origin')).toBe(new URL(ui).origin);
    await response.arrayBuffer();
    expect((await finished).code).toBe(0);
  });

  it('starts the browser with the address', async () => {
    const browser = join(temporaryFolder(), 'browser');
    writeFileSync(browser, '#!/bin/sh\nprintf %s "$1" > "$0.part" && mv "$0.part" "$0.address"\n', { mode: 0o755 });
    const { address } = await startOpen(smallTrace(), { BROWSER: browser });
    await expect.poll(() => existsSync(`${browser}.address`), { timeout: 30_000 }).toBe(true);
    expect(readFileSync(`${browser}.address`, 'utf8')).toBe(address);
  });

  it('falls back on the SSH hint when the browser fails, and pins our threads in a system trace', async () => {
    const file = buildTrace([...oneThread, mark(2, 5, 'm'), { ftraceEvents: Buffer.from([8, 0]) }]);
    const { printed, commands } = await startOpen(file, { BROWSER: 'false' });
    await printed('ssh -N -L');
    expect(commands[1]).toEqual({ id: 'dev.perfetto.PinTracksByRegex', args: ['(^| )(10)$'] });
  });

  it('names a port that is taken', async () => {
    const ui = await serveStandIn();
    const { port } = new URL(ui);
    expect(await failure(['open', smallTrace(), '--ui', ui, '--port', port])).toContain(
      `port ${port}: address already in use`,
    );
  });
});
