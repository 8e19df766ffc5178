// npm run bench [-- SECTION [TEXT]]: every section, or one; with TEXT, only the costs whose names contain it.
import { cpus } from 'node:os';
import { dirname, join } from 'node:path';
import { costs } from './costs.js';
import { floorAddon } from './measure.js';
import { projectRoot, run } from './support.js';

const sections: Record<string, (only: string) => void | Promise<void>> = { costs };

function buildFloor(): void {
  const includes = [join(dirname(process.execPath), '../include/node'), join(projectRoot, 'native')];
  const link = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [];
  const flags = ['-std=c++17', '-O3', '-fPIC', '-shared', ...includes.map((folder) => `-I${folder}`), ...link];
  run(process.env.CXX ?? 'c++', [...flags, join(projectRoot, 'bench/floor.cc'), '-o', floorAddon]);
}

async function main([wanted, only = '']: (string | undefined)[]): Promise<void> {
  if (wanted !== undefined && !(wanted in sections)) {
    throw new Error(`There is no section "${wanted}". There are ${Object.keys(sections).join(', ')}.`);
  }
  buildFloor();
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model ?? 'unknown processor'}`);
  for (const [name, section] of Object.entries(sections)) if (name === (wanted ?? name)) await section(only);
}

void main(process.argv.slice(2));
