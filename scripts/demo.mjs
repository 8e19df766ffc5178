// Records the example simulation, and says how to look at the trace.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';

const trace = resolve('out/transport.pftrace');
execFileSync(process.execPath, ['out/examples/transport/main.js', '400000', trace], { stdio: 'inherit' });
console.log(`\nThe trace is in ${trace}\nTo view it, open that file at https://ui.perfetto.dev`);
