import { closeSync, mkdirSync, openSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { AnalysisError, systemReason } from './errors.js';

/** Equal for two names of one file. Undefined if there is no such file. */
export function fileIdentity(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev} ${ino}`;
  } catch {
    return undefined;
  }
}

export function unwritable(path: string, reason: string): AnalysisError {
  return new AnalysisError('ERR_TRACEMARK_FILE', `Cannot write ${path}: ${reason}.`);
}

/** Makes the folder for `path`, and checks that a file can take that name, and not from one of `inputs`. */
export function prepareOutput(path: string, inputs: string[]): void {
  const identity = fileIdentity(path);
  if (identity && inputs.some((input) => fileIdentity(input) === identity))
    throw unwritable(path, 'it is also an input');
  if (path === '') throw unwritable('the output', 'its name is empty');
  if (path.endsWith('/')) throw unwritable(path, 'it is a folder');
  let existing;
  try {
    mkdirSync(dirname(path), { recursive: true });
    existing = statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw unwritable(path, systemReason(error));
  }
  // The result is renamed into place, which would replace a device such as /dev/null.
  if (existing && !existing.isFile())
    throw unwritable(path, `it is ${existing.isDirectory() ? 'a folder' : 'not a file'}`);
}

/** Writes a file that appears whole or not at all, and never in the place of one of `inputs`. */
export async function writeOutput(
  path: string,
  inputs: string[],
  produce: (write: (bytes: Uint8Array | string) => void) => Promise<void>,
): Promise<void> {
  prepareOutput(path, inputs);
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw unwritable(path, systemReason(error));
    }
  };
  const partial = `${path}.${process.pid}.partial`;
  const descriptor = attempt(() => openSync(partial, 'w'));
  try {
    try {
      await produce((bytes) => attempt(() => writeFileSync(descriptor, bytes)));
    } finally {
      attempt(() => closeSync(descriptor));
    }
    attempt(() => renameSync(partial, path));
  } finally {
    rmSync(partial, { force: true });
  }
}
