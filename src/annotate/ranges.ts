// Opens and closes ranges. Each function that opens one takes the event that was last posted to the mailbox.
import { Problem } from '../native.js';
import type { RangeHandle } from '../types.js';
import { warnOnce } from '../warnings.js';
import {
  Call,
  newOwner,
  noDetails,
  postDetails,
  postNumber,
  postOwner,
  postPlain,
  read,
  send,
  Word,
  write,
} from './mailbox.js';
import { readOptions } from './options.js';

const warnings: Record<Problem, [code: string, message: string]> = {
  [Problem.ExtraPop]: ['EXTRA_POP', 'pop() found nothing to close. Call it once for each push(), on the same object.'],
  [Problem.OutOfOrder]: [
    'OUT_OF_ORDER',
    'A range ended while one inside it was open, which goes on as an overlapping range. Use start() for a range that spans an await.',
  ],
  [Problem.TooDeep]: [
    'LIMIT',
    'Ranges are nested over 511 deep, which is more than a trace can show. Look for a missing pop(), and use start() for a range that spans an await.',
  ],
  [Problem.TooManyOpen]: ['LIMIT', 'A thread has 262144 overlapping ranges open, and drops more. End each start().'],
};

export function report(problem: Problem | undefined): void {
  if (problem !== undefined) warnOnce(...warnings[problem], String(problem));
}

export function isTooDeep(problem: Problem | undefined): boolean {
  // V8 calls out to compare undefined with a number.
  return problem !== undefined && problem === Problem.TooDeep;
}

export function postWithOptions(site: number, name: string, options: unknown): void {
  const details = readOptions(options);
  if (typeof details !== 'number') postDetails(site, name, details);
  else if (site >= 0) postNumber(site, details);
  else postDetails(site, name, { ...noDetails, payload: details });
}

/** Pairs the pushes and pops of one annotator or prepared range, also where listeners come and go between them. */
export class Nest {
  /** The open pushes that nobody heard, inside the innermost that somebody did. */
  private unheard = 0;
  private readonly owner = newOwner();

  skip(): void {
    this.unheard++;
  }

  push(): void {
    postOwner(this.owner);
    write(Word.Unheard, this.unheard);
    const problem = send(Call.Push);
    this.unheard = isTooDeep(problem) ? this.unheard + 1 : 0;
    report(problem);
  }

  pop(): void {
    if (this.unheard > 0) {
      this.unheard--;
      return;
    }
    postOwner(this.owner);
    const problem = send(Call.Pop);
    this.unheard = read(Word.Unheard) | 0;
    report(problem);
  }
}

export function popOwned(owner: number, options?: unknown): void {
  if (options !== undefined) postWithOptions(0, '', options);
  postOwner(owner);
  report(send(options === undefined ? Call.Pop : Call.PopWithDetails));
}

function endSlot(slot: number, options: unknown): void {
  if (options === undefined) postPlain(0);
  else postWithOptions(0, '', options);
  write(Word.Slot, slot);
  send(Call.End);
}

class Handle implements RangeHandle {
  constructor(
    private close: ((key: number, options: unknown) => void) | undefined,
    private readonly key: number,
  ) {}

  readonly end = (options?: unknown): void => {
    const close = this.close;
    this.close = undefined;
    close?.(this.key, options);
  };

  [Symbol.dispose](): void {
    this.end();
  }
}

export const unheardHandle: RangeHandle = new Handle(undefined, 0);

/** The overlapping range that the last native call opened. */
export function openedRange(problem: Problem | undefined): RangeHandle {
  const handle = new Handle(endSlot, read(Word.Slot));
  report(problem);
  return handle;
}

export function openOverlapping(): RangeHandle {
  return openedRange(send(Call.Start));
}

export function openScope(): RangeHandle {
  const owner = newOwner();
  postOwner(owner);
  const problem = send(Call.PushScope);
  const handle = isTooDeep(problem) ? openOverlapping() : new Handle(popOwned, owner);
  report(problem);
  return handle;
}
