import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runProgram, startProgram } from '../support/program.mjs';
import { decode } from '../support/protobuf.mjs';
import { argsOf, eventsOf, valuesOf } from '../support/slices.mjs';
import { lacks, tools } from '../support/tools.mjs';
import { faultsSql, query, queryClean } from '../support/trace-processor.mjs';
import { startTraced, trackEventConfig } from '../support/traced.mjs';

const attached = (traced) => ({ env: { ...traced.env, TRACEMARK_SYSTEM: '1' } });

describe.skipIf(lacks('traced', 'perfetto', 'traceProcessor'))('a producer of traced', () => {
  test('gives a running recording everything from its first event to its last, beside a file session', async () => {
    const traced = await startTraced();
    const recording = await traced.record();
    const { folder, result } = await runProgram(
      async ({ domain, once, status, TracingSession, worker }) => {
        const [system, file] = [new TracingSession().start(), new TracingSession('run.pftrace').start()];
        const sim = domain('sim');
        sim.run('first', () => sim.mark('large', { args: { text: 'x'.repeat(50_000) } }), { payload: 1 });
        sim.track('queue').start('job').end();
        await once(
          worker(({ domain }) =>
            Array.from({ length: 5000 }, (_, i) =>
              domain('sim')
                .scope(`n${i % 70}`)
                .end(),
            ),
          ),
          'exit',
        );
        sim.counter('alive').set(0.5);
        sim.mark('last');
        return { status: status().system, system: system.stop(), file: file.stop() };
      },
      { env: traced.env },
    );
    const trace = await recording.stop();
    const [system, file] = await Promise.all([trace, join(folder, 'run.pftrace')].map(eventsOf));
    const comparable = ({ slices }) => slices.map((slice) => ({ ...slice, track: 0 }));
    expect(comparable(system)).toEqual(comparable(file));
    expect([system.names.length, system.names.at(-1), valuesOf(system.samples, 'alive')]).toEqual([
      5004,
      'last',
      [0.5],
    ]);
    expect((await argsOf(trace)).large.text).toHaveLength(50_000);
    expect(result.system).toEqual({ events: 5005, dropped: 0 });
    expect(result.status).toEqual({
      active: true,
      reason: expect.stringContaining(traced.env.PERFETTO_PRODUCER_SOCK_NAME),
    });
  });

  test.each(['exit', 'SIGTERM'])('delivers the last event before %s', async (input) => {
    const traced = await startTraced();
    const recording = await traced.record();
    const body = ({ domain, input, spin }) => {
      for (let i = 0; i < 20_000; i++) domain('sim').mark('earlier');
      domain('sim').mark('last');
      if (input === 'exit') process.exit(3);
      process.kill(process.pid, input);
      spin(60_000);
    };
    const { code, signal } = await startProgram(body, { ...attached(traced), input }).finished;
    const { names } = await eventsOf(await recording.stop());
    expect([code ?? signal, names.length, names.at(-1)]).toEqual([input === 'exit' ? 3 : input, 20_001, 'last']);
  });

  test('lists its categories in perfetto --query, those declared later too', async () => {
    const traced = await startTraced();
    const program = startProgram(async ({ domain, once, say }) => {
      domain('sim', { description: 'The simulation', tags: ['hpc'] });
      say('ready');
      await once(process.stdin, 'data');
      domain('sim').category('debug', { description: 'Declared later' });
    }, attached(traced));
    await program.printed('ready');
    const categories = () => {
      const state = decode(
        'ServiceState',
        execFileSync(tools.perfetto, ['--query-raw'], { env: { ...process.env, ...traced.env } }),
      );
      return state.sources.find(({ descriptor }) => descriptor.name === 'track_event')?.descriptor.trackEvent
        .categories;
    };
    const sim = { name: 'sim', description: 'The simulation', tags: ['hpc'] };
    await expect.poll(categories, { timeout: 20_000 }).toEqual([sim]);
    program.child.stdin.write('\n');
    const later = { name: 'sim.debug', description: 'Declared later', tags: ['hpc', 'debug'] };
    await expect.poll(categories, { timeout: 20_000 }).toEqual([sim, later]);
    expect((await traced.perfetto('--query', '--long').finished).stdout).toMatch(/track_event.*sim,sim.debug/);
  });

  function markEachCategory({ domain, setFilter }) {
    setFilter('-*');
    const sim = domain('sim');
    sim.range('sim').scope(1).end();
    sim.category('io').mark('sim.io', { args: { secret: 1 } });
    sim.category('debug').mark('sim.debug');
    domain('heavy', { tags: ['slow'] }).mark('heavy');
    domain('net', { tags: ['hardware'] }).mark('net');
  }

  // traced allows a user five recordings at once.
  test.each([
    {
      '': 'sim sim.io net',
      'enabled_categories: "sim"': 'sim sim.io net',
      'disabled_categories: "sim*"': 'net',
      'disabled_categories: "*" enabled_categories: "sim" enabled_categories: "sim.*"': 'sim sim.io',
    },
    {
      'disabled_categories: "sim.io" enabled_categories: "sim*" enabled_categories: "sim.debug"': 'sim sim.debug net',
      'disabled_categories: "*" enabled_tags: "slow"': 'heavy',
      'disabled_tags: "hard*" enabled_categories: "*"': 'sim sim.io sim.debug heavy',
    },
  ])("follows each recording's own TrackEventConfig, with several at once, set %#", async (cases) => {
    const traced = await startTraced();
    const record = (categories) => traced.record(trackEventConfig({ categories }));
    const recordings = await Promise.all(Object.keys(cases).map(record));
    await runProgram(markEachCategory, attached(traced));
    const found = [];
    for (const recording of recordings) found.push((await eventsOf(await recording.stop())).names.join(' '));
    expect(found).toEqual(Object.values(cases));
  });

  test('leaves out arguments and dynamic names where the config says so', async () => {
    const traced = await startTraced();
    const categories = 'filter_debug_annotations: true filter_dynamic_event_names: true';
    const recording = await traced.record(trackEventConfig({ categories }));
    await runProgram(markEachCategory, attached(traced));
    const file = await recording.stop();
    expect([(await eventsOf(file)).names, await argsOf(file)]).toEqual([['sim', 'FILTERED', 'FILTERED'], {}]);
  });

  test('is recorded again and again while its thread never leaves one loop', async () => {
    const traced = await startTraced();
    const program = startProgram(({ domain, say }) => {
      const [outer, step] = [domain('sim').range('outer'), domain('sim').range('step')];
      say('looping');
      for (let i = 0, was = false, sum = 0; ; i++) {
        outer.push();
        step.push(i);
        for (let k = 0; k < 20_000; k++) sum += Math.sqrt(k);
        step.pop();
        outer.pop();
        if (was === step.enabled) continue;
        was = !was;
        say(`${was ? 'on' : 'off'} at ${i} ${sum > 0}`);
      }
    }, attached(traced));
    await program.printed('looping');
    for (const round of [1, 2]) {
      const recording = await traced.record(
        trackEventConfig({ more: 'flush_period_ms: 20 incremental_state_config { clear_period_ms: 30 }' }),
      );
      await new Promise((resolve) => setTimeout(resolve, 300 * round));
      const steps = (await eventsOf(await recording.stop())).slices.filter(({ name }) => name === 'step');
      expect(steps.length).toBeGreaterThan(100);
      expect(steps.map(({ payload }) => payload - steps[0].payload)).toEqual(steps.map((_, index) => index));
      expect(steps.slice(1, -1).every(({ parent, dur }) => parent === 'outer' && dur > 0)).toBe(true);
      await program.printed('off at');
    }
  });

  test('leaves names and tracks in a ring buffer that has wrapped many times', async () => {
    const traced = await startTraced();
    const recording = await traced.record(trackEventConfig({ sizeKb: 256 }));
    await runProgram(({ domain, setThreadName }) => {
      setThreadName('solver');
      const [queue, alive] = [domain('sim').track('queue'), domain('sim').counter('alive')];
      for (let i = 0; i < 40_000; i++) domain('sim').run('step', () => (queue.start('job').end(), alive.set(i)));
    }, attached(traced));
    const [faults, rows, [{ last }]] = await query(
      await recording.stop(),
      faultsSql,
      `select s.name, coalesce(thread.name, t.name) as track, count(*) > 1000 as many from slice s
         join track t on t.id = s.track_id left join thread_track tt on tt.id = t.id left join thread using (utid)
       group by 1, 2 order by 1`,
      `select max(value) as last from counter c join counter_track t on t.id = c.track_id where name = 'alive'`,
    );
    expect(faults.map(({ name }) => name)).toEqual(['traced_buf_chunks_overwritten']);
    expect(rows).toEqual([
      { name: 'job', track: 'queue', many: 1 },
      { name: 'step', track: 'solver', many: 1 },
    ]);
    expect(last).toBe(39_999);
  });

  test('waitUntilRecording resolves, times out or is aborted', async () => {
    const traced = await startTraced();
    const program = startProgram(
      async ({ domain, say, TracingSession }) => {
        const session = new TracingSession().start();
        const limits = [10, { timeout: 0 }, AbortSignal.timeout(30), { signal: AbortSignal.abort(new Error('mine')) }];
        const failures = [];
        for (const limit of limits)
          await session
            .waitUntilRecording(limit)
            .catch((error) => failures.push(error.name === 'Error' ? (error.code ?? error.message) : error.name));
        say(`waiting, enabled: ${domain('sim').enabled}`);
        await session.waitUntilRecording();
        domain('sim').mark('at once');
        return failures;
      },
      { env: traced.env },
    );
    await program.printed('waiting, enabled: false');
    const recording = await traced.record();
    expect((await program.finished).result).toEqual([
      'ERR_TRACEMARK_TIMEOUT',
      'ERR_TRACEMARK_TIMEOUT',
      'TimeoutError',
      'mine',
    ]);
    expect(await queryClean(await recording.stop(), 'select name from slice')).toEqual([[{ name: 'at once' }]]);
  });
});
