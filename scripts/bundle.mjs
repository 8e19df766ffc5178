// Joins what `import 'tracemark'` loads into one file, which halves the time that it takes. It also makes every
// imported function a constant to V8, so long as no module of ours is loaded by `require`.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const root = new URL('..', import.meta.url);
const loaderLicence = readFileSync(new URL('node_modules/node-gyp-build/LICENSE', root), 'utf8');

buildSync({
  absWorkingDir: fileURLToPath(root),
  entryPoints: ['src/index.ts'],
  outfile: 'dist/bundle.js',
  bundle: true,
  platform: 'node',
  target: 'node20',
  footer: { js: `/*! This file includes node-gyp-build.\n\n${loaderLicence}*/` },
});
