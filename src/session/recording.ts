import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { codedError, messageOf } from '../errors.js';
import { type Addon, Origin, type SessionSettings } from '../native.js';
import { warnOnce } from '../warnings.js';
import { handleNotices, openInbox } from './notices.js';
import { hookProcess } from './process-hooks.js';
import { flushRuntime } from './runtime.js';
import type { SessionResult } from './types.js';

const captures = [
  [Origin.CapturedNvtx, 'nvtxCapture'],
  [Origin.CapturedRoctx, 'roctxCapture'],
] as const;

function makeFolderFor(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
  } catch (error) {
    throw codedError(
      'ERR_TRACEMARK_FILE',
      `Cannot make a folder for the trace file ${file}: ${messageOf(error)}`,
      error,
    );
  }
}

/** A session that has started. */
export class Recording {
  private readonly id: number;
  private readonly unhook: () => void;

  constructor(
    private readonly addon: Addon,
    private readonly settings: SessionSettings,
  ) {
    if (settings.file) makeFolderFor(settings.file);
    openInbox(addon);
    this.id = addon.startSession(settings);
    // The addon itself finishes sessions, after every exit listener has had its turn to annotate.
    this.unhook = hookProcess(addon);
    handleNotices(addon);
    for (const [origin, backend] of captures) {
      const capture = settings.origins.includes(origin) ? addon.status()[backend] : undefined;
      if (capture?.active === false) warnOnce('CAPTURE', `Nothing is captured. ${capture.reason}`, backend);
    }
  }

  get active(): boolean {
    return this.addon.isRecording(this.id);
  }

  flush(): void {
    flushRuntime();
    this.addon.flushSession(this.id);
  }

  snapshot(file: string): void {
    if (this.settings.ring) makeFolderFor(file);
    flushRuntime();
    this.addon.snapshotSession(this.id, file);
  }

  stop(): SessionResult {
    flushRuntime();
    this.addon.askSourcesToStop(this.id);
    handleNotices(this.addon);
    const { events, dropped, files, error } = this.addon.stopSession(this.id);
    this.unhook();
    handleNotices(this.addon);
    return {
      file: files[0],
      events,
      dropped,
      ...(this.settings.maxFileBytes > 0 && { files }),
      ...(error !== '' && { error: codedError('ERR_TRACEMARK_FILE', error) }),
    };
  }
}
