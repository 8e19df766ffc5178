// npm run bench [-- SECTION [TEXT]]: every section, or one; with TEXT, only the costs whose names contain it.
import { cpus } from 'node:os';
import { analysis } from './sections/analysis.js';
import { costs } from './sections/costs.js';
import { host } from './sections/host.js';
import { nsys } from './sections/nsys.js';
import { scale } from './sections/scale.js';
import { system } from './sections/system.js';
import { buildAddon } from './support.js';

const sections: Record<string, (only: string) => void | Promise<void>> = { costs, nsys, system, scale, host, analysis };

async function main([wanted, only = '']: (string | undefined)[]): Promise<void> {
  if (wanted !== undefined && !(wanted in sections)) {
    throw new Error(`There is no section "${wanted}". There are ${Object.keys(sections).join(', ')}.`);
  }
  buildAddon('floor');
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model ?? 'unknown processor'}`);
  for (const [name, section] of Object.entries(sections)) if (name === (wanted ?? name)) await section(only);
}

void main(process.argv.slice(2));
