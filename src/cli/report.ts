import { statSync } from 'node:fs';
import { unwritable, writeOutput } from '../analysis/output-file.js';
import { buildReport } from '../analysis/report/report.js';
import { formatBytes } from '../analysis/units.js';
import { printable, warn } from './output/text.js';
import { type EngineOption, readTrace } from './reading.js';

export interface ReportOptions extends EngineOption {
  output?: string;
}

export async function run(file: string, options: ReportOptions): Promise<void> {
  const output = options.output ?? `${file.replace(/(\.pftrace)?(\.gz)?$/, '')}.html`;
  if (/\.pftrace(\.gz)?$/.test(output)) throw unwritable(output, 'that names a trace, and a report is HTML');
  const { warnings } = await readTrace(file, options, async (trace) => {
    await writeOutput(output, [file], async (write) => write(await buildReport(trace)));
    return {};
  });
  console.log(`Wrote ${printable(output)} (${formatBytes(statSync(output).size)}).`);
  warn(warnings);
}
