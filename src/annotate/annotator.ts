import { isStringList, knownOptions, refuse } from '../errors.js';
import { native, Origin, SiteKind } from '../native.js';
import type { Annotator, Counter, PreparedRange, RangeHandle, TracedDecorator, Track } from '../types.js';
import { warnOnce } from '../warnings.js';
import { SharedCounter } from './counter.js';
import { decorator, functionAmong, runInRange, wrapInRange } from './functions.js';
import { Call, isHeard, noDetails, postDetails, postPlain, send } from './mailbox.js';
import { cleanName, requireName, SiteTable, standalone } from './names.js';
import { readOptions } from './options.js';
import { Prepared } from './prepared-range.js';
import { Nest, openOverlapping, openScope, postWithOptions, unheardHandle } from './ranges.js';
import { internTrack, registerTrack } from './track.js';

// The addon has the same limits. These hold where it is absent, and where many spellings clean to one name.
const maxCategories = 16384;
const maxCachedNames = 65536;

const tooManyNames = 'Past 65536 distinct names, new ones are slower to record. Put what varies in payload or args.';
const tooManyCounters = 'Past 65536 counters, the samples of new ones are dropped. Reuse counters.';

class Category implements Annotator {
  private readonly nest = new Nest();
  private readonly sitesByName = new Map<unknown, number>();
  private readonly names: SiteTable;
  private readonly preparedNames: SiteTable;

  constructor(
    private readonly id: number,
    private readonly children: Categories,
  ) {
    this.names = new SiteTable(id, SiteKind.Name, tooManyNames);
    this.preparedNames = new SiteTable(id, SiteKind.Prepared, tooManyNames);
  }

  get enabled(): boolean {
    return isHeard(this.id);
  }

  readonly category = (name: unknown, options?: unknown): Annotator => this.children.declare(name, options);

  readonly push = (name: unknown, options?: unknown): void => {
    if (!isHeard(this.id)) return this.nest.skip();
    this.post(name, options);
    this.nest.push();
  };

  readonly pop = (): void => this.nest.pop();

  readonly scope = (name: unknown, options?: unknown): RangeHandle => {
    if (!isHeard(this.id)) return unheardHandle;
    this.post(name, options);
    return openScope();
  };

  readonly start = (name: unknown, options?: unknown): RangeHandle => {
    if (!isHeard(this.id)) return unheardHandle;
    this.post(name, options);
    return openOverlapping();
  };

  readonly mark = (name: unknown, options?: unknown): void => {
    if (!isHeard(this.id)) return;
    this.post(name, options);
    send(Call.Mark);
  };

  readonly run = <Result>(name: unknown, fn: () => Result, options?: unknown): Result =>
    runInRange(this.id, () => this.post(name, options), functionAmong('run', name, fn, options)) as Result;

  readonly wrap = <Fn>(name: unknown, fn: Fn, options?: unknown): Fn =>
    wrapInRange(this.id, () => this.post(name, options), functionAmong('wrap', name, fn, options));

  readonly traced = (name?: unknown, options?: unknown): TracedDecorator =>
    decorator((methodName, method) => this.wrap(name ?? methodName, method, options));

  readonly range = (name: unknown, options?: unknown): PreparedRange =>
    new Prepared(this.id, this.preparedNames, requireName('range()', name), options);

  readonly counter = (name: unknown, options?: unknown): Counter => {
    const { unit = '' } = knownOptions('counter()', options, ['unit']);
    if (typeof unit !== 'string') refuse('The option unit', 'a string', unit);
    const site = native.internSite(
      this.id,
      SiteKind.Counter,
      requireName('counter()', name),
      0,
      unit && cleanName(unit),
    );
    if (site < 0) warnOnce('LIMIT', tooManyCounters, 'counters');
    return new SharedCounter(this.id, site < 0 ? ~site : site);
  };

  readonly track = (name: unknown, options?: unknown): Track => {
    const id = internTrack(this.id, name, options);
    const track: Track = {
      start: (event, eventOptions) => (this.postOnTrack(id, event, eventOptions) ? openOverlapping() : unheardHandle),
      mark: (event, eventOptions) => {
        if (this.postOnTrack(id, event, eventOptions)) send(Call.Mark);
      },
    };
    return registerTrack(track, id);
  };

  private post(name: unknown, options: unknown): void {
    const site = this.sitesByName.get(name);
    if (site === undefined) this.postNew(name, options);
    else if (options === undefined) postPlain(site);
    else postWithOptions(site, '', options);
  }

  private postNew(name: unknown, options: unknown): void {
    const text = cleanName(name);
    postWithOptions(this.siteOf(text), text, options ?? null);
  }

  /** Returns whether anyone listens. */
  private postOnTrack(track: number, name: unknown, options: unknown): boolean {
    if (!isHeard(this.id)) return false;
    const text = cleanName(name);
    const read = readOptions(options ?? null);
    const details = typeof read === 'number' ? { ...noDetails, payload: read, track } : { ...read, track };
    postDetails(this.siteOf(text), text, details);
    return true;
  }

  private siteOf(name: string): number {
    const known = this.sitesByName.get(name);
    if (known !== undefined) return known;
    const site = this.names.intern(name);
    if (site >= 0 && this.sitesByName.size < maxCachedNames) this.sitesByName.set(standalone(name), site);
    return site;
  }
}

let categoryCount = 0;
const overflow = new Map<Origin, Category>();

/** The domains of one origin, or the categories of one parent. */
export class Categories {
  private readonly byName = new Map<string, Category>();

  constructor(
    private readonly origin: Origin,
    private readonly parent?: number,
  ) {}

  declare(given: unknown, options?: unknown): Annotator {
    const known = this.byName.get(given as string);
    if (known && options === undefined) return known;

    const call = this.parent === undefined ? 'domain()' : 'category()';
    if (given === '') refuse(`The name given to ${call}`, 'one character or more', given);
    const name = requireName(call, given);
    const { description = '', tags = [] } = knownOptions(call, options, ['description', 'tags']);
    if (typeof description !== 'string') refuse('The option description', 'a string', description);
    if (!isStringList(tags)) refuse('The option tags', 'an array of strings', tags);

    const about = description && cleanName(description);
    const id = native.declareCategory(this.origin, this.parent, name, about, tags.map(cleanName));
    const category = this.byName.get(name);
    if (category) return category;
    if (id < 0 || categoryCount === maxCategories) return this.overflowCategory(id < 0 ? ~id : id);
    categoryCount++;
    const made = new Category(id, new Categories(this.origin, id));
    this.byName.set(standalone(name), made);
    return made;
  }

  private overflowCategory(id: number): Category {
    warnOnce('LIMIT', 'Past 16380 domains and categories, new ones share the domain "(other)". Reuse them.', 'domains');
    const category = overflow.get(this.origin) ?? new Category(id, new Categories(this.origin, id));
    overflow.set(this.origin, category);
    return category;
  }
}

export const domains = new Categories(Origin.Program);
