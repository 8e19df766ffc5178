import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const projectRoot = join(__dirname, '../..');

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'tracemark-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function run(command: string, args: string[], env: NodeJS.ProcessEnv = {}): string {
  return execFileSync(command, args, { encoding: 'utf8', env: { ...process.env, ...env }, stdio: 'pipe' });
}

/** Runs one of the benchmark's scripts, which prints its result as a line of JSON. */
export function runScript(name: string, args: (string | number)[], under: string[] = [], env = {}): unknown {
  const [command = '', ...rest] = [...under, process.execPath, join(__dirname, name), ...args.map(String)];
  return JSON.parse(/^\{.*\}$/m.exec(run(command, rest, env))?.[0] ?? '');
}

export function verdict(value: number, target: number | undefined): string {
  return target === undefined ? '' : `${value <= target ? 'meets' : 'MISSES'} ${target}`;
}

/** Prints a heading, and returns a function that prints a row under it. */
export function table(title: string, ...columns: string[]): (name: string, ...cells: string[]) => void {
  const widths = columns.map((column) => Math.max(column.length, column === 'target' ? 11 : 7) + 2);
  const printRow = (name: string, ...cells: string[]): void =>
    console.log(name.padEnd(38) + cells.map((cell, column) => cell.padStart(widths[column] ?? 0)).join(''));
  console.log();
  printRow(title, ...columns);
  return printRow;
}
