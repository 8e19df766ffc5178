import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

export interface Cost {
  /** Per repetition, on the annotating thread. */
  nanos: number;
  /** Per repetition, over all threads, and including what `finish` does. */
  cpuNanos: number;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

export function measure(loop: (count: number) => void, count: number, finish?: () => void): Cost {
  const cpuBefore = process.cpuUsage();
  const start = performance.now();
  loop(count);
  const millis = performance.now() - start;
  finish?.();
  const { user, system } = process.cpuUsage(cpuBefore);
  return { nanos: (1e6 * millis) / count, cpuNanos: (1e3 * (user + system)) / count };
}

/** Calls the loop often enough for V8 to optimise it as a whole. */
export function warmUp(loop: (count: number) => void, count: number): void {
  for (let round = 0; round < 200; round++) loop(count / 5000);
}

export function peakMegabytes(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS / 1024;
  // There maxRSS starts at the parent's.
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]) / 1024;
}

export const floorAddon = join(__dirname, 'floor.node');

/** Returns a function that measures the floor, in nanoseconds for two calls. */
export function floorMeter(): () => number {
  const { stamp } = createRequire(__filename)(floorAddon) as { stamp: () => void };
  const loop = (count: number): void => {
    for (let i = 0; i < count; i++) {
      stamp();
      stamp();
    }
  };
  const count = 5_000_000;
  warmUp(loop, count);
  return () => measure(loop, count).nanos;
}
