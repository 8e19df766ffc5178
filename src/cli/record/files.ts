import { mkdtempSync, readdirSync, renameSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { AnalysisError, hasCode, messageOf, systemReason } from '../../analysis/errors.js';
import { type Input, inspectInput } from '../../analysis/merge/inputs.js';
import { fileIdentity, unwritable } from '../../analysis/output-file.js';
import { mergeInputs } from '../merge.js';
import { warn } from '../output/text.js';
import type { Recorder } from './record.js';

/** Each process writes a file of its own, and they are merged at the end. */
export function recordToFiles(output: string, compress: boolean | undefined): Recorder {
  let folder: string;
  try {
    // Beside the output, which is where other hosts of a job are likeliest to reach.
    folder = mkdtempSync(resolve(dirname(output), `${basename(output)}.parts-`));
  } catch (error) {
    throw unwritable(output, systemReason(error));
  }
  const discard = () => rm(folder, { recursive: true, force: true });
  return {
    variables: { TRACEMARK_FILE: join(folder.replaceAll('%', '%%'), '%h-%p.pftrace') },
    discard,
    async finish() {
      try {
        const wasWritten = await joinParts(folder, output, compress);
        await discard();
        return wasWritten;
      } catch (error) {
        throw new AnalysisError(
          'ERR_TRACEMARK_COMMAND',
          `${messageOf(error)}\nEach process's own trace is kept in ${folder}.`,
        );
      }
    },
  };
}

async function joinParts(folder: string, output: string, compress: boolean | undefined): Promise<boolean> {
  const inputs: Input[] = [];
  for (const name of readdirSync(folder)) {
    try {
      inputs.push(await inspectInput(join(folder, name)));
    } catch (error) {
      if (!hasCode(error, 'ERR_TRACEMARK_EMPTY_TRACE', 'ERR_TRACEMARK_FOREIGN_TRACE')) throw error;
      warn([`A process ended before it could write its trace (${name}).`]);
    }
  }
  warn(
    inputs
      .filter(isStillRunning)
      .map(({ pid }) => `Process ${String(pid)} is still running. Its later events are lost.`),
  );
  const [only, ...others] = inputs;
  if (!only) return false;
  if (others.length === 0) renameSync(only.file.path, output);
  else await mergeInputs(inputs, { output, compress });
  return true;
}

/** Whether a process of this host still has the file open. Only Linux can tell. */
function isStillRunning({ pid, file }: Input): boolean {
  const descriptors = `/proc/${String(pid)}/fd`;
  try {
    return readdirSync(descriptors).some((name) => fileIdentity(join(descriptors, name)) === fileIdentity(file.path));
  } catch {
    return false;
  }
}
