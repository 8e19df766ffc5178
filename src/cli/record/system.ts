import { spawn } from 'node:child_process';
import { closeSync, openSync, renameSync, rmSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { AnalysisError, systemReason } from '../../analysis/errors.js';
import { findOnPath } from '../../analysis/executables.js';
import { unwritable } from '../../analysis/output-file.js';
import { warn } from '../output/text.js';
import { howToGetPerfetto, howToStartDaemons } from '../tools.js';
import type { Recorder } from './record.js';

const failure = (message: string) => new AnalysisError('ERR_TRACEMARK_COMMAND', message);

/** Starts the stock `perfetto` command, and returns once its data sources are running. */
export async function recordSystem(output: string, config: string): Promise<Recorder> {
  const executable = findOnPath('perfetto');
  if (!executable) throw failure(`--system needs the perfetto command. ${howToGetPerfetto}`);
  const partial = `${output}.${process.pid}.partial`;
  try {
    closeSync(openSync(partial, 'w'));
  } catch (error) {
    throw unwritable(output, systemReason(error));
  }

  // In a process group of its own, it goes on recording while the command handles a Ctrl-C.
  const args = ['--txt', '--config', '-', '--out', partial, '--notify-fd', '3'];
  const perfetto = spawn(executable, args, { stdio: ['pipe', 'ignore', 'pipe', 'pipe'], detached: true });
  let said = '';
  perfetto.stderr?.setEncoding('utf8').on('data', (text: string) => (said = (said + text).slice(-2000)));
  perfetto.stdin?.on('error', () => undefined).end(config);
  perfetto.on('error', (error) => (said += error.message));
  const exited = new Promise<number | null>((resolve) => perfetto.on('close', resolve));
  let isStopping = false;
  const stop = () => {
    isStopping = true;
    perfetto.kill('SIGTERM');
    return exited;
  };
  // Until the command takes over, an interrupt must not leave the recording running.
  const interrupts = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  const interrupt = () => void stop();
  for (const signal of interrupts) process.on(signal, interrupt);
  const started = new Promise((resolve) =>
    (perfetto.stdio[3] as Readable).on('data', ([status]: Buffer) => resolve(status === 0)),
  );
  const isRunning = await Promise.race([started, exited.then(() => false)]);
  for (const signal of interrupts) process.off(signal, interrupt);

  const discard = async () => {
    await stop();
    rmSync(partial, { force: true });
  };
  if (!isRunning) {
    await discard();
    const hint = /connect/i.test(said) && !said.includes('Connected') ? `\n${howToStartDaemons}` : '';
    throw failure(`perfetto could not start recording. It said:\n${said.trim()}${hint}`);
  }
  const endedEarly = exited.then(() => !isStopping);

  return {
    variables: { TRACEMARK_SYSTEM: '1' },
    discard,
    async finish() {
      if ((await stop()) !== 0) throw failure(`perfetto failed, and left ${partial}. It said:\n${said.trim()}`);
      if (await endedEarly)
        warn(["The recording ended before the command did. See the config's duration_ms and size limits."]);
      renameSync(partial, output);
      return true;
    },
  };
}
