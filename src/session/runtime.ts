// Starts and stops this thread's runtime watch.
import type { Addon } from '../native.js';
import { RuntimeWatch } from '../runtime/watch.js';
import { hookProcess, onLastMoment } from './process-hooks.js';

let running: { watch: RuntimeWatch; unhook: () => void } | undefined;

export function flushRuntime(): void {
  running?.watch.flush();
}

export function followRuntime(addon: Addon): void {
  if (addon.followRuntime()) {
    running ??= { watch: new RuntimeWatch(addon), unhook: hookProcess(addon) };
  } else {
    running?.watch.stop();
    running?.unhook();
    running = undefined;
  }
}

onLastMoment(flushRuntime);
