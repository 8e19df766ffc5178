// What the package does to a whole program.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { countEvents } from '../count-events.js';
import { median } from '../measure.js';
import { probePath, projectRoot, run, runProbe, scratchFolder, table, verdict } from '../support.js';

type Variant = [args: string[], env?: NodeJS.ProcessEnv];

/** Each variant's run times in milliseconds. They take turns, so that a change in the machine's load hits all. */
function inTurns(rounds: number, ...variants: Variant[]): number[][] {
  const times = variants.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, [args, env]] of variants.entries()) {
      const start = performance.now();
      run(process.execPath, args, env);
      times[index]?.push(performance.now() - start);
    }
  }
  return times;
}

function importing(): void {
  const row = table('Start-up', 'bare ms', 'ms more', 'target');
  for (const [extension, statement] of Object.entries({ cjs: "require('tracemark')", mjs: "import 'tracemark'" })) {
    const script = (name: string, source: string): Variant => {
      const path = join(__dirname, `${name}.${extension}`);
      writeFileSync(path, source);
      // Reading extra certificates would take longer than all the rest.
      return [[path], { NODE_EXTRA_CA_CERTS: undefined }];
    };
    const [bare = [], ours = []] = inTurns(101, script('bare', ''), script('importing', statement));
    const added = median(ours.map((time, at) => time - (bare[at] ?? NaN)));
    row(statement, median(bare).toFixed(1), added.toFixed(1), verdict(added, 10));
  }
}

function example(file: string): void {
  const args = [join(projectRoot, 'out/examples/transport/main.js'), '1500000'];
  const withRuntime = { TRACEMARK_FILE: file, TRACEMARK_OPTIONS: '{"runtime":true}' };
  const [off = [], idle = [], recorded = [], runtime = []] = inTurns(
    21,
    ...[{ TRACEMARK: '0' }, {}, { TRACEMARK_FILE: file }, withRuntime].map((env): Variant => [args, env]),
  );
  const ratio = (times: number[], base: number[]): number => median(times.map((time, at) => time / (base[at] ?? NaN)));
  const row = table('The example', 'ms', 'x above', 'target');
  row('TRACEMARK=0', median(off).toFixed(0));
  row('nobody listening', median(idle).toFixed(0), ratio(idle, off).toFixed(3));
  row('to a file', median(recorded).toFixed(0), ratio(recorded, idle).toFixed(3));
  const added = ratio(runtime, recorded);
  row('to a file, with runtime', median(runtime).toFixed(0), added.toFixed(3), verdict(added, 1.01));
}

function killed(file: string): void {
  const row = table('Lost to SIGKILL, worst of 10', 'ms', 'target');
  for (const compress of [false, true]) {
    const env = { ...process.env, TRACEMARK_FILE: file, TRACEMARK_OPTIONS: JSON.stringify({ compress }) };
    const losses = Array.from({ length: 10 }, (_, round) => {
      const made = 300 + 7 * round;
      spawnSync(process.execPath, [probePath('killed'), String(made)], { env });
      return made - countEvents(file).ends;
    });
    row(compress ? 'compressed' : 'plain', String(Math.max(...losses)), verdict(Math.max(...losses), 100));
  }
}

export function host(): void {
  const file = join(scratchFolder(), 'host.pftrace');
  importing();
  const { bytes, collections } = runProbe('idle', []) as Record<'bytes' | 'collections', number>;
  console.log(`\nA range that nobody hears allocates ${bytes.toFixed(3)} bytes, with ${collections} collections.`);
  example(file);
  killed(file);
}
