import { join } from 'node:path';
import { expect } from 'vitest';
import '../analysis/open.mjs';
import { projectRoot } from '../support/files.mjs';
import { start } from '../support/program.mjs';

for (const name of ['COLUMNS', 'NO_COLOR', 'BROWSER', 'DISPLAY', 'WAYLAND_DISPLAY']) delete process.env[name];

export const command = [process.execPath, join(projectRoot, 'dist/cli/main.js')];

export const startTracemark = (args, options) => start([...command, ...args], options);

export const tracemark = (args, options) => startTracemark(args, options).finished;

/** Runs a subcommand that must succeed. */
export async function succeed(args, options) {
  const run = await tracemark(args, options);
  expect(run.code, run.stderr).toBe(0);
  return run;
}

export const rowsOf = async (args, options) =>
  JSON.parse((await succeed([...args, '--format', 'json'], options)).stdout);

/** Runs a subcommand that must fail with a message and no stack, and returns the message. */
export async function failure(args, options) {
  const { code, stderr } = await tracemark(args, options);
  expect(code, stderr).toBe(2);
  expect(stderr).not.toMatch(/^\s+at /m);
  return stderr;
}

const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** Starts a subcommand on a real pseudo-terminal, which util-linux's `script` provides. */
export function startOnTerminal(args, { columns = 80, env, cwd } = {}) {
  const line = `stty cols ${columns} rows 40; exec ${[...command, ...args].map(quote).join(' ')}`;
  return start(['script', '-qec', line, '/dev/null'], { env: { TERM: 'xterm', SHELL: '/bin/sh', ...env }, cwd });
}

export const lacksTerminal = process.platform !== 'linux';
