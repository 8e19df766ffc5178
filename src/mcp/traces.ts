import { stat } from 'node:fs/promises';
import { OpenTrace } from '../analysis/trace.js';
import type { OpenOptions } from '../analysis/types.js';

const maxOpenTraces = 4;

async function versionOf(path: string): Promise<string | undefined> {
  const info = await stat(path, { bigint: true }).catch(() => undefined);
  return info && [info.dev, info.ino, info.size, info.mtimeNs, info.ctimeNs].join();
}

/** Keeps the traces that were last used open, for as long as their files stay the same. */
export class OpenTraces {
  private readonly byPath = new Map<string, { version: string | undefined; trace: OpenTrace }>();

  constructor(private readonly engine: OpenOptions['engine']) {}

  async get(path: string): Promise<OpenTrace> {
    const version = await versionOf(path);
    const known = this.byPath.get(path);
    this.byPath.delete(path);
    const isCurrent = known !== undefined && known.version === version;
    if (!isCurrent) await known?.trace.close();
    const trace = isCurrent
      ? known.trace
      : await OpenTrace.open(path, { engine: this.engine, onWarning: () => undefined });
    this.byPath.set(path, { version, trace });

    for (const [oldPath, old] of [...this.byPath].slice(0, -maxOpenTraces)) {
      this.byPath.delete(oldPath);
      await old.trace.close();
    }
    return trace;
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.byPath.values()].map(({ trace }) => trace.close()));
  }
}
