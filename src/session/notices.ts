// Hears from the addon, and from the process when it ends.
import { isMainThread } from 'node:worker_threads';
import type { Addon } from '../native.js';
import { warn, warnAtOnceFromNowOn } from '../warnings.js';

let listening = false;

export function handleNotices(addon: Addon): void {
  for (const notice of addon.takeNotices()) warn('RECORDING_FAILED', notice.bytes.toString());
}

/** The addon itself finishes the sessions, after every exit listener has had its turn to annotate. */
export function listen(addon: Addon): void {
  if (listening) return;
  listening = true;
  addon.openInbox(() => handleNotices(addon));
  process.on('exit', () => {
    warnAtOnceFromNowOn();
    addon.closeInbox();
    handleNotices(addon);
  });
  if (!isMainThread) return;
  process.on('removeListener', (event: unknown) => {
    if (typeof event === 'string' && event.startsWith('SIG')) addon.restoreSignalHooks();
  });
}
