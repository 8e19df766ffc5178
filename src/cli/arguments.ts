import { InvalidArgumentError } from 'commander';

const decimal = String.raw`(\d+\.?\d*|\.\d+)`;
const nanosecondsPer = new Map(Object.entries({ ns: 1, us: 1e3, µs: 1e3, ms: 1e6, s: 1e9 }));

export function parseDuration(text: string): number {
  const [, amount, unit = ''] = new RegExp(`^${decimal} ?(\\S*)$`).exec(text) ?? [];
  const nanoseconds = Number(amount) === 0 ? 0 : Number(amount) * (nanosecondsPer.get(unit) ?? NaN);
  if (Number.isNaN(nanoseconds))
    throw new InvalidArgumentError('Give a time with its unit, such as 500us, 2ms or 1.5s.');
  return nanoseconds;
}

export function parsePercent(text: string): number {
  const amount = new RegExp(`^${decimal} ?%?$`).exec(text)?.[1];
  if (amount === undefined) throw new InvalidArgumentError('Give a percentage, such as 10 or 2.5.');
  return Number(amount);
}

export const parseInteger =
  (least: number, most = Infinity) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least}${most === Infinity ? ' up' : ` to ${most}`}.`);
  };

export function parseWebAddress(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('Give an address that starts with http:// or https://.');
}
