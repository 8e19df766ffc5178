import { statSync } from 'node:fs';
import { join } from 'node:path';
import { type Case, cases } from '../cases.js';
import { countEvents } from '../count-events.js';
import { median } from '../measure.js';
import type { Figures } from '../probes/cost.js';
import { runProbe, scratchFolder, table, verdict } from '../support.js';

function checkedBytesPerEvent({ name, count, session }: Case, file: string): string {
  if (!session) return '';
  const expected = session.filter ? 0 : count;
  const { begins, ends, others } = countEvents(file);
  if (begins !== ends || begins + others !== expected) {
    throw new Error(`${name}: made ${expected} events, but found ${begins} begins, ${ends} ends and ${others} others`);
  }
  return expected > 0 ? (statSync(file).size / count).toFixed(1) : '';
}

export function costs(only: string): void {
  const file = join(scratchFolder(), 'bench.pftrace');
  const row = table('Cost of one, begin and end', 'ns', 'x floor', 'CPU ns', 'x floor', 'bytes', 'peak MB', 'target');
  const floors: number[] = [];
  for (const [index, one] of cases.entries()) {
    if (!one.name.includes(only)) continue;
    const { floor, nanos, ratio, cpuNanos, cpuRatio, peakMegabytes } = runProbe('cost', [index, file]) as Figures;
    floors.push(floor);
    row(
      one.name,
      ...[nanos.toFixed(1), ratio.toFixed(2), cpuNanos.toFixed(1), cpuRatio.toFixed(2)],
      ...[checkedBytesPerEvent(one, file), peakMegabytes.toFixed(0), verdict(ratio, one.target)],
    );
  }
  row('floor: two raw Node-API calls', median(floors).toFixed(1), '1.00');
  console.log('Every trace was read back and holds every event.');
}
