// Hears from the addon's other threads.
import type { Addon, Notice } from '../native.js';
import { warn } from '../warnings.js';
import { onLastMoment } from './process-hooks.js';
import { followRuntime } from './runtime.js';

/** Each data source's handler, by its id. */
export const sourceHandlers = new Map<number, (notice: Notice) => void>();

let open = false;
// A handler may start or stop a session, which comes here again, and the order must hold.
const pending: Notice[] = [];

export function handleNotices(addon: Addon): void {
  pending.push(...addon.takeNotices());
  for (let notice; (notice = pending.shift());) {
    if (notice.kind === 'failure') warn('RECORDING_FAILED', notice.bytes.toString());
    else if (notice.kind === 'runtime') followRuntime(addon);
    else sourceHandlers.get(notice.subject)?.(notice);
  }
}

/** Keeps no thread alive. */
export function openInbox(addon: Addon): void {
  if (open) return;
  open = true;
  addon.openInbox(() => handleNotices(addon));
  onLastMoment(() => {
    // The addon prints what it has to say from now on.
    addon.closeInbox();
    handleNotices(addon);
  });
}
