// Reads traces with Perfetto's own trace processor.
import { execFile } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { referenceRoot } from './tools.mjs';

// Trace processor files these real faults under "info".
const faultsFiledAsInfo = [
  'track_event_parser_errors',
  'track_event_tokenizer_errors',
  'interned_data_tokenizer_errors',
  'track_hierarchy_missing_uuid',
  'packet_skipped_seq_needs_incremental_state_invalid',
  'interned_data_skipped_incremental_state_invalid',
  'traced_chunks_discarded',
  'traced_patches_discarded',
  'traced_buf_chunks_discarded',
  'traced_buf_chunks_overwritten',
];

export const faultsSql = `select name, value from stats where value > 0
  and (severity in ('error', 'data_loss') or name in (${faultsFiledAsInfo.map((name) => `'${name}'`)}))`;

/** One array of rows for each statement. */
export async function query(file, ...statements) {
  // For a small trace, optimising the engine takes longer than running it.
  const flags = statSync(file).size < 4e6 ? ['--no-wasm-tier-up', '--no-wasm-dynamic-tiering'] : [];
  const engine = join(referenceRoot, 'trace-processor/trace-processor.mjs');
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, engine, '--json', file, ...statements], {
    maxBuffer: 1 << 30,
  });
  return stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** Like `query`, and fails unless the trace is clean. */
export async function queryClean(file, ...statements) {
  const [faults, ...results] = await query(file, faultsSql, ...statements);
  expect(faults, `faults in ${file}`).toEqual([]);
  return results;
}
