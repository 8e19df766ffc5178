import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { projectRoot, temporaryFolder } from './files.mjs';
import { referenceRoot, tools } from './tools.mjs';

export const shared = ['-shared', '-fPIC'];
export const withNode = [`-I${join(dirname(process.execPath), '../include/node')}`];
export const withNvtx = [`-I${join(tools.nvtxHeaders ?? '', '../..')}`, '-ldl'];
export const withRoctx = [
  `-I${join(referenceRoot, 'roctx/usr/include')}`,
  tools.libroctx,
  `-Wl,-rpath,${referenceRoot}/lib`,
];

/** Builds a C or C++ file of the tests, and gives the product's path. */
export function compile(source, name, flags = [], folder = temporaryFolder()) {
  const product = join(folder, name);
  const compiler = source.endsWith('.c') ? ['cc'] : ['c++', '-std=c++17'];
  execFileSync(compiler[0], [
    ...compiler.slice(1),
    '-pthread',
    join(projectRoot, 'test', source),
    '-o',
    product,
    ...flags,
  ]);
  return product;
}

/** What a recording tool wrote: lines of tab-separated `key=value`. */
export function readCalls(log) {
  const lines = existsSync(log) ? readFileSync(log, 'utf8').split('\n').slice(0, -1) : [];
  return lines.map((line) => Object.fromEntries(line.split('\t').map((pair) => /(.*?)=(.*)/.exec(pair).slice(1))));
}
