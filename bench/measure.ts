import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

export type Loop = (count: number) => void;

export interface Cost {
  /** Per repetition, on the annotating thread. */
  nanos: number;
  /** Per repetition, over all threads, and including what `finish` does. */
  cpuNanos: number;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

export function measure(loop: Loop, count: number, finish?: () => void): Cost {
  const cpuBefore = process.cpuUsage();
  const start = performance.now();
  loop(count);
  const millis = performance.now() - start;
  finish?.();
  const { user, system } = process.cpuUsage(cpuBefore);
  return { nanos: (1e6 * millis) / count, cpuNanos: (1e3 * (user + system)) / count };
}

/** Calls the loop often enough for V8 to optimise it as a whole. */
export function warmUp(loop: Loop, count: number): void {
  for (let round = 0; round < 200; round++) loop(count / 5000);
}

export function peakMegabytes(): number {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS / 1024;
  // There maxRSS starts at the parent's.
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1]) / 1024;
}

/** A probe's result, for the section that runs it. */
export function report(figures: object): void {
  console.log(JSON.stringify(figures));
}

/** Returns a function that measures the floor, in nanoseconds for two calls. */
export function floorMeter(): () => number {
  const { stamp } = createRequire(__filename)('./floor.node') as { stamp: () => void };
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
