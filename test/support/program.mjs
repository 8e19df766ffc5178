// Runs test programs in real child processes, since the addon's state is one per process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { projectRoot, temporaryFolder } from './files.mjs';

// A launcher, for the builds that need sanitizers or an emulator.
const testedNode = process.env.TEST_NODE ?? process.execPath;

/**
 * Writes `body` as a script. It is copied as text, so it can use nothing around it; it is called with the package's
 * exports and those of `program-kit.cjs`, among them `input`. What it returns is printed as the result.
 */
export function writeProgram(body, { input, folder = temporaryFolder(), name = 'program.cjs' } = {}) {
  const script = join(folder, name);
  const kit = JSON.stringify(join(projectRoot, 'test/support/program-kit.cjs'));
  writeFileSync(script, `require(${kit}).main(${body}, ${JSON.stringify(input)}, require);\n`);
  return script;
}

/** Starts a command. `printed(text)` waits for output, and `finished` for the end. */
export function start([command, ...args], { env, cwd } = {}) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  }
  onTestFinished(() => void child.kill('SIGKILL'));
  const finished = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  const printed = (text) =>
    expect.poll(() => output.stdout + output.stderr, { timeout: 60_000, interval: 5 }).toContain(text);
  return { child, finished, printed };
}

/** Starts `body` in a folder of its own. `under` is a command to put in front, such as a profiler. */
export function startProgram(body, { env, under = [], node = [testedNode], ...options } = {}) {
  const folder = options.folder ?? temporaryFolder();
  const running = start([...under, ...node, writeProgram(body, { ...options, folder })], { env, cwd: folder });
  const finished = running.finished.then((ended) => ({
    ...ended,
    folder,
    result: JSON.parse(/^result: (.*)$/m.exec(ended.stdout)?.[1] ?? 'null'),
    warnings: [...ended.stderr.matchAll(/\[(TRACEMARK_\w+)\] TracemarkWarning: (.*)/g)].map(([, code, message]) => ({
      code,
      message,
    })),
  }));
  return { ...running, folder, finished };
}

/** Runs `body` to its end, which must be a success. */
export async function runProgram(body, options) {
  const run = await startProgram(body, options).finished;
  expect({ code: run.code, signal: run.signal }, run.stderr).toEqual({ code: 0, signal: null });
  return run;
}

/** Runs `body` with the whole run recorded to `file`. */
export async function recordProgram(body, options = {}) {
  const run = await runProgram(body, { ...options, env: { TRACEMARK_FILE: 'run.pftrace', ...options.env } });
  return { ...run, file: join(run.folder, 'run.pftrace') };
}
