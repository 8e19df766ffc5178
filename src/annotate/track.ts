import { knownOptions, refuse } from '../errors.js';
import { native } from '../native.js';
import { warnOnce } from '../warnings.js';
import { cleanName, requireName } from './names.js';

const ids = new WeakMap<object, number>();

export function trackIdOf(track: unknown): number | undefined {
  return ids.get(track as object);
}

export function registerTrack<Track extends object>(track: Track, id: number): Track {
  ids.set(track, id);
  return track;
}

/** Where there is no room, this gives the parent's id, or zero for no track. */
export function internTrack(category: number, name: unknown, options: unknown): number {
  const { parent, order = 0, merge = true } = knownOptions('track()', options, ['parent', 'order', 'merge']);
  const parentId = parent === undefined ? 0 : trackIdOf(parent);
  if (parentId === undefined) refuse('The option parent', 'a track from track()', parent);
  if (typeof order !== 'number' || (order | 0) !== order) refuse('The option order', 'a 32-bit integer', order);
  if (typeof merge !== 'boolean' && typeof merge !== 'string') refuse('The option merge', 'a boolean or a key', merge);

  const key = typeof merge === 'string' ? cleanName(merge) : '';
  const id = native.internTrack(category, parentId, requireName('track()', name), order, key, merge !== false);
  if (id !== 0) return id;
  warnOnce('LIMIT', 'Past 65536 tracks or 64 levels of them, events go to the parent. Reuse tracks.', 'tracks');
  return parentId;
}
