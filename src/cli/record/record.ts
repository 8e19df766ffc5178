import { existsSync } from 'node:fs';
import { AnalysisError, messageOf } from '../../analysis/errors.js';
import { prepareOutput } from '../../analysis/output-file.js';
import { parseFilter } from '../../filter.js';
import { candidateFiles } from '../../session/file-name.js';
import { renderSummary } from '../output/summary.js';
import { wrap } from '../output/table.js';
import { printableLines, terminalOf, warn } from '../output/text.js';
import { readTrace } from '../reading.js';
import { endLike, runChild } from './child.js';
import { childEnvironment } from './environment.js';
import { recordToFiles } from './files.js';
import { systemConfigFor } from './system-config.js';
import { recordSystem } from './system.js';

export interface RecordOptions {
  output: string;
  filter?: string;
  ring?: boolean;
  compress?: boolean;
  runtime?: boolean;
  captureNvtx?: boolean;
  captureRoctx?: boolean;
  system?: boolean;
  systemConfig?: string;
}

export interface Recorder {
  /** What tells the command's processes to record. */
  variables: NodeJS.ProcessEnv;
  /** Resolves to whether there is now a trace at the output. */
  finish(): Promise<boolean>;
  /** Stops, and leaves the output as it was. */
  discard(): Promise<void>;
}

const summaryRows = 25;

export async function run(command: string[], options: RecordOptions): Promise<void> {
  const output = candidateFiles(options.output).next().value;
  const env = childEnvironment(options);
  const filter = checkedFilter(options);
  prepareOutput(output, command);
  const recorder = options.system
    ? await recordSystem(output, await systemConfigFor(options, filter))
    : recordToFiles(output, options.compress);
  const ending = await runChild(command, { ...env, ...recorder.variables }).catch(async (error: unknown) => {
    await recorder.discard();
    throw error;
  });
  endLike(ending);

  try {
    if (await recorder.finish()) await summarize(output, options, env);
    else
      explain('Nothing was recorded.', [
        ...(ending.code === 0 ? [] : ['The command failed, perhaps before it imported tracemark.']),
        ...whyNoTrace(env),
        ...(existsSync(output) ? [`${output} is from an earlier run.`] : []),
      ]);
  } catch (error) {
    console.error(`tracemark: ${printableLines(messageOf(error))}`);
    // The command's own failure comes first.
    if (ending.code === 0) process.exitCode = 2;
  }
}

/** The command would only warn of a wrong filter, and then run to its end without one. */
function checkedFilter({ filter = '' }: RecordOptions) {
  try {
    return parseFilter(filter);
  } catch (error) {
    throw new AnalysisError('ERR_TRACEMARK_ARGUMENT', messageOf(error));
  }
}

/** On standard error, since standard output is the command's. */
async function summarize(file: string, options: RecordOptions, env: NodeJS.ProcessEnv): Promise<void> {
  const { stats, findings, hasKernelEvents, warnings } = await readTrace(file, { engine: 'auto' }, async (trace) => ({
    stats: await trace.stats(),
    findings: await trace.findings(),
    hasKernelEvents: (await trace.survey()).reading.hasKernelEvents,
  }));
  if (options.system && !hasKernelEvents) {
    warnings.add(
      'The trace has no kernel events. They take traced_probes, running as root, and a config that asks for them.',
    );
  }
  const terminal = terminalOf(process.stderr);
  if (stats.ranges.length + stats.counters.length + stats.marks.length > 0) {
    terminal.print(['', ...renderSummary({ file, stats, findings }, terminal, summaryRows)]);
  } else {
    explain(`${file} holds no annotations.`, whyNoEvents(options, env));
  }
  warn(new Set([...stats.warnings, ...warnings]));
}

function explain(headline: string, reasons: string[]): void {
  const terminal = terminalOf(process.stderr);
  terminal.print([
    ...wrap(`tracemark: ${headline}`, terminal),
    ...reasons.flatMap((text) => wrap(text, terminal, '- ')),
  ]);
}

function whyNoTrace(env: NodeJS.ProcessEnv): string[] {
  if (env.TRACEMARK === '0') return ['TRACEMARK=0 is set, which turns everything off.'];
  return [
    'The command may have run no Node program that imports tracemark. --runtime records any Node program.',
    'It may have dropped the TRACEMARK variables from the environment, as sudo, ssh and containers do.',
    'The native addon may have failed to load. `tracemark doctor` checks that.',
  ];
}

function whyNoEvents({ system, filter: given }: RecordOptions, env: NodeJS.ProcessEnv): string[] {
  const text = system ? given : env.TRACEMARK_FILTER;
  const filter = text ? `The filter "${text}"` : system && "The config's track_event_config";
  return [
    ...(filter
      ? [`${filter} may match none of the program's categories. Their names start with the domain, as in sim.physics.`]
      : []),
    'The program may have ended before it reached an annotation.',
    'Categories tagged debug or slow are off until a filter names them.',
    ...(system ? whyNoTrace(env) : []),
  ];
}
