import { codedError, isStringList, refuse } from './errors.js';
import { type FilterEntry, FilterKind, native } from './native.js';

function parseEntry(entry: string): FilterEntry {
  const [, minus, tag, text = '', star] = /^(-)?(tag:)?([^*]*)(\*)?$/.exec(entry) ?? [];
  if ((text === '' && !star) || (tag && star)) {
    throw codedError(
      'ERR_TRACEMARK_FILTER',
      `The filter entry "${entry}" is none of name, prefix* and tag:name, each with an optional "-" in front.`,
    );
  }
  return { kind: tag ? FilterKind.Tag : star ? FilterKind.Prefix : FilterKind.Name, includes: !minus, text };
}

export function parseFilter(filter: unknown): FilterEntry[] {
  const list = typeof filter === 'string' ? [filter] : filter;
  if (!isStringList(list)) refuse('A filter', 'a string or an array of strings', filter);
  return list
    .flatMap((entries) => entries.split(','))
    .map((entry) => entry.trim())
    .filter((entry) => entry !== '')
    .map(parseEntry);
}

export function applyFilter(filter: unknown): void {
  native.setFilter(parseFilter(filter));
}
