// What importing the package does: it obeys the environment's switches, once in a process.
import { hostname } from 'node:os';
import { basename } from 'node:path';
import { messageOf } from '../errors.js';
import { applyFilter } from '../filter.js';
import { addon, type Addon, loadFailure, type ProcessDescription } from '../native.js';
import { warn } from '../warnings.js';
import { candidateFiles, rank } from './file-name.js';
import { openInbox } from './notices.js';
import { Recording } from './recording.js';
import { followRuntime } from './runtime.js';
import { toSettings } from './settings.js';
import { sharedOptions } from './shared-options.js';
import { isMainThread, threadId } from './thread.js';

const mostNamesTried = 1000;

function describeProcess(): ProcessDescription {
  const script = isMainThread && process.title === process.argv0 ? process.argv[1] : undefined;
  return {
    name: script ? `node ${basename(script)}` : basename(process.title).slice(0, 256),
    commandLine: process.argv.slice(0, 64).map((word) => word.slice(0, 256)),
    host: hostname(),
    rank: rank(),
  };
}

function recordToFile(addon: Addon, pattern: string): void {
  let tried = 0;
  for (const file of candidateFiles(pattern)) {
    const settings = { ...toSettings({ ...sharedOptions(), file }), inheritedVariable: `TRACEMARK_FILE=${pattern}` };
    // A child may start after the ancestor that took the name has gone, with its lock.
    const taken = process.env.TRACEMARK_FILE_TAKEN?.split('\n') ?? [];
    if (taken.includes(settings.file)) continue;
    try {
      new Recording(addon, settings);
      process.env.TRACEMARK_FILE_TAKEN = [...taken, settings.file].join('\n');
      return;
    } catch (error) {
      const inUse = (error as { code?: string }).code === 'ERR_TRACEMARK_FILE_IN_USE';
      if (!inUse || ++tried === mostNamesTried) throw error;
    }
  }
}

function attachToTraced(addon: Addon): void {
  // A file's own options may be among them.
  const { bufferSizeMb, whenFull, signalHooks, runtime, captureNvtx, captureRoctx } = sharedOptions();
  const settings = toSettings({ bufferSizeMb, whenFull, signalHooks, runtime, captureNvtx, captureRoctx });
  new Recording(addon, { ...settings, awaitsDaemon: true });
  const system = addon.status().system;
  if (system?.active === false) warn('NO_DAEMON', `${system.reason} The process attaches once it appears.`);
}

function requireActive(addon: Addon, backend: string): void {
  const status = addon.status()[backend];
  if (status?.active === false) throw new Error(status.reason);
}

/** A wrong variable must not stop the program. */
function obey(name: string, apply: (value: string) => void): void {
  const value = process.env[name];
  try {
    if (value && value !== '0') apply(value);
  } catch (error) {
    warn('ENVIRONMENT', `${name} has no effect. ${messageOf(error)}`);
  }
}

function obeyAll(addon: Addon): void {
  obey('TRACEMARK_FILTER', applyFilter);
  obey('TRACEMARK_FILE', (pattern) => recordToFile(addon, pattern));
  obey('TRACEMARK_SYSTEM', () => attachToTraced(addon));
  obey('TRACEMARK_ROCTX', () => requireActive(addon, 'roctx'));
  obey('TRACEMARK_ATRACE', () => requireActive(addon, 'atrace'));
}

export function startFromEnvironment(): void {
  if (loadFailure && isMainThread) warn('UNAVAILABLE', loadFailure);
  const loaded = addon;
  if (!loaded) return;
  loaded.suggestThreadName(isMainThread ? 'main' : `worker ${threadId}`);
  loaded.startOnce(describeProcess, () => obeyAll(loaded));
  if (isMainThread) return;
  // A session that another thread starts may want this one's runtime events.
  openInbox(loaded);
  followRuntime(loaded);
}
