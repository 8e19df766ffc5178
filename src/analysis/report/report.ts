import { basename } from 'node:path';
import { RangeTable } from '../stats/ranges.js';
import { toStats } from '../stats/survey.js';
import type { OpenTrace } from '../trace.js';
import type { Named, RangeStats } from '../types.js';
import { counted, shorten } from '../units.js';
import type { Plot, ReportData } from './data.js';
import { type Block, maxBlocks, Overview } from './overview.js';
import { renderPage } from './page.js';
import { CounterPlots, DurationPlots, maxPlots, nameKey } from './plots.js';

const maxPageBytes = 4_900_000;
const maxTableRows = 1000;
const maxFlameNodes = 4000;

const short = (text: string | null) => text && shorten(text, 200);
const shortNames = <T extends Named>(row: T): T => ({ ...row, name: short(row.name), category: short(row.category) });

/** One page that needs nothing else, and stays under 5 MB whatever the trace holds. */
export async function buildReport(trace: OpenTrace): Promise<string> {
  const { survey, tree } = await trace.surveyWith(() => ({ tree: new RangeTable({ tree: true }) }));
  const { reading } = survey;
  const stats = toStats(survey, survey.ranges, undefined);
  const findings = await trace.findings();
  const lackingData = await trace.lackingData();
  // A range that ran only a few times has little to show over time.
  const repeated = stats.ranges
    .filter(({ count }) => count > 1)
    .sort((a, b) => Number(b.count > 4) - Number(a.count > 4));
  const { overview, durations, counters } = await trace.surveyWith(() => ({
    overview: new Overview(reading),
    durations: new DurationPlots(repeated.slice(0, maxPlots)),
    counters: new CounterPlots(),
  }));
  const treeRows = tree.rows();
  const durationPlots = durations.plots(reading.start);
  const counterPlots = counters.plots(reading.start);

  for (let detail = 1; ; detail /= 2) {
    const omissions: string[] = [];
    const omit = (count: number, noun: string) => count > 0 && omissions.push(counted(count, noun));
    const keep = <T>(items: T[], limit: number, noun: string, total = items.length) => {
      const kept = items.slice(0, Math.floor(limit * detail));
      omit(total - kept.length, noun);
      return kept;
    };
    const labels = new LabelList();
    const flame = widestNodes(treeRows, maxFlameNodes * detail);
    omit(treeRows.length - flame.length, 'narrow flame graph frame');
    omit(overview.hiddenSlices, 'timeline slice');
    omit(counters.hiddenTracks, 'counter line');
    overview.coarsenTo(maxBlocks * detail);

    const data: ReportData = {
      title: basename(trace.file.path),
      duration: stats.duration,
      processes: stats.processes,
      threads: stats.threads,
      calls: stats.ranges.reduce((sum, { count }) => sum + count, 0),
      warnings: [...new Set([...stats.warnings, ...trace.warnings])],
      findings: findings.map(({ text }) => text),
      lackingData,
      omissions,
      labels: labels.list,
      ranges: keep(stats.ranges, maxTableRows, 'range row').map(shortNames),
      counters: keep(stats.counters, maxTableRows, 'counter row').map((row) => ({
        ...row,
        name: short(row.name),
        unit: short(row.unit),
      })),
      flame: flame.map((row) => {
        const { depth = 0, count, total, self } = row;
        return { label: labels.indexOf(row), depth, count, total, self };
      }),
      overview: keep(overview.groups(), 1024, 'timeline track').map(({ name, rows }) => ({
        name: shorten(name, 200),
        rows: rows.map((row) => encodeBlocks(row, reading.start, labels)),
      })),
      durationPlots: keep(durationPlots, maxPlots, 'duration plot', repeated.length).map(shortenPlot),
      counterPlots: keep(counterPlots, maxPlots, 'counter plot').map(shortenPlot),
    };
    const page = renderPage(data);
    if (Buffer.byteLength(page) <= maxPageBytes) return page;
  }
}

class LabelList {
  readonly list: Named[] = [];
  private readonly byKey = new Map<string, number>();
  private readonly byObject = new Map<Named, number>();

  indexOf(label: Named): number {
    let index = this.byObject.get(label);
    if (index !== undefined) return index;
    const named = { name: short(label.name), category: short(label.category) };
    index = this.byKey.get(nameKey(named)) ?? this.list.push(named) - 1;
    this.byKey.set(nameKey(named), index);
    this.byObject.set(label, index);
    return index;
  }
}

function encodeBlocks(blocks: Block[], origin: number, labels: LabelList): number[] {
  return blocks.flatMap(({ start, end, label, count }, at) => {
    return [start - (blocks[at - 1]?.end ?? origin), end - start, labels.indexOf(label), count];
  });
}

function shortenPlot({ title, unit, lines }: Plot): Plot {
  return {
    title: shorten(title, 200),
    unit: short(unit),
    lines: lines.map((line) => ({ ...line, name: shorten(line.name, 60) })),
  };
}

/** An unfinished range has no time of its own, so it is widened to hold its children. None is then kept without its parent. */
function widestNodes(tree: RangeStats[], limit: number): RangeStats[] {
  const childTimes: number[] = [];
  const widened = tree.toReversed().map((row) => {
    const depth = row.depth ?? 0;
    const total = Math.max(row.total, childTimes[depth + 1] ?? 0);
    childTimes[depth + 1] = 0;
    childTimes[depth] = (childTimes[depth] ?? 0) + total;
    return { ...row, total };
  });
  const rows = widened.reverse();
  const kept = new Set(rows.toSorted((a, b) => b.total - a.total).slice(0, limit));
  return rows.filter((row) => kept.has(row));
}
