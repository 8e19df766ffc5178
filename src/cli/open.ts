import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { basename } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { AnalysisError, systemReason } from '../analysis/errors.js';
import { findOnPath } from '../analysis/executables.js';
import { findTraceFile, type TraceFile } from '../analysis/read/file.js';
import { startupCommands } from '../analysis/startup-commands.js';
import { printable, warn } from './output/text.js';

export interface OpenOptions {
  browser: boolean;
  ui: string;
  port: number;
}

const loopback = '127.0.0.1';

export async function run(path: string, options: OpenOptions): Promise<void> {
  const file = await findTraceFile(path);
  const commands = await startupCommands(file);
  const ui = new URL(options.ui);
  // Other users of a shared host can reach loopback too, so the path is a secret.
  const route = `/${randomBytes(16).toString('hex')}/${basename(path).replace(/[^\w.-]/g, '_')}`;

  const server = createServer((request, response) => {
    respond(request, response, { file, route, origin: ui.origin }).then(
      (wasTaken) => wasTaken && server.close().closeIdleConnections(),
      () => response.destroy(),
    );
  });
  await once(server.listen(options.port, loopback), 'listening').catch((error: unknown) => {
    const hint = 'Another `tracemark open`, or a trace processor, may be using it';
    throw new AnalysisError(
      'ERR_TRACEMARK_COMMAND',
      `Cannot serve on port ${options.port}: ${systemReason(error)}. ${hint}.`,
    );
  });

  const { port } = server.address() as AddressInfo;
  const parameters = { url: `http://${loopback}:${port}${route}`, startupCommands: JSON.stringify(commands) };
  ui.hash = `!/?${Object.entries(parameters)
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .join('&')}`;
  console.log(`Serving ${printable(path)} until the Perfetto UI has loaded it from this address:\n\n${ui.href}\n`);

  const printSshHint = () => {
    console.log('If your browser is on another machine, first run this there:\n');
    console.log(`ssh -N -L ${port}:${loopback}:${port} ${printable(hostname())}\n`);
  };
  const browser = options.browser ? findBrowser() : undefined;
  if (browser) launch(browser, ui.href, printSshHint);
  else printSshHint();
  await once(server, 'close');
}

/** Resolves to whether the UI has now taken the trace. */
async function respond(
  { method, url, headers }: IncomingMessage,
  response: ServerResponse,
  { file, route, origin }: { file: TraceFile; route: string; origin: string },
): Promise<boolean> {
  response.setHeaders(
    new Headers({ 'Access-Control-Allow-Origin': origin, 'Cache-Control': 'no-store', Connection: 'close' }),
  );
  // The UI first asks for /status, and would take any success as a sign of a trace processor.
  if (url !== route) response.writeHead(404).end();
  else if (method === 'OPTIONS') response.writeHead(204, { 'Access-Control-Allow-Private-Network': 'true' }).end();
  else if (method !== 'GET') response.writeHead(405, { Allow: 'GET, OPTIONS' }).end();
  else if (headers.origin !== undefined && headers.origin !== origin) response.writeHead(403).end();
  else {
    response.writeHead(200, { 'Content-Type': 'application/octet-stream', 'Content-Length': file.size });
    await pipeline(createReadStream(file.path, { end: file.size - 1 }), response);
    return true;
  }
  return false;
}

function findBrowser(): string | undefined {
  const { BROWSER, DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION } = process.env;
  if (BROWSER) return BROWSER;
  if (process.platform === 'darwin') return SSH_CONNECTION ? undefined : 'open';
  return DISPLAY || WAYLAND_DISPLAY ? findOnPath('xdg-open') : undefined;
}

function launch(browser: string, address: string, onFailure: () => void): void {
  const fail = (reason: string) => {
    warn([`Could not start the browser ${browser}: ${reason}.`]);
    onFailure();
  };
  spawn(browser, [address], { stdio: 'ignore', detached: true })
    .on('error', (error) => fail(error.message))
    .on('exit', (code) => code && fail(`it exited with code ${code}`))
    .unref();
}
