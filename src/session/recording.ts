import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { codedError, messageOf } from '../errors.js';
import type { Addon, SessionSettings } from '../native.js';
import { handleNotices, listen } from './notices.js';
import type { SessionResult } from './types.js';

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

  constructor(
    private readonly addon: Addon,
    private readonly settings: SessionSettings,
  ) {
    if (settings.file) makeFolderFor(settings.file);
    listen(addon);
    this.id = addon.startSession(settings);
  }

  get active(): boolean {
    return this.addon.isRecording(this.id);
  }

  flush(): void {
    this.addon.flushSession(this.id);
  }

  snapshot(file: string): void {
    if (this.settings.ring) makeFolderFor(file);
    this.addon.snapshotSession(this.id, file);
  }

  stop(): SessionResult {
    const { events, dropped, files, error } = this.addon.stopSession(this.id);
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
