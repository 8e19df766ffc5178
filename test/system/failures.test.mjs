import { chmodSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runProgram, startProgram } from '../support/program.mjs';
import { eventsOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';
import { privateSockets, startTraced, trackEventConfig } from '../support/traced.mjs';

function tryToStart({ TracingSession }) {
  // Root may open any socket.
  if (process.getuid() === 0) process.setuid(65534);
  try {
    new TracingSession().start();
  } catch ({ code, message }) {
    return { code, message };
  }
}

async function listen(env, onConnection) {
  const server = createServer(onConnection);
  await new Promise((resolve) => server.listen(env.PERFETTO_PRODUCER_SOCK_NAME, resolve));
  onTestFinished(() => void server.close());
}

test('with no daemon or no permission, start throws, naming the socket and the fix', async () => {
  const env = privateSockets();
  const socket = env.PERFETTO_PRODUCER_SOCK_NAME;
  chmodSync(dirname(socket), 0o755);
  const failure = (cause) => ({
    code: 'ERR_TRACEMARK_NO_DAEMON',
    message: expect.stringMatching(new RegExp(`${socket}: ${cause}.*traced --background`)),
  });
  expect((await runProgram(tryToStart, { env })).result).toEqual(failure('No such file'));
  await listen(env);
  chmodSync(socket, 0);
  expect((await runProgram(tryToStart, { env })).result).toEqual(failure('Permission denied'));
});

test('a peer that sends nonsense, or nothing, harms nothing', async () => {
  const env = privateSockets();
  const frame = (body) => Buffer.concat([Buffer.from(Uint32Array.of(body.length).buffer), body]);
  const noise = fc.sample(fc.uint8Array({ minLength: 1 }), { seed: 5, numRuns: 15 });
  const replies = [Buffer.alloc(0), ...noise, ...noise.map(frame)];
  let connections = 0;
  await listen(env, (socket) => socket.on('error', () => {}).write(replies[connections++] ?? ''));
  const { result } = await runProgram(
    ({ domain, input, TracingSession }) =>
      Array.from({ length: input }, () => {
        const session = new TracingSession().start();
        domain('sim').mark('mark');
        return session.stop().events;
      }),
    { env, input: replies.length },
  );
  expect([new Set(result), connections >= replies.length]).toEqual([new Set([0]), true]);
});

describe.skipIf(lacks('traced', 'perfetto', 'traceProcessor'))('the daemon', () => {
  test('may appear late, be killed and come back, with one warning', async () => {
    const env = privateSockets();
    const program = startProgram(
      async ({ domain, say, sleep }) => {
        say('ready');
        for (const round of ['first', 'second']) {
          while (!domain('sim').enabled) await sleep(2);
          domain('sim').mark(round);
          say(`marked ${round}`);
          while (domain('sim').enabled) (domain('sim').scope('filler').end(), await sleep(2));
        }
      },
      { env: { ...env, TRACEMARK_SYSTEM: '1' } },
    );
    await program.printed('ready');
    const doomed = await startTraced(env);
    await doomed.record();
    await program.printed('marked first');
    doomed.child.kill('SIGKILL');
    await doomed.finished;

    const recording = await (await startTraced(env)).record();
    await program.printed('marked second');
    expect((await eventsOf(await recording.stop())).names[0]).toBe('second');
    const { code, warnings } = await program.finished;
    expect([code, warnings]).toEqual([
      0,
      [{ code: 'TRACEMARK_NO_DAEMON', message: expect.stringContaining(env.PERFETTO_PRODUCER_SOCK_NAME) }],
    ]);
  });

  test('may be paused: whole ranges are dropped and counted, and recording resumes', async () => {
    const traced = await startTraced();
    const recording = await traced.record(trackEventConfig({ sizeKb: 131072 }));
    const { result } = await runProgram(
      async ({ domain, input: daemon, sleep, TracingSession }) => {
        const session = new TracingSession({ whenFull: 'wait' }).start();
        await session.waitUntilRecording();
        const sim = domain('sim');
        const large = sim.range('large', { args: { text: 'x'.repeat(2000) } });
        sim.push('around');
        process.kill(daemon, 'SIGSTOP');
        for (let i = 0; i < 30_000; i++) large.run(() => sim.scope('inner').end());
        session.flush();
        process.kill(daemon, 'SIGCONT');
        session.flush();
        await sleep(200);
        sim.mark('resumed');
        sim.pop();
        return session.stop();
      },
      { env: traced.env, input: traced.child.pid },
    );
    const [[slices], [resumed], [flag]] = await queryClean(
      await recording.stop(),
      'select count(*) as count, min(dur) as shortest from slice',
      `select depth from slice where name = 'resumed'`,
      `select max(value) as dropped from counter c join counter_track t on t.id = c.track_id where name glob '*dropped*'`,
    );
    expect([result.events + result.dropped, result.dropped > 0]).toEqual([60_002, true]);
    expect([slices, resumed, flag]).toEqual([
      { count: result.events, shortest: 0 },
      { depth: 1 },
      { dropped: result.dropped },
    ]);
  });

  test('may stay paused through start, stop and exit', async () => {
    const traced = await startTraced();
    traced.child.kill('SIGSTOP');
    const body = ({ TracingSession }) => new TracingSession().start().stop();
    const { result } = await runProgram(body, { env: { ...traced.env, TRACEMARK_SYSTEM: '1' } });
    expect(result).toEqual({ events: 0, dropped: 0 });
  });
});
