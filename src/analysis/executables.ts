import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { AnalysisError } from './errors.js';

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function findOnPath(name: string): string | undefined {
  const folders = process.env.PATH?.split(delimiter).filter(Boolean) ?? [];
  return folders.map((folder) => join(folder, name)).find(isExecutable);
}

export const howToGetTraceProcessor =
  "Get Perfetto's trace_processor_shell from https://github.com/google/perfetto/releases, " +
  'and put it on PATH or name it in TRACEMARK_TRACE_PROCESSOR.';

export function findTraceProcessor(): string | undefined {
  const named = process.env.TRACEMARK_TRACE_PROCESSOR;
  if (!named) return findOnPath('trace_processor_shell') ?? findOnPath('trace_processor');
  const path = named.includes('/') ? named : findOnPath(named);
  if (path && isExecutable(path)) return path;
  throw new AnalysisError(
    'ERR_TRACEMARK_UNAVAILABLE',
    `TRACEMARK_TRACE_PROCESSOR is "${named}", which is not an executable.`,
  );
}
