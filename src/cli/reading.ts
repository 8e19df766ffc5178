import { OpenTrace } from '../analysis/trace.js';
import type { OpenOptions } from '../analysis/types.js';
import { withProgress } from './output/progress.js';

export interface EngineOption {
  engine: NonNullable<OpenOptions['engine']>;
}

/** Opens a trace for `work`. Its warnings are handed back, to be printed last, where they will be seen. */
export function readTrace<T extends object>(
  file: string,
  { engine }: EngineOption,
  work: (trace: OpenTrace) => Promise<T>,
): Promise<T & { warnings: Set<string> }> {
  return withProgress(async (onProgress) => {
    const trace = await OpenTrace.open(file, { engine, onProgress, onWarning: () => undefined });
    try {
      return { ...(await work(trace)), warnings: trace.warnings };
    } finally {
      await trace.close();
    }
  });
}
