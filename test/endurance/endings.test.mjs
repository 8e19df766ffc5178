import { statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { compile, shared } from '../support/compile.mjs';
import { recordProgram, runProgram, startProgram } from '../support/program.mjs';
import { packetsOf } from '../support/protobuf.mjs';
import { eventsOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';

let crash;
beforeAll(() => void (crash = compile('endurance/crash.c', 'crash.node', shared)));
const noCoreDump = ['sh', '-c', 'ulimit -c 0 && exec "$@"', 'sh'];

function endBy({ domain, input: { ending, crash }, require, say }) {
  domain('sim').push('main');
  for (let i = 0; i < 1000; i++) domain('sim').scope('step').end();
  domain('sim').mark('last');
  if (ending === 'exit') process.exit(7);
  if (ending === 'exception') setImmediate(() => null.x);
  if (ending === 'rejection') Promise.reject(new Error('planted'));
  if (ending === 'abort') process.abort();
  if (ending === 'fault') require(crash);
  for (const hoard = []; ending === 'out of memory';) hoard.push(new Array(100_000).fill(0));
  if (ending.startsWith('SIG')) for (say('busy'); ;);
}

async function runUntilEnd(body, input, env, signal) {
  const node = [process.execPath, '--max-old-space-size=32'];
  const program = startProgram(body, { input, env, under: noCoreDump, node });
  if (signal) await program.printed('busy').then(() => program.child.kill(signal));
  const { code, signal: killedBy, stdout, folder } = await program.finished;
  return { outcome: { code, killedBy, stdout }, file: join(folder, 'run.pftrace') };
}

// A ring is written only at the end, so nothing but our handling of that end can have saved it.
const inRing = { TRACEMARK_FILE: 'run.pftrace', TRACEMARK_OPTIONS: '{"mode":"ring"}' };
const streaming = { TRACEMARK_FILE: 'run.pftrace' };

describe.skipIf(lacks('traceProcessor'))('endings', () => {
  const endings = ['exit', 'exception', 'rejection', 'abort', 'fault', 'out of memory', 'SIGINT', 'SIGTERM', 'SIGHUP'];
  test.each(endings)('%s leaves the last event, and the exit status of a run without us', async (ending) => {
    const run = (env) => runUntilEnd(endBy, { ending, crash }, env, ending.startsWith('SIG') && ending);
    const [plain, ...recorded] = await Promise.all([{ TRACEMARK: '0' }, streaming, inRing].map(run));
    expect(plain.outcome.code).not.toBe(0);
    for (const { outcome, file } of recorded) {
      const { slices } = await eventsOf(file);
      expect([outcome, slices.length, slices[0].dur, slices.at(-1).name]).toEqual([plain.outcome, 1002, -1, 'last']);
    }
  });

  test.each([
    ['before', 'exit'],
    ['after', 'exit'],
    ['before', 'raise'],
    ['after', 'raise'],
    ['before', 'carry on'],
  ])("the program's own handler, added %s ours, can %s", async (order, reaction) => {
    const body = ({ domain, input: { order, reaction }, say, TracingSession }) => {
      const alive = setInterval(() => {}, 1000);
      const listen = () =>
        process.once('SIGTERM', () => {
          say('handled');
          domain('sim').mark('in handler');
          if (reaction === 'exit') process.exit(5);
          if (reaction === 'raise') process.kill(process.pid, 'SIGTERM');
          else clearInterval(alive);
        });
      if (order === 'before') listen();
      new TracingSession({ file: 'run.pftrace', mode: 'ring' }).start();
      if (order === 'after') listen();
      say('busy');
    };
    const run = (env) => runUntilEnd(body, { order, reaction }, env, 'SIGTERM');
    const [plain, recorded] = await Promise.all([run({ TRACEMARK: '0' }), run({})]);
    expect([recorded.outcome, plain.outcome.stdout]).toEqual([plain.outcome, 'busy\nhandled\n']);
    expect((await eventsOf(recorded.file)).names).toEqual(['in handler']);
  });

  test('a signal that stops a thread inside malloc still saves the ring', async () => {
    const body = ({ domain, say }) => {
      domain('sim').mark('last');
      for (say('busy'); ;) Buffer.allocUnsafeSlow(5000);
    };
    const env = { ...inRing, TRACEMARK_OPTIONS: '{"mode":"ring","compress":true}', MALLOC_ARENA_MAX: '1' };
    for (let round = 0; round < 8; round++) {
      const { outcome, file } = await runUntilEnd(body, undefined, env, 'SIGTERM');
      expect([outcome.killedBy, packetsOf(file).some(({ compressed }) => compressed)]).toEqual(['SIGTERM', true]);
    }
  });

  test('SIGINT is hooked again after a script with breakOnSigint', async () => {
    const body = async ({ domain, require, say, sleep }) => {
      require('node:vm').runInThisContext('1', { breakOnSigint: true });
      domain('sim').mark('last');
      await sleep(500);
      for (say('busy'); ;);
    };
    expect((await eventsOf((await runUntilEnd(body, undefined, inRing, 'SIGINT')).file)).names).toEqual(['last']);
  });

  test.each([false, true])('SIGKILL leaves a file that opens with no repair, compress: %s', async (compress) => {
    const program = startProgram(
      ({ domain, now, say, spin }) => {
        domain('sim').run('main', () => {
          for (let step = 0; ; step++) {
            domain('sim').run('step', () => spin(0.1));
            if (step === 1000) say(`reached ${now()} `);
          }
        });
      },
      { env: { ...streaming, TRACEMARK_OPTIONS: JSON.stringify({ compress }) } },
    );
    await program.printed('reached');
    // How soon the events reach the file is a matter of speed, which the benchmark measures.
    const file = join(program.folder, 'run.pftrace');
    for (let growths = 0, size = statSync(file).size; growths < 10; growths++, size = statSync(file).size) {
      await expect.poll(() => statSync(file).size, { timeout: 20_000, interval: 5 }).toBeGreaterThan(size);
    }
    program.child.kill('SIGKILL');
    const { stdout } = await program.finished;
    const { slices } = await eventsOf(file);
    expect(slices.at(-1).ts).toBeGreaterThan(Number(/reached (\d+)/.exec(stdout)[1]));
  });

  test.each([{}, { compress: true }, { mode: 'ring' }])(
    'a failed write stops the recording only: %o',
    async (input) => {
      const { result, warnings } = await runProgram(
        async ({ domain, input, sleep, status, TracingSession }) => {
          const session = new TracingSession({ file: 'run.pftrace', ...input }).start();
          let made = 0;
          for (; made < 50e6 && domain('sim').enabled; made++) {
            domain('sim').scope('step', { payload: made }).end();
            if (made % 20_000 === 0) session.flush();
          }
          await sleep(50);
          const { active } = status().perfetto;
          const { error, ...counts } = session.stop();
          return { ...counts, made, active, code: error.code, message: error.message };
        },
        { input, under: ['sh', '-c', 'ulimit -f 1000 && exec "$@"', 'sh'] },
      );
      expect(result).toMatchObject({
        active: false,
        code: 'ERR_TRACEMARK_FILE',
        message: expect.stringContaining('too large'),
      });
      expect(warnings).toEqual([{ code: 'TRACEMARK_RECORDING_FAILED', message: expect.stringContaining(result.file) }]);
      expect(await queryClean(result.file, 'select count(*) as events from slice')).toEqual([
        [{ events: result.events }],
      ]);
      expect([result.events > 1000, result.dropped > 0, result.made < 50e6]).toEqual([true, true, true]);
    },
  );

  test('workers terminated in mid-range, by the hundred, crash nothing and leak nothing', async () => {
    const { file, result } = await recordProgram(async ({ once, require, sleep, worker }) => {
      const body = ({ domain, parent }) => {
        domain('sim').push('open');
        domain('sim').start('overlapping');
        for (let i = 0; i < 20_000; i++) domain('sim').category('debug').scope('unheard').end();
        domain('sim').mark('large', { args: { text: 'x'.repeat(60_000) } });
        parent.postMessage('busy');
        for (;;) domain('sim').run('spinning', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1));
      };
      const usage = [];
      for (let count = 1; count <= 200; count++) {
        const thread = worker(body);
        await once(thread, 'message');
        await thread.terminate();
        if (count % 100 > 0) continue;
        await sleep(100);
        const count_ = (folder) => require('node:fs').readdirSync(`/proc/self/${folder}`).length;
        usage.push({ megabytes: process.memoryUsage.rss() / 2 ** 20, handles: [count_('fd'), count_('task')] });
      }
      return usage;
    });
    expect(result[1].handles).toEqual(result[0].handles);
    // A worker's mailbox and queue alone would come to 15 MB for each hundred.
    expect(result[1].megabytes - result[0].megabytes).toBeLessThan(8);
    const [[{ open }]] = await queryClean(
      file,
      `select count(*) as open from slice where dur = -1 and name != 'spinning'`,
    );
    expect(open).toBe(400);
  });
});

test('out-of-bounds accesses in WebAssembly still throw', async () => {
  const { result } = await recordProgram(() => {
    // (module (memory 1) (func (export "f") (result i32) (i32.load (i32.const 1000000))))
    const hex = '0061736d010000000105016000017f03020100050301000107050101660000 0a0b01090041c0843d2802000b';
    const { f } = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(hex.replace(' ', ''), 'hex'))).exports;
    return [1, 2].map(() => {
      try {
        return f();
      } catch (error) {
        return error.message;
      }
    });
  });
  expect(result).toEqual(Array(2).fill('memory access out of bounds'));
});

test('a signal that the program listens to saves no ring', async () => {
  const { result } = await runProgram(async ({ domain, once, require, TracingSession }) => {
    const [signalled, alive] = [once(process, 'SIGUSR2'), setInterval(() => {}, 1000)];
    process.on('SIGUSR2', () => clearInterval(alive));
    new TracingSession({ file: 'run', mode: 'ring' }).start();
    domain('sim').mark('in the ring');
    process.kill(process.pid, 'SIGUSR2');
    await signalled;
    return require('node:fs').readFileSync('run').includes('in the ring');
  });
  expect(result).toBe(false);
});

test('signalHooks: false leaves every signal alone', async () => {
  const { result } = await runProgram(({ require, TracingSession }) => {
    const hangUpIsCaught = () =>
      /SigCgt:.*[13579bdf]$/m.test(require('node:fs').readFileSync('/proc/self/status', 'utf8'));
    return [false, true].map(
      (signalHooks) => (new TracingSession({ file: `${signalHooks}`, signalHooks }).start(), hangUpIsCaught()),
    );
  });
  expect(result).toEqual([false, true]);
});
