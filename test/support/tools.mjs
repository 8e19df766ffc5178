// Finds the real tools that the tests run against.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

export const referenceRoot = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'tracemark-reference-tools');

const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));
const reference = (path) => ({ places: [join(referenceRoot, path)], fix: 'scripts/reference-tools/install' });
const debian = (name, fromPackage) => ({ places: onPath(name), fix: `apt-get install ${fromPackage}` });

const catalogue = {
  traceProcessor: reference('bin/trace_processor_shell'),
  traced: reference('bin/traced'),
  tracedProbes: reference('bin/traced_probes'),
  perfetto: reference('bin/perfetto'),
  nsys: reference('bin/nsys'),
  libroctx: reference('lib/libroctx64.so'),
  node22: reference('node22/node'),
  node24: reference('node24/node'),
  node26: reference('node26/node'),
  chromium: debian('chromium', 'chromium'),
  mpirun: debian('mpirun', 'openmpi-bin'),
  nvtxHeaders: {
    places: [join(process.env.CUDA_HOME ?? '/usr/local/cuda', 'include/nvtx3/nvToolsExtCounters.h')],
    fix: 'install CUDA 13 or later, and set CUDA_HOME',
  },
  kernelTracing: { places: process.getuid?.() === 0 ? onPath('unshare') : [], fix: 'run as root' },
};

/** Each tool's path, or undefined where it is missing. */
export const tools = Object.fromEntries(
  Object.entries(catalogue).map(([name, { places }]) => [name, places.find((place) => existsSync(place))]),
);

export const missingTools = Object.keys(tools)
  .filter((name) => !tools[name])
  .map((name) => ({ name, fix: catalogue[name].fix }));

/** For `describe.skipIf(lacks('nsys'))`. CI never skips: it fails in the global set-up instead. */
export const lacks = (...names) => names.some((name) => !tools[name]);
