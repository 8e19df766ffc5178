import { type Format, printObjects } from './output/data.js';
import { type Part, renderSummary, type Summary } from './output/summary.js';
import { wrap } from './output/table.js';
import { terminalOf, warn } from './output/text.js';
import { type EngineOption, readTrace } from './reading.js';

export interface StatsOptions extends EngineOption, Partial<Record<Exclude<Part, 'ranges'>, boolean>> {
  tree?: boolean;
  by?: 'thread' | 'process';
  limit?: number;
  format: Format;
}

const defaultTableRows = 100;

export async function run(file: string, options: StatsOptions): Promise<void> {
  const { format, by, tree, limit } = options;
  const only = (['counters', 'marks', 'findings'] as const).find((part) => options[part]);
  const showsFindings = only ? only === 'findings' : format === 'table';
  const { warnings, lacking, ...read } = await readTrace(file, options, async (trace) => ({
    stats: await trace.stats({ by, tree }),
    findings: showsFindings ? await trace.findings() : [],
    lacking: only === 'findings' && format === 'table' ? await trace.lackingData() : [],
  }));
  const summary = { file, ...read };
  const terminal = terminalOf(process.stdout);
  if (format === 'table') terminal.print(renderSummary(summary, terminal, limit ?? defaultTableRows, only));
  else printPart(summary, only ?? 'ranges', format, options);
  if (lacking.length > 0) {
    terminal.print(['', terminal.colors.bold('not checked'), ...lacking.flatMap((text) => wrap(text, terminal, '- '))]);
  }
  warn(new Set([...read.stats.warnings, ...warnings]));
}

function printPart(
  { stats, findings }: Summary,
  part: Part,
  format: 'json' | 'csv',
  { by, tree, limit }: StatsOptions,
) {
  const print = <Row>(rows: Row[], keys: (keyof Row & string)[]) => printObjects(format, keys, rows.slice(0, limit));
  const place = by === 'thread' ? (['process', 'thread'] as const) : by ? (['process'] as const) : [];
  const figures = ['count', 'total', 'self', 'mean', 'median', 'p95', 'p99', 'max', 'unfinished'] as const;
  const depth = tree ? (['depth'] as const) : [];
  const imbalance = by ? (['imbalance'] as const) : [];
  if (part === 'ranges') print(stats.ranges, ['name', 'category', ...place, ...depth, ...figures, ...imbalance]);
  if (part === 'counters') print(stats.counters, ['name', 'unit', ...place, 'count', 'min', 'mean', 'max', 'last']);
  if (part === 'marks') print(stats.marks, ['name', 'category', 'count']);
  if (part === 'findings') print(findings, ['question', 'text']);
}
