import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { recordProgram, runProgram, start } from '../support/program.mjs';
import { packetsOf } from '../support/protobuf.mjs';
import { eventsOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';

test('protobufjs reads a trace: interned names, small time deltas, and at most 30 bytes a range', async () => {
  const { file } = await recordProgram(({ domain }) => {
    const range = domain('sim').category('physics').range('step');
    for (let i = 0; i < 50_000; i++) range.scope().end();
    domain('sim').counter('alive').set(42);
  });
  const packets = packetsOf(file);
  const events = packets.filter(({ trackEvent }) => trackEvent);
  const texts = packets.flatMap(({ interned }) => [...(interned?.categories ?? []), ...(interned?.names ?? [])]);
  expect(texts).toEqual([
    { iid: 1, text: 'sim.physics' },
    { iid: 1, text: 'step' },
  ]);
  expect(events.map(({ trackEvent }) => trackEvent.type).join('')).toBe(`${'12'.repeat(50_000)}4`);
  expect(events[0].trackEvent).toEqual({ type: 1, nameIid: 1, categoryIids: [1] });
  expect(events.at(-1).trackEvent.counterValue).toBe(42);
  expect(events.reduce((sum, { timestamp }) => sum + timestamp, 0)).toBeLessThan(60e9);
  expect(packets[0].clockSnapshot.clocks.map(({ id }) => id)).toEqual([3, 6, 1]);
  expect(statSync(file).size / 50_000).toBeLessThanOrEqual(30);
});

test('stop is idempotent, runs on dispose, and reports what was written', async () => {
  const { folder, result } = await runProgram(({ domain, status, TracingSession }) => {
    const session = new TracingSession('new/folder/run.pftrace');
    const seen = { before: status().perfetto.active, same: session.start() === session.start() };
    domain('sim').run('range', () => domain('sim').mark('mark'));
    seen.during = status().perfetto;
    session[Symbol.dispose]();
    domain('sim').mark('too late');
    try {
      session.start();
    } catch (error) {
      seen.restart = error.code;
    }
    return { ...seen, after: status().perfetto.active, results: [session.stop(), session.stop()] };
  });
  const file = join(folder, 'new/folder/run.pftrace');
  expect(result).toEqual({
    before: false,
    same: true,
    during: { active: true, reason: expect.stringContaining(file) },
    restart: 'ERR_TRACEMARK_STATE',
    after: false,
    results: Array(2).fill({ file, events: 2, dropped: 0 }),
  });
});

test('a path that cannot be written throws from start, naming it, and leaves nothing on', async () => {
  const { result } = await runProgram(({ domain, require, TracingSession }) => {
    require('node:fs').mkdirSync('folder');
    new TracingSession({ file: 'taken', filter: 'other' }).start();
    return ['folder', 'program.cjs/run.pftrace', '/dev/full', 'taken'].map((file) => {
      try {
        return new TracingSession(file).start();
      } catch ({ code, message }) {
        return [code, message.includes(require('node:path').resolve(file)), domain('sim').enabled];
      }
    });
  });
  const failure = (code) => [code, true, false];
  expect(result).toEqual([...Array(3).fill(failure('ERR_TRACEMARK_FILE')), failure('ERR_TRACEMARK_FILE_IN_USE')]);
});

test('an unwritable TRACEMARK_FILE is one warning', async () => {
  const { warnings } = await runProgram(() => {}, { env: { TRACEMARK_FILE: 'program.cjs/run.pftrace' } });
  expect(warnings).toEqual([
    { code: 'TRACEMARK_ENVIRONMENT', message: expect.stringContaining('program.cjs/run.pftrace') },
  ]);
});

test('TRACEMARK=0 turns everything off', async () => {
  const { folder, result, stderr } = await recordProgram(
    ({ domain, status, TracingSession }) => {
      const session = new TracingSession('own.pftrace').start();
      domain('sim').pop();
      domain('sim').counter('c').add(1);
      return [domain('sim').enabled, session.stop().events, ...new Set(Object.values(status()).map(JSON.stringify))];
    },
    { env: { TRACEMARK: '0' } },
  );
  expect(result).toEqual([false, 0, expect.stringMatching(/false.*TRACEMARK=0/)]);
  expect([readdirSync(folder), stderr]).toEqual([['program.cjs'], '']);
});

test('importing starts no thread and hooks nothing, and a stopped session unhooks all', async () => {
  const script = `
      const state = () => ({ threads: fs.readdirSync('/proc/self/task').length, listeners: process.eventNames().map(
        (name) => process.listenerCount(name)).join(), caught: /SigCgt.*/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[0] });
      const states = [state()];
      const { TracingSession } = require(process.argv[1]);
      states.push(state());
      const session = new TracingSession('run.pftrace').start();
      states.push(state());
      session.stop();
      console.log(JSON.stringify([...states, state()]));`;
  const { stdout } = await start([process.execPath, '-e', script, projectRoot], { cwd: temporaryFolder() }).finished;
  const [bare, imported, recording, stopped] = JSON.parse(stdout);
  expect(imported).toEqual(bare);
  expect(recording.caught).not.toBe(bare.caught);
  expect(stopped).toMatchObject({ listeners: bare.listeners, caught: bare.caught });
});

describe.skipIf(lacks('traceProcessor'))('sessions', () => {
  test('run at once and in turn, from any thread', async () => {
    const { folder } = await runProgram(async ({ domain, once, TracingSession, worker }) => {
      const { mark } = domain('sim');
      const first = new TracingSession('first').start();
      mark('1');
      await once(
        worker(({ domain, TracingSession }) => (new TracingSession('unstopped').start(), domain('sim').mark('2'))),
        'exit',
      );
      first.stop();
      mark('3');
      const again = new TracingSession('again').start();
      mark('4');
      again.stop();
      process.on('exit', () => mark('in exit listener'));
    });
    const names = (file) => eventsOf(join(folder, file)).then(({ names }) => names);
    expect(await Promise.all(['first', 'unstopped', 'again'].map(names))).toEqual([
      ['1', '2'],
      ['2', '3', '4', 'in exit listener'],
      ['4'],
    ]);
  });

  test('stop needs no help from a worker that has exited, is blocked or is spinning', async () => {
    const { result } = await runProgram(async ({ once, TracingSession, worker }) => {
      const session = new TracingSession('run.pftrace').start();
      const annotate = ({ domain, input: state, parent, setThreadName }) => {
        setThreadName(state);
        for (let i = 0; i < 30_000; i++) domain('sim').scope('step').end();
        parent.postMessage('done');
        if (state === 'blocked') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
        while (state === 'spinning');
      };
      const workers = ['exited', 'blocked', 'spinning'].map((state) => worker(annotate, state));
      await Promise.all([once(workers[0], 'exit'), ...workers.map((one) => once(one, 'message'))]);
      const stopped = session.stop();
      await Promise.all(workers.map((one) => one.terminate()));
      return stopped;
    });
    const [rows] = await queryClean(
      result.file,
      `select t.name, count(*) as ranges from slice s join thread_track tt on tt.id = s.track_id join thread t using (utid)
       where dur >= 0 group by 1 order by 1`,
    );
    expect(rows).toEqual(['blocked', 'exited', 'spinning'].map((name) => ({ name, ranges: 30_000 })));
    expect(result).toMatchObject({ events: 90_000, dropped: 0 });
  });

  test('flush puts what came before it into the file, and a session with no events opens too', async () => {
    const { folder } = await runProgram(({ domain, require, TracingSession }) => {
      new TracingSession('empty').start().stop();
      const session = new TracingSession('run').start();
      domain('sim').run('open', () => {
        session.flush();
        require('node:fs').copyFileSync('run', 'copy');
      });
    });
    expect((await eventsOf(join(folder, 'copy'))).slices).toMatchObject([{ name: 'open', dur: -1 }]);
    expect((await eventsOf(join(folder, 'empty'))).slices).toEqual([]);
  });
});
