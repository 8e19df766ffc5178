import { knownOptions, refuse } from '../errors.js';
import type { PreparedRange, RangeHandle } from '../types.js';
import { runInRange, wrapInRange } from './functions.js';
import { type Details, isHeard, postDetails, postNumber, postPlain } from './mailbox.js';
import type { SiteTable } from './names.js';
import { checkOptions, optionNames, withPayload } from './options.js';
import { Nest, openOverlapping, openScope, unheardHandle } from './ranges.js';

export class Prepared implements PreparedRange {
  private readonly nest = new Nest();
  private readonly details: Details;
  /** Whether it has any option but a colour, which its site holds. */
  private readonly hasDetails: boolean;
  /** Interned when it is first heard, so that ranges that nobody hears take no room. */
  private site: number | undefined;
  /** The site, once it is known to say all there is to say. */
  private plainSite = -1;

  constructor(
    private readonly category: number,
    private readonly sites: SiteTable,
    private readonly name: string,
    options: unknown,
  ) {
    const known = knownOptions('range()', options, optionNames);
    this.details = checkOptions(known, refuse);
    this.hasDetails = optionNames.some((option) => option !== 'color' && known[option] !== undefined);
  }

  get enabled(): boolean {
    return isHeard(this.category);
  }

  readonly push = (payload?: unknown): void => {
    if (!isHeard(this.category)) return this.nest.skip();
    this.post(payload);
    this.nest.push();
  };

  readonly pop = (): void => this.nest.pop();

  readonly scope = (payload?: unknown): RangeHandle => {
    if (!isHeard(this.category)) return unheardHandle;
    this.post(payload);
    return openScope();
  };

  readonly start = (payload?: unknown): RangeHandle => {
    if (!isHeard(this.category)) return unheardHandle;
    this.post(payload);
    return openOverlapping();
  };

  readonly run = <Result>(fn: () => Result): Result => runInRange(this.category, this.postBare, fn) as Result;

  readonly wrap = <Fn>(fn: Fn): Fn => wrapInRange(this.category, this.postBare, fn);

  private readonly postBare = (): void => this.post(undefined);

  private post(payload: unknown): void {
    const site = this.plainSite;
    if (site >= 0 && payload === undefined) postPlain(site);
    else if (site >= 0 && typeof payload === 'number') postNumber(site, payload);
    else this.postInFull(payload);
  }

  private postInFull(payload: unknown): void {
    this.site ??= this.sites.intern(this.name, this.details.color);
    if (!this.hasDetails) this.plainSite = this.site;
    postDetails(this.site, this.name, withPayload(this.details, payload));
  }
}
