// No test may reach the machine's own traced, or inherit the developer's switches.
import { join } from 'node:path';
import { temporaryFolder } from './files.mjs';

for (const name of Object.keys(process.env)) {
  if (/^(TRACEMARK|NVTX_|ROCP|ROCM_|OMPI_|PMIX?_|SLURM_)/.test(name)) delete process.env[name];
}
const sockets = temporaryFolder();
process.env.PERFETTO_PRODUCER_SOCK_NAME = join(sockets, 'no-producer');
process.env.PERFETTO_CONSUMER_SOCK_NAME = join(sockets, 'no-consumer');
