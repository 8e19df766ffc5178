import { type ChildProcess, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { AnalysisError } from '../../analysis/errors.js';

interface Ending {
  code: number | null;
  signal: NodeJS.Signals | null;
}

const forwardedSignals = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'] as const;
const keyboardSignals: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT'];

/** Whether the keyboard's signals reach our process group, and so reach the command without our help. */
function isInForeground(): boolean {
  try {
    const [, , group, , , foregroundGroup] = readFileSync('/proc/self/stat', 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    return group === foregroundGroup;
  } catch {
    return isatty(0);
  }
}

/** Runs the command on our standard streams, passing signals on to it. */
export async function runChild([command = '', ...args]: string[], env: NodeJS.ProcessEnv): Promise<Ending> {
  let child: ChildProcess | undefined;
  const forward = (signal: NodeJS.Signals) => {
    // A second Ctrl-C often means "quit without cleaning up", so one must not arrive as two.
    if (!keyboardSignals.includes(signal) || !isInForeground()) child?.kill(signal);
  };
  for (const signal of forwardedSignals) process.on(signal, forward);
  try {
    return await new Promise<Ending>((resolve, reject) => {
      child = spawn(command, args, { stdio: 'inherit', env });
      child.on('error', reject).on('exit', (code, signal) => resolve({ code, signal }));
    });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    // As a shell has it.
    process.exitCode = code === 'ENOENT' ? 127 : 126;
    const reason =
      code === 'ENOENT' ? 'there is no such command' : code === 'EACCES' ? 'it is not executable' : message;
    const hint = /\.[cm]?[jt]s$/.test(command) ? ` Try: node ${command}` : '';
    throw new AnalysisError('ERR_TRACEMARK_COMMAND', `Cannot run "${command}": ${reason}.${hint}`);
  } finally {
    for (const signal of forwardedSignals) process.off(signal, forward);
  }
}

/** Arranges to end as the command did, once all output is written. */
export function endLike({ code, signal }: Ending): void {
  process.exitCode = signal ? 128 + constants.signals[signal] : (code ?? 1);
  // Raising a crash's signal again would dump our core over the command's. Its exit code says the same to a shell.
  const isRequest = signal && ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL', 'SIGUSR2', 'SIGALRM'].includes(signal);
  if (isRequest) process.once('exit', () => process.kill(process.pid, signal));
}
