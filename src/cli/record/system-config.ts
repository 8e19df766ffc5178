import { join } from 'node:path';
import { AnalysisError } from '../../analysis/errors.js';
import { type FilterEntry, FilterKind } from '../../native.js';
import { readTextFile } from '../text-file.js';
import { packageRoot } from '../version.js';
import type { RecordOptions } from './record.js';

/** The nearest that a TrackEventConfig comes to a filter. It has no notion of a category beneath another. */
function trackEventFields(filter: FilterEntry[]): string {
  const fields = filter.flatMap(({ kind, includes, text }) => {
    const list = `${includes ? 'enabled' : 'disabled'}_${kind === FilterKind.Tag ? 'tags' : 'categories'}`;
    const patterns = kind === FilterKind.Name ? [text, `${text}.*`] : [kind === FilterKind.Prefix ? `${text}*` : text];
    return patterns.map((pattern) => `${list}: ${JSON.stringify(pattern)}`);
  });
  if (filter.some(({ includes }) => includes)) fields.push('disabled_categories: "*"');
  return fields.join(' ');
}

/** The text config for the perfetto command: the user's or our own, with the flags written into it. */
export async function systemConfigFor(options: RecordOptions, filter: FilterEntry[]): Promise<string> {
  const path = options.systemConfig ?? join(packageRoot, 'configs/kernel-and-app.txtpb');
  const conflict = (message: string) => new AnalysisError('ERR_TRACEMARK_ARGUMENT', `${message} in ${path}.`);
  let config = await readTextFile(path);
  const sets = (field: string) => new RegExp(`^[^#\\n]*\\b${field}`, 'm').test(config);

  // Perfetto's buffers are rings unless a config says otherwise.
  if (options.ring && (sets('DISCARD') || sets('write_into_file:? *true'))) {
    throw conflict('--ring does not go with the DISCARD or write_into_file');
  }
  if (filter.length > 0) {
    const block = /^[^#\n]*\btrack_event_config:?\s*\{/gm;
    const filtered = config.replace(block, (opening) => `${opening} ${trackEventFields(filter)} `);
    if (filtered === config) throw conflict('--filter needs a track_event_config block');
    config = filtered;
  }
  if (options.compress && !sets('compression_type')) config += '\ncompression_type: COMPRESSION_TYPE_DEFLATE\n';
  return config;
}
