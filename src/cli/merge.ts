import { statSync } from 'node:fs';
import { type Input, inspectInput } from '../analysis/merge/inputs.js';
import { merge } from '../analysis/merge/merge.js';
import { prepareOutput, unwritable } from '../analysis/output-file.js';
import { counted, formatBytes } from '../analysis/units.js';
import { withProgress } from './output/progress.js';
import { printable, warn } from './output/text.js';

export interface MergeOptions {
  output: string;
  compress?: boolean | undefined;
}

export async function mergeInputs(inputs: Input[], { output, compress = false }: MergeOptions): Promise<void> {
  const warnings: string[] = [];
  const onWarning = (message: string) => warnings.push(message);
  await withProgress((onProgress) => merge(inputs, output, { compress, onWarning, onProgress }));
  warn(warnings);
}

export async function run(files: string[], options: MergeOptions): Promise<void> {
  const inputs: Input[] = [];
  for (const file of files) inputs.push(await inspectInput(file));
  prepareOutput(options.output, files);
  // As in `merge -o traces/*`, where the shell makes the first input the output.
  const replaced = await inspectInput(options.output).catch(() => undefined);
  if (replaced?.isRecording) throw unwritable(options.output, 'it is a recording, which would be lost');
  await mergeInputs(inputs, options);
  const size = formatBytes(statSync(options.output).size);
  console.log(`Merged ${counted(files.length, 'trace')} into ${printable(options.output)} (${size}).`);
}
