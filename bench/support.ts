import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const projectRoot = join(__dirname, '../..');

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'tracemark-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function run(command: string, args: string[], env: NodeJS.ProcessEnv = {}): string {
  return execFileSync(command, args, {
    cwd: projectRoot,
    encoding: 'utf8',
    env: { ...process.env, ...env },
    stdio: 'pipe',
  });
}

export const probePath = (name: string): string => join(__dirname, 'probes', `${name}.js`);

/** Runs a probe in a process of its own, and gives what it reported. */
export function runProbe(name: string, args: (string | number)[], { under = [] as string[], env = {} } = {}): unknown {
  const [command = '', ...rest] = [...under, process.execPath, probePath(name), ...args.map(String)];
  return JSON.parse(/\{.*\}$/m.exec(run(command, rest, env))?.[0] ?? '');
}

export function buildAddon(name: string, ...flags: string[]): string {
  const product = join(__dirname, `${name}.node`);
  const includes = [join(dirname(process.execPath), '../include/node'), join(projectRoot, 'native')];
  flags.push('-std=c++17', '-O3', '-fPIC', '-shared', ...includes.map((folder) => `-I${folder}`));
  if (process.platform === 'darwin') flags.push('-undefined', 'dynamic_lookup');
  run(process.env.CXX ?? 'c++', [...flags, join(projectRoot, `bench/${name}.cc`), '-o', product]);
  return product;
}

export function referenceTool(name: string): string | undefined {
  const path = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'tracemark-reference-tools/bin', name);
  return existsSync(path) ? path : undefined;
}

export function skip(section: string, needs: string): void {
  console.log(`\nSkipped ${section}, which needs ${needs}.`);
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
