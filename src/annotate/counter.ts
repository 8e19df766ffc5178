import { native } from '../native.js';
import type { Counter } from '../types.js';
import { Call, isHeard, postNumber, send } from './mailbox.js';
import { warnOfMismatch } from './options.js';

const values = new Float64Array(native.counterValues);
const threadCount = new Uint32Array(native.threadCount);

/** NaN, after a warning, for what no plot can show. */
function toFinite(value: unknown): number {
  const number = typeof value === 'bigint' ? Number(value) : value;
  if (typeof number === 'number' && Number.isFinite(number)) return number;
  warnOfMismatch("A counter's value", 'a finite number or a bigint', value);
  return NaN;
}

/** The value is kept up while nobody listens, so that a later recording shows the true sum. */
export class SharedCounter implements Counter {
  constructor(
    private readonly category: number,
    private readonly site: number,
  ) {}

  readonly set = (value: unknown): void => {
    const number = toFinite(value);
    if (Number.isNaN(number)) return;
    if (isHeard(this.category)) {
      postNumber(this.site, number);
      send(Call.Set);
    } else {
      values[this.site] = number;
    }
  };

  readonly add = (delta: unknown): void => {
    const number = toFinite(delta);
    if (Number.isNaN(number)) return;
    if (isHeard(this.category) || threadCount[0] !== 1) {
      postNumber(this.site, number);
      send(Call.Add);
    } else {
      (values[this.site] as number) += number;
    }
  };
}
