#!/usr/bin/env node
// The `tracemark` command. Each subcommand's code is loaded only when it runs.
import { Command, CommanderError, Option } from 'commander';
import { AnalysisError } from '../analysis/errors.js';
import { parseDuration, parseInteger, parsePercent, parseWebAddress } from './arguments.js';
import type { DiffOptions } from './diff.js';
import type { McpOptions } from './mcp.js';
import type { MergeOptions } from './merge.js';
import type { OpenOptions } from './open.js';
import { printableLines } from './output/text.js';
import type { QueryOptions } from './query.js';
import type { RecordOptions } from './record/record.js';
import type { ReportOptions } from './report.js';
import type { StatsOptions } from './stats.js';
import { version } from './version.js';

/** Code 1 is kept for a verdict, such as a slowdown, so that CI can tell the two apart. */
const failureCode = 2;

const program = new Command('tracemark')
  .description('Record a program, and find out which step is slow.')
  .version(version)
  .enablePositionalOptions()
  .configureOutput({ writeErr: (text) => process.stderr.write(printableLines(text)) })
  .exitOverride();

const choice = (flags: string, description: string, choices: string[]) =>
  new Option(flags, description).choices(choices).default(choices[0]);
const format = () => choice('--format <format>', 'JSON and CSV give times in nanoseconds', ['table', 'json', 'csv']);
const engine = () => choice('--engine <engine>', 'what reads the trace', ['auto', 'embedded', 'perfetto']);
const only = (name: string, others: string[]) => new Option(`--${name}`, `show only the ${name}`).conflicts(others);

program
  .command('record')
  .description('record a command and its Node children, and print the summary')
  .argument('<command...>')
  .option('-o, --output <file>', 'the trace to write', 'trace.pftrace')
  .option('--filter <filter>', 'the categories to record, such as sim,-sim.io')
  .option('--ring', 'keep only the newest events')
  .option('--compress', 'compress the trace')
  .option('--runtime', 'add garbage collections, event-loop stalls, memory and CPU use')
  .option('--capture-nvtx', "add native libraries' NVTX ranges")
  .option('--capture-roctx', "add native libraries' ROCTX ranges")
  .addOption(new Option('--system', 'add kernel events, through traced and the perfetto command'))
  .addOption(new Option('--system-config <file>', 'the same, with a text config of your own').implies({ system: true }))
  .passThroughOptions()
  .action(async (command: string[], options: RecordOptions) =>
    (await import('./record/record.js')).run(command, options),
  );

program
  .command('stats')
  .description('sum up the ranges and counters of a trace')
  .argument('<file>')
  .option('--tree', 'show the call tree')
  .addOption(new Option('--by <group>', 'split each row, to show imbalance').choices(['thread', 'process']))
  .addOption(only('counters', ['marks', 'findings', 'tree']))
  .addOption(only('marks', ['findings', 'tree', 'by']))
  .addOption(only('findings', ['tree', 'by']))
  .option('--limit <rows>', 'the most rows to show (default: 100 in a table, else all)', parseInteger(1))
  .addOption(format())
  .addOption(engine())
  .action(async (file: string, options: StatsOptions) => (await import('./stats.js')).run(file, options));

program
  .command('query')
  .description("run SQL on a trace, with Perfetto's tables")
  .argument('<file>')
  .argument('[sql]')
  .option('-f, --file <script>', 'read the SQL from a file, or from standard input with -')
  .addOption(format())
  .addOption(engine())
  .action(async (file: string, sql: string | undefined, options: QueryOptions) => {
    await (await import('./query.js')).run(file, sql, options);
  });

program
  .command('diff')
  .description('show what got slower')
  .argument('<before>')
  .argument('<after>')
  .option('--fail-over <percent>', 'exit with 1 if a range got slower by more than this', parsePercent)
  .addOption(choice('--metric <metric>', 'what to compare', ['total', 'self', 'mean', 'median', 'p95', 'p99', 'max']))
  .addOption(
    new Option('--noise <time>', 'ignore a change of less than this').argParser(parseDuration).default(1e6, '1ms'),
  )
  .addOption(format())
  .addOption(engine())
  .action(async (before: string, after: string, options: DiffOptions) => {
    await (await import('./diff.js')).run(before, after, options);
  });

program
  .command('merge')
  .description('join traces from many processes and hosts into one timeline')
  .argument('<files...>')
  .requiredOption('-o, --output <file>', 'the trace to write')
  .option('--compress', 'compress the trace')
  .action(async (files: string[], options: MergeOptions) => (await import('./merge.js')).run(files, options));

program
  .command('open')
  .description('show a trace in the Perfetto UI')
  .argument('<file>')
  .option('--no-browser', 'only print the address')
  .option('--ui <url>', 'where the Perfetto UI is', parseWebAddress, 'https://ui.perfetto.dev/')
  .option('--port <port>', 'the port to serve on; the public UI reaches only 9001', parseInteger(0, 65535), 9001)
  .action(async (file: string, options: OpenOptions) => (await import('./open.js')).run(file, options));

program
  .command('report')
  .description('write one HTML page that works offline')
  .argument('<file>')
  .option('-o, --output <page>', "the page to write (default: the trace's name, with .html)")
  .addOption(engine())
  .action(async (file: string, options: ReportOptions) => (await import('./report.js')).run(file, options));

program
  .command('doctor')
  .description('show which backends and tools work here, and how to fix the rest')
  .action(async () => (await import('./doctor.js')).run());

program
  .command('mcp')
  .description('serve findings and SQL to a coding assistant, over standard input and output')
  .argument('[file]', 'the trace to use when a call names none')
  .addOption(
    new Option('--timeout <time>', 'stop a query after this long').argParser(parseDuration).default(30e9, '30s'),
  )
  .addOption(engine())
  .action(async (file: string | undefined, options: McpOptions) => {
    await (await import('./mcp.js')).run(file, options);
  });

// A reader such as `head` may leave before the output ends.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    if (stream === process.stdout) console.error(`tracemark: Cannot write the output: ${error.message}.`);
    process.exitCode = failureCode;
  });
}

program.parseAsync().catch((error: unknown) => {
  if (error instanceof AnalysisError) console.error(`tracemark: ${printableLines(error.message)}`);
  else if (!(error instanceof CommanderError)) console.error(error);
  process.exitCode ??= error instanceof CommanderError && error.exitCode === 0 ? 0 : failureCode;
});
