// Installs and builds whatever is out of date. It runs in a fresh clone, so it needs nothing but Node.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @param {string} command @param {string[]} args */
function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { stdio: 'inherit' });
  if (status === 0) return;
  console.error(`${command} ${args.join(' ')} failed${error ? `: ${error.message}` : ''}`);
  process.exit(1);
}

/** @param {string} product @param {string[]} inputs */
function isStale(product, ...inputs) {
  return !existsSync(product) || inputs.some((input) => statSync(input).mtimeMs > statSync(product).mtimeMs);
}

if (isStale('node_modules/.package-lock.json', 'package-lock.json')) {
  run('npm', 'ci', '--ignore-scripts', '--include=dev');
}
if (isStale('build/Makefile', 'binding.gyp', 'native/sources.txt')) run('node-gyp', 'configure', '--loglevel=error');
run('node-gyp', 'build', '--jobs=max', '--loglevel=error');
run('tsc', '-b', 'src', 'examples', 'bench');
run(process.execPath, 'scripts/bundle.mjs');
