import { codedError, knownOptions, refuse } from '../errors.js';
import { addon, loadFailure, type SessionSettings } from '../native.js';
import { Recording } from './recording.js';
import { toPath, toSettings } from './settings.js';
import type { SessionOptions, SessionResult, WaitLimit } from './types.js';

const pollMillis = 5;

function readLimit(limit: unknown): { timeout: number; signal: AbortSignal | undefined } {
  const given =
    typeof limit === 'number' ? { timeout: limit } : limit instanceof AbortSignal ? { signal: limit } : limit;
  const { timeout = Infinity, signal } = knownOptions('waitUntilRecording()', given, ['timeout', 'signal']);
  if (typeof timeout !== 'number' || !(timeout >= 0)) refuse('A timeout', 'a number of milliseconds', timeout);
  if (signal !== undefined && !(signal instanceof AbortSignal)) refuse('The option signal', 'an AbortSignal', signal);
  return { timeout, signal };
}

/** Records the annotations of every thread in the process: to a file, or with none, to the system's `traced`. */
export class TracingSession {
  private readonly settings: SessionSettings;
  private started = false;
  /** Undefined also while started under `TRACEMARK=0`. */
  private recording: Recording | undefined;
  private result: SessionResult | undefined;

  constructor(fileOrOptions?: string | SessionOptions);
  constructor(fileOrOptions?: string | SessionOptions, misplaced?: unknown) {
    if (misplaced !== undefined) {
      throw codedError('ERR_TRACEMARK_ARGUMENT', 'TracingSession takes one argument. Give it { file, ...options }.');
    }
    this.settings = toSettings(fileOrOptions);
  }

  start(): this {
    if (this.result) throw codedError('ERR_TRACEMARK_STATE', 'This session has stopped. Make a new one.');
    if (loadFailure) throw codedError('ERR_TRACEMARK_UNAVAILABLE', loadFailure);
    if (addon) this.recording ??= new Recording(addon, this.settings);
    this.started = true;
    return this;
  }

  /** Returns once the file is whole. Later calls give the same result. */
  stop(): SessionResult {
    const nothing = { file: this.settings.file || undefined, events: 0, dropped: 0 };
    if (!this.started) return nothing;
    const recording = this.recording;
    this.recording = undefined;
    return (this.result ??= recording?.stop() ?? nothing);
  }

  /** Puts everything annotated so far into the file, or hands it to `traced`. */
  flush(): void {
    this.recording?.flush();
  }

  /** Saves what a ring holds now, and goes on recording. */
  snapshot(file: string): void {
    const path = toPath('The file of a snapshot', file);
    this.requireRunning('snapshot()');
    this.recording?.snapshot(path);
  }

  /** Resolves once something records, which for a system session is when a recording is started from outside. */
  async waitUntilRecording(limit?: WaitLimit): Promise<void> {
    const { timeout, signal } = readLimit(limit);
    const deadline = performance.now() + timeout;
    for (;;) {
      signal?.throwIfAborted();
      this.requireRunning('waitUntilRecording()');
      if (this.settings.file !== '' || (this.recording?.active ?? true)) return;
      if (performance.now() >= deadline) {
        throw codedError('ERR_TRACEMARK_TIMEOUT', `No recording of track_event started within ${timeout} ms.`);
      }
      await new Promise((resolve) => setTimeout(resolve, pollMillis));
    }
  }

  [Symbol.dispose](): void {
    this.stop();
  }

  private requireRunning(call: string): void {
    if (this.started && !this.result) return;
    throw codedError('ERR_TRACEMARK_STATE', `${call} needs a session that has started and not stopped.`);
  }
}
