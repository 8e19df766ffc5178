// Names the file of TRACEMARK_FILE, which many processes may inherit.
import { hostname } from 'node:os';
import { extname } from 'node:path';

// MPI's come first, since under sbatch every rank of an mpirun on a node has the same SLURM_PROCID.
const rankVariables = [
  'OMPI_COMM_WORLD_RANK',
  'PMIX_RANK',
  'PMI_RANK',
  'MV2_COMM_WORLD_RANK',
  'PALS_RANKID',
  'SLURM_PROCID',
];

/** Empty outside of MPI and Slurm. */
export function rank(): string {
  return rankVariables.map((name) => process.env[name] ?? '').find((value) => /^\d+$/.test(value)) ?? '';
}

function withInfix(file: string, infix: string): string {
  const extension = extname(file);
  return `${file.slice(0, file.length - extension.length)}.${infix}${extension}`;
}

/** The names to try, the preferred one first. */
export function* candidateFiles(pattern: string): Generator<string, never> {
  const used = new Set<string>();
  let file = pattern.replace(/%([phr%]|q\{(\w+)\})/g, (_match, key: string, variable: string | undefined) => {
    used.add(key);
    if (variable !== undefined) return process.env[variable] ?? '';
    return key === 'p' ? String(process.pid) : key === 'h' ? hostname() : key === 'r' ? rank() || '0' : '%';
  });
  const namesRank = used.has('r') || rankVariables.some((name) => used.has(`q{${name}}`));
  // Ranks may be on hosts that share the folder but not its locks, so they never compete for a name.
  if (Number(rank()) > 0 && !namesRank && !(used.has('p') && used.has('h'))) file = withInfix(file, `rank${rank()}`);
  yield file;
  yield withInfix(file, `pid${process.pid}`);
  // Containers repeat pids.
  for (let again = 2; ; again++) yield withInfix(file, `pid${process.pid}-${again}`);
}
