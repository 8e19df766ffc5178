// Records the example simulation, says how to look at the trace, and prints its summary.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';

/** @param {string[]} args */
const node = (...args) => execFileSync(process.execPath, args, { stdio: 'inherit' });

const trace = 'out/transport.pftrace';
node('out/examples/transport/main.js', '400000', trace);
console.log(`
The trace is in ${resolve(trace)}
To view it, open that file at https://ui.perfetto.dev, or make a page that works offline:
node dist/cli/main.js report ${trace}
`);
node('dist/cli/main.js', 'stats', trace, '--tree');
