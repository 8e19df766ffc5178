// Our listeners on `process`, which are there only while something on this thread records.
import type { Addon } from '../native.js';
import { warnAtOnceFromNowOn } from '../warnings.js';
import { isMainThread } from './thread.js';

const lastTasks: (() => void)[] = [];
let holders = 0;
let restoreSignalHooks: (() => void) | undefined;

/** Runs `task` at exit, if anything records then. */
export function onLastMoment(task: () => void): void {
  lastTasks.push(task);
}

function onExit(): void {
  warnAtOnceFromNowOn();
  for (const task of lastTasks) task();
}

/** Node resets a signal when its last listener goes, which a program does before it raises the signal again. */
function onListenerRemoved(event: unknown): void {
  if (typeof event === 'string' && event.startsWith('SIG')) restoreSignalHooks?.();
}

/** Returns the function that lets go. */
export function hookProcess(addon: Addon): () => void {
  restoreSignalHooks = () => addon.restoreSignalHooks();
  if (holders++ === 0) {
    process.on('exit', onExit);
    if (isMainThread) process.on('removeListener', onListenerRemoved);
  }
  return () => {
    if (--holders === 0) process.off('removeListener', onListenerRemoved).off('exit', onExit);
  };
}
