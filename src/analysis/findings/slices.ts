import { type Arg, argOf, type Label, type Track, type TraceEvent } from '../read/model.js';
import type { Listener, Slice } from '../read/slices.js';
import type { Reading, Source } from '../read/source.js';
import type { Answer, FoundSlice, SliceOptions } from '../types.js';
import { answer, Best, type Call, lacking, nameMatcher, toOccurrence } from './rows.js';

type Match = Call & { isFinished: boolean };

class SliceSearch implements Listener {
  sawAny = false;
  readonly best: Best<Match>;
  private readonly matches: (name: string | null) => boolean;

  constructor(private readonly options: Required<SliceOptions>) {
    this.matches = nameMatcher(options.name);
    this.best = new Best(options.limit, ({ start, duration }) => this.score(start, duration));
  }

  end(slice: Slice): void {
    this.consider(slice, slice.start, slice.duration, slice.isFinished);
  }

  mark(event: TraceEvent): void {
    this.consider(event, event.time, 0, true);
  }

  private score(start: number, duration: number): number {
    return this.options.order === 'duration' ? duration : -start;
  }

  private consider(
    { label, track, args }: { label: Label; track: Track; args: Arg[] | null },
    start: number,
    duration: number,
    isFinished: boolean,
  ): void {
    this.sawAny = true;
    if (start > this.options.to || start + duration < this.options.from) return;
    if (this.score(start, duration) <= this.best.threshold || !this.matches(label.name)) return;
    this.best.add({ label, track, start, duration, payload: argOf(args, 'debug.payload') ?? null, isFinished });
  }
}

export async function findSlices(
  source: Source,
  reading: Reading,
  { name = '*', from = -Infinity, to = Infinity, order = 'start', limit }: SliceOptions & { limit: number },
): Promise<Answer<FoundSlice>> {
  const window = { from: from + reading.start, to: to + reading.start };
  const { search } = await source.play(() => ({ search: new SliceSearch({ name, order, limit, ...window }) }));
  if (!search.sawAny) return lacking('The trace has no ranges or marks.');
  const rows = search.best.items().map((match) => ({ ...toOccurrence(match, reading), isFinished: match.isFinished }));
  return answer(rows, limit);
}
