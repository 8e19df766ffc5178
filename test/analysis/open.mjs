import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { openTrace } from '../../dist/analysis/index.js';
import { tools } from '../support/tools.mjs';

// Each test says whether trace processor is there to be found.
const holdsTraceProcessor = (folder) =>
  ['trace_processor', 'trace_processor_shell'].some((name) => existsSync(join(folder, name)));
process.env.PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !holdsTraceProcessor(folder))
  .join(delimiter);

export function installTraceProcessor(path = tools.traceProcessor) {
  vi.stubEnv('TRACEMARK_TRACE_PROCESSOR', path);
  onTestFinished(() => void vi.unstubAllEnvs());
}

/** Opens a trace for the length of the test. What it warns of is gathered in `heard`. */
export async function open(file, options) {
  const heard = [];
  const trace = await openTrace(file, { onWarning: (message) => heard.push(message), ...options });
  onTestFinished(() => trace.close());
  return Object.assign(trace, { heard });
}

export const statsOf = async (file, options) => (await open(file)).stats(options);

export const byName = (rows) => Object.fromEntries(rows.map((row) => [row.name, row]));
