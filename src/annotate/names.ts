import { mismatch, refuse, textOf } from '../errors.js';
import { native, type SiteKind } from '../native.js';
import { warnOnce } from '../warnings.js';

const maxNameLength = 8192;

/** Tools take C strings, which a NUL would end. Lone surrogates become the same character on the way to UTF-8. */
export function withoutNul(text: string): string {
  return text.includes('\0') ? text.replaceAll('\0', '\ufffd') : text;
}

/** Cuts `text` to `length` units, the ellipsis included, and between characters. */
export function shortened(text: string, length: number): string {
  const splitsPair = (text.codePointAt(length - 2) ?? 0) > 0xffff;
  return `${text.slice(0, Math.max(0, length - (splitsPair ? 2 : 1)))}…`;
}

/** The name that every backend gets for whatever the user gave. */
export function cleanName(name: unknown): string {
  if (typeof name !== 'string') warnOnce('ARGUMENT', () => mismatch('A name', 'a string', name), 'name');
  const text = textOf(name);
  if (text.length <= maxNameLength) return text === '' ? '(unnamed)' : withoutNul(text);
  warnOnce('LIMIT', `A name was cut to ${maxNameLength} characters. Put long text in args.`, 'name length');
  return withoutNul(shortened(text, maxNameLength));
}

/** For names that are kept. A slice of a long string keeps all of it alive, whereas a property name is a copy. */
export function standalone(name: string): string {
  return Object.keys({ [name]: 0 })[0] as string;
}

/** For set-up calls, which throw. */
export function requireName(call: string, name: unknown): string {
  return typeof name === 'string' ? cleanName(name) : refuse(`The name given to ${call}`, 'a string', name);
}

/** Gives ids to the names of one kind in one category. An id is negative where the process has no room left. */
export class SiteTable {
  private standIn = 0;

  constructor(
    private readonly category: number,
    private readonly kind: SiteKind,
    private readonly whenFull: string,
  ) {}

  intern(name: string, color = 0, unit = ''): number {
    if (this.standIn < 0) return this.standIn;
    const site = native.internSite(this.category, this.kind, name, color, unit);
    if (site < 0) {
      this.standIn = site;
      warnOnce('LIMIT', this.whenFull, `sites ${this.kind}`);
    }
    return site;
  }
}
