// Numbers as people read them. The report page runs this file too, so it uses nothing of Node.

function threeDigits(value: number): string {
  const size = Math.abs(value);
  return value.toFixed(size >= 99.95 ? 0 : size >= 9.995 ? 1 : 2);
}

export function formatDuration(nanoseconds: number): string {
  const size = Math.abs(nanoseconds);
  if (size < 999.5) return `${Math.round(nanoseconds)} ns`;
  if (size < 999.5e3) return `${threeDigits(nanoseconds / 1e3)} µs`;
  if (size < 999.5e6) return `${threeDigits(nanoseconds / 1e6)} ms`;
  if (size < 10_000e9) return `${threeDigits(nanoseconds / 1e9)} s`;
  return `${threeDigits(nanoseconds / 3600e9)} h`;
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  let power = 0;
  while (power < units.length - 1 && Math.abs(bytes) >= 999.5 * 1000 ** power) power++;
  return `${power === 0 ? Math.round(bytes) : threeDigits(bytes / 1000 ** power)} ${units[power] ?? ''}`;
}

/** Unlike `toLocaleString`, this does not load the locale data, which takes longer than a small trace. */
export function formatNumber(value: number): string {
  const rounded = Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4));
  return Number.isInteger(rounded) ? String(rounded).replace(/\B(?=(\d{3})+$)/g, ',') : String(rounded);
}

export function formatCounterValue(value: number, unit: string | null): string {
  if (Number.isFinite(value) && unit === 'bytes') return formatBytes(value);
  if (Number.isFinite(value) && unit === 'ns') return formatDuration(value);
  return formatNumber(value);
}

export const formatPercent = (fraction: number): string => `${(fraction * 100).toFixed(1)}%`;

export const counted = (count: number, noun: string): string =>
  `${formatNumber(count)} ${noun}${count === 1 ? '' : noun.endsWith('s') ? 'es' : 's'}`;

/** Cuts long text, never between the halves of a surrogate pair. */
export function shorten(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}
