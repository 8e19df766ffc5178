import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { ReportData } from './data.js';
import { style } from './style.js';

const read = (path: string) => readFileSync(path, 'utf8');

/** The compiled modules of `src/report-page` with a loader for them, which is all the bundling that they need. */
function pageScript(): string {
  const folder = join(__dirname, '../../report-page');
  const files = readdirSync(folder).filter((name) => name.endsWith('.js'));
  const modules = [...files.map((name) => join(folder, name)), join(__dirname, '../units.js')].map(
    (path) => `${JSON.stringify(basename(path))}(exports, require) {\n${read(path)}\n}`,
  );
  return `${read(require.resolve('uplot/dist/uPlot.iife.min.js'))}
{
  const modules = {${modules.join(',\n')}};
  const loaded = { uplot: uPlot };
  const require = (path) => {
    const name = path.split('/').pop();
    if (!loaded[name]) modules[name]((loaded[name] = {}), require);
    return loaded[name];
  };
  require('main.js');
}`;
}

/** The trace's text is only ever in the JSON block. The policy also forbids any other script, and the network. */
export function renderPage(data: ReportData): string {
  const script = pageScript();
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>tracemark report</title>
<link rel="icon" href="data:,">
<style>${read(require.resolve('uplot/dist/uPlot.min.css'))}${style}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
