import { z } from 'zod/v4';
import { toObjects } from '../analysis/sql/engine.js';
import { assertHarmless } from '../analysis/sql/statements.js';
import type { OpenTrace } from '../analysis/trace.js';
import type { Answer } from '../analysis/types.js';
import { maxRows } from './replies.js';

const common = z.strictObject({
  file: z
    .string()
    .optional()
    .describe('The path of the trace. The default is the one that the server was started with.'),
  limit: z.int().min(1).max(maxRows).default(20).describe('The most rows to return.'),
});

interface Context {
  trace: OpenTrace;
  queryMilliseconds: number;
}

type Result = Answer<object> & { warnings?: string[] };

interface Tool {
  description: string;
  schema: z.ZodType;
  /** Checks the arguments. */
  prepare(args: unknown): z.infer<typeof common> & { run(context: Context): Promise<Result> };
}

function tool<Input extends z.infer<typeof common>>(
  description: string,
  schema: z.ZodType<Input>,
  run: (input: Omit<Input, 'file'>, context: Context) => Promise<Result>,
): Tool {
  return {
    description,
    schema,
    prepare(args) {
      const input = schema.parse(args);
      const { file, ...options } = input;
      return { file, limit: input.limit, run: (context) => run(options, context) };
    },
  };
}

const whole = (rows: object[]): Answer<object> => ({ rows, isTruncated: false, missing: null });
const name = z.string().optional().describe('A range name, in which * stands for any text.');
const time = (description: string) => z.number().min(0).optional().describe(description);

export const tools: Record<string, Tool> = {
  findings: tool(
    'Start here. The notable problems of a trace as sentences: slow steps, stalls, memory growth, hot spots and more.',
    common,
    async (_, { trace }) => ({
      ...whole(await trace.findings()),
      missing: (await trace.lackingData()).join(' ') || null,
    }),
  ),
  stats: tool(
    'For each range: count, total, self time, mean, median, p95, p99 and maximum. Or the counters, or the marks.',
    common.extend({
      show: z.enum(['ranges', 'counters', 'marks']).default('ranges'),
      by: z.enum(['thread', 'process']).optional().describe('Split each row, to show imbalance.'),
      tree: z.boolean().optional().describe('List the call tree, depth first.'),
    }),
    async ({ show, by, tree }, { trace }) => {
      const stats = await trace.stats({ by, tree });
      return { ...whole(stats[show]), warnings: stats.warnings };
    },
  ),
  slices: tool(
    'Single ranges and marks, by name and time window.',
    common.extend({
      name,
      from: time("The window's start, in nanoseconds from the first event."),
      to: time("The window's end, in nanoseconds from the first event."),
      order: z.enum(['start', 'duration']).optional().describe('With "duration", the longest come first.'),
    }),
    (options, { trace }) => trace.slices(options),
  ),
  hotSpots: tool('The ranges with the most self time on main threads.', common, (options, { trace }) =>
    trace.hotSpots(options),
  ),
  slowSteps: tool(
    'Calls that were far slower than their peers, or over a budget, with what took the extra time.',
    common.extend({ name, budget: time('Find calls that took longer than this many nanoseconds.') }),
    (options, { trace }) => trace.slowSteps(options),
  ),
  stalls: tool('The longest event-loop stalls, with the range that was running.', common, (options, { trace }) =>
    trace.stalls(options),
  ),
  memoryGrowth: tool('Memory counters that rose steadily through the run.', common, (options, { trace }) =>
    trace.memoryGrowth(options),
  ),
  flowLatency: tool('The time between consecutive events on flows.', common, (options, { trace }) =>
    trace.flowLatency(options),
  ),
  threadTimes: tool('CPU use and blocked time per thread, from a system trace.', common, (options, { trace }) =>
    trace.threadTimes(options),
  ),
  query: tool(
    "Read-only SQL on Perfetto's tables: slice(id, ts, dur, name, category, track_id, depth, parent_id, arg_set_id), " +
      'counter(ts, track_id, value), track, thread_track, process_track, counter_track, thread, process, args and flow. ' +
      "A payload is extract_arg(arg_set_id, 'debug.payload'). An unfinished slice has dur = -1. " +
      'ts - trace_start() is the time that the other tools use. With trace processor installed, all of PerfettoSQL works.',
    common.extend({ sql: z.string() }),
    async ({ sql, limit }, { trace, queryMilliseconds }) => {
      assertHarmless(sql);
      const table = await trace.engines.query(sql, { rows: limit, milliseconds: queryMilliseconds });
      return { rows: toObjects(table), isTruncated: table.isTruncated, missing: null };
    },
  ),
};
