import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon, referenceTool, runProbe, scratchFolder, skip, table, verdict } from '../support.js';

export function nsys(): void {
  const [tool, headers] = [referenceTool('nsys'), join(process.env.CUDA_HOME ?? '/usr/local/cuda', 'include')];
  if (!tool || !existsSync(headers)) return skip('nsys', "scripts/reference-tools/install, and CUDA's headers");
  const addon = buildAddon('nvtx-client', `-I${headers}`);
  const under = [tool, 'profile', '-t', 'nvtx', '-s', 'none', '--cpuctxsw=none', '-o', join(scratchFolder(), 'report')];
  const { c, ours, ratio } = runProbe('nsys', [addon], { under }) as Record<'c' | 'ours' | 'ratio', number>;
  const row = table('Under nsys', 'ns', 'x C', 'target');
  row('the same calls from C', c.toFixed(0), '1.00');
  row('prepared range', ours.toFixed(0), ratio.toFixed(2), verdict(ratio, 1.1));
}
