import { join } from 'node:path';
import { AnalysisError, messageOf } from '../../analysis/errors.js';
import { sharedOptions } from '../../session/shared-options.js';
import { packageRoot } from '../version.js';
import type { RecordOptions } from './record.js';

function inheritedOptions(): object {
  try {
    return sharedOptions();
  } catch (error) {
    throw new AnalysisError('ERR_TRACEMARK_ARGUMENT', messageOf(error));
  }
}

/** Our own environment, with the switches that say what to record. */
export function childEnvironment(options: RecordOptions): NodeJS.ProcessEnv {
  const { filter, ring, compress, runtime, captureNvtx, captureRoctx } = options;
  const chosen = {
    mode: ring && 'ring',
    compress: options.system ? undefined : compress,
    runtime,
    captureNvtx,
    captureRoctx,
  };
  const session = { ...inheritedOptions(), ...Object.fromEntries(Object.entries(chosen).filter(([, value]) => value)) };
  const env: NodeJS.ProcessEnv = { ...process.env, TRACEMARK_OPTIONS: JSON.stringify(session) };
  if (filter !== undefined) env.TRACEMARK_FILTER = filter;
  if (runtime ?? captureNvtx ?? captureRoctx) {
    // These are of use in programs that never import the package.
    const preload = join(packageRoot, 'dist/bundle.js').replace(/["\\]/g, '\\$&');
    env.NODE_OPTIONS = `--require "${preload}" ${env.NODE_OPTIONS ?? ''}`.trimEnd();
  }
  return env;
}
