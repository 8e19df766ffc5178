import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { messageOf } from '../analysis/errors.js';
import { findOnPath, findTraceProcessor, howToGetTraceProcessor } from '../analysis/executables.js';
import { openTrace } from '../analysis/index.js';
import type * as Tracemark from '../index.js';
import { wrap } from './output/table.js';
import { terminalOf } from './output/text.js';
import { hasMcpSdk, howToGetMcpSdk, howToGetPerfetto, howToStartDaemons } from './tools.js';
import { version } from './version.js';

/** Returns what works. Throws what does not, with the fix. */
type Check = () => string | Promise<string>;

const essentials = ['recording', 'embedded SQL'];
const patienceMilliseconds = 20_000;

function fail(message: string): never {
  throw new Error(message);
}

function recordSample({ domain, TracingSession }: typeof Tracemark, file: string): string {
  const session = new TracingSession({ file, filter: 'doctor' }).start();
  domain('doctor').run('check', () => undefined);
  return session.stop().events === 1
    ? 'Recorded a range to a file.'
    : fail('A range went missing. Is TRACEMARK=0 set?');
}

async function readSample(file: string, engine: 'embedded' | 'perfetto'): Promise<void> {
  if (!existsSync(file)) fail('Not tried, for lack of a recording.');
  const trace = await openTrace(file, { engine });
  const rows = await trace.query("select 1 from slice where name = 'check'").finally(() => trace.close());
  if (rows.length !== 1) fail('It did not find the range that was recorded.');
}

async function checkKernelEvents(): Promise<string> {
  const perfetto = findOnPath('perfetto') ?? fail(`Not tried, for lack of the perfetto command. ${howToGetPerfetto}`);
  const { stdout } = await promisify(execFile)(perfetto, ['--query'], { timeout: 5000 }).catch(() => ({ stdout: '' }));
  if (!stdout.includes('linux.ftrace')) fail(`No traced_probes offers them. ${howToStartDaemons}`);
  return 'traced_probes offers them, for `record --system`.';
}

function checksFor(tracemark: typeof Tracemark, sample: string): Record<string, Check> {
  const backend = (name: keyof Tracemark.Status) => () => {
    const { active, reason } = tracemark.status()[name];
    return active ? reason : fail(reason);
  };
  const capture = (options: Tracemark.SessionOptions, name: keyof Tracemark.Status) => () => {
    const session = new tracemark.TracingSession({ file: `${sample}.${name}`, ...options }).start();
    try {
      return backend(name)();
    } finally {
      session.stop();
    }
  };
  const tool = (names: string[], fix: string) => () =>
    names.map(findOnPath).find(Boolean) ?? fail(`Not on PATH. ${fix}`);
  return {
    recording: () => recordSample(tracemark, sample),
    'embedded SQL': () => readSample(sample, 'embedded').then(() => 'Read that range back.'),
    'trace processor': async () => {
      const path = findTraceProcessor() ?? fail(`Not on PATH. ${howToGetTraceProcessor}`);
      await readSample(sample, 'perfetto');
      return `${path} read that range back.`;
    },
    traced: () => {
      new tracemark.TracingSession().start().stop();
      return 'Attached to the daemon.';
    },
    perfetto: tool(['perfetto'], howToGetPerfetto),
    'kernel events': checkKernelEvents,
    atrace: backend('atrace'),
    NVTX: backend('nvtx'),
    nsys: tool(['nsys'], "Install NVIDIA's Nsight Systems."),
    'NVTX capture': capture({ captureNvtx: true }, 'nvtxCapture'),
    ROCTX: backend('roctx'),
    rocprof: tool(['rocprofv3', 'rocprofv2', 'rocprof'], "Install AMD's ROCm."),
    'ROCTX capture': capture({ captureRoctx: true }, 'roctxCapture'),
    'MCP SDK': () => (hasMcpSdk() ? 'Installed, for `tracemark mcp`.' : fail(`Not installed. ${howToGetMcpSdk}`)),
  };
}

async function attempt(check: Check): Promise<{ works: boolean; text: string }> {
  const tooLong = sleep(patienceMilliseconds, undefined, { ref: false }).then(() => fail('It does not answer.'));
  try {
    return { works: true, text: await Promise.race([check(), tooLong]) };
  } catch (error) {
    return { works: false, text: messageOf(error) };
  } finally {
    tooLong.catch(() => undefined);
  }
}

export async function run(): Promise<void> {
  // Importing the package would obey this, and overwrite the user's trace.
  delete process.env.TRACEMARK_FILE;
  // The rows say what the package's warnings would.
  process.removeAllListeners('warning');
  const tracemark = await import('../index.mjs');
  const terminal = terminalOf(process.stdout);
  const { green, yellow } = terminal.colors;
  terminal.print([`tracemark ${version}, Node ${process.version}, ${process.platform} ${process.arch}`]);
  terminal.print(['The first two are needed. The rest are optional, and most are on only under their tool.', '']);

  const folder = mkdtempSync(join(tmpdir(), 'tracemark-doctor-'));
  try {
    for (const [name, check] of Object.entries(checksFor(tracemark, join(folder, 'sample.pftrace')))) {
      const { works, text } = await attempt(check);
      terminal.print(wrap(text, terminal, `${works ? green('yes') : yellow('no ')} ${name.padEnd(16)}`));
      if (!works && essentials.includes(name)) process.exitCode = 1;
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  // A tool that never answered would keep us here.
  process.stdout.write('', () => process.exit());
}
