// Starts and stops this thread's runtime watch, whose code is loaded only when a session wants it.
import type { Addon } from '../native.js';
import type * as watchModule from '../runtime/watch.js';
import { hookProcess, onLastMoment } from './process-hooks.js';

let running: { watch: watchModule.RuntimeWatch; unhook: () => void } | undefined;

export function flushRuntime(): void {
  running?.watch.flush();
}

export function followRuntime(addon: Addon): void {
  if (addon.followRuntime()) {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- import() would wait for the event loop
    const { RuntimeWatch } = require('../runtime/watch.js') as typeof watchModule;
    running ??= { watch: new RuntimeWatch(addon), unhook: hookProcess(addon) };
  } else {
    running?.watch.stop();
    running?.unhook();
    running = undefined;
  }
}

onLastMoment(flushRuntime);
