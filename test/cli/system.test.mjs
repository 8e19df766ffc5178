import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { compareEngines } from '../analysis/compare-engines.mjs';
import { byName, installTraceProcessor, open, statsOf } from '../analysis/open.mjs';
import { everything } from '../analysis/programs.mjs';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { runProgram, start, writeProgram } from '../support/program.mjs';
import { lacks, tools } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';
import { startTraced, trackEventConfig } from '../support/traced.mjs';
import { command, failure, startTracemark, succeed, tracemark } from './command.mjs';

/** Puts the perfetto command on PATH, without the trace processor that lies beside it. */
function withPerfetto(env) {
  const folder = temporaryFolder();
  symlinkSync(tools.perfetto, join(folder, 'perfetto'));
  return { ...env, PATH: `${folder}:${process.env.PATH}` };
}

function saveConfig(text = trackEventConfig()) {
  const path = join(temporaryFolder(), 'config.txtpb');
  writeFileSync(path, text);
  return path;
}

describe.skipIf(lacks('traced', 'perfetto', 'traceProcessor'))('what traced writes', () => {
  async function recordThroughTraced(program, config) {
    const traced = await startTraced();
    const recording = await traced.record(trackEventConfig(config));
    await runProgram(program, { env: { ...traced.env, TRACEMARK_SYSTEM: '1' } });
    return recording.stop();
  }

  it('reads as it does in trace processor, also compressed and with state cleared often', async () => {
    const more = 'compression_type: COMPRESSION_TYPE_DEFLATE incremental_state_config { clear_period_ms: 10 }';
    const file = await recordThroughTraced(everything, { more });
    expect(await compareEngines(file)).toMatchObject({ counters: 60, flows: 2, threads: 2, warnings: [] });

    const merged = join(temporaryFolder(), 'merged.pftrace');
    expect((await succeed(['merge', '-o', merged, file])).stderr).toBe('');
    const sql = 'select ts, dur, name from slice order by 1, 2, 3';
    expect(await queryClean(merged, sql)).toEqual(await queryClean(file, sql));
  });

  it('reads as it does in trace processor after its ring has wrapped, and the loss is told', async () => {
    const program = async ({ domain, sleep }) => {
      domain('sim').push('outer');
      for (let burst = 0; burst < 60; burst++) {
        for (let i = 0; i < 500; i++) domain('sim').run(`step ${i % 7}`, () => undefined);
        await sleep(10);
      }
      domain('sim').pop();
    };
    const file = await recordThroughTraced(program, {
      sizeKb: 256,
      more: 'incremental_state_config { clear_period_ms: 20 }',
    });
    const { slices, warnings } = await compareEngines(file);
    expect(slices).toBeGreaterThan(500);
    expect(slices).toBeLessThan(30_000);
    expect(warnings).toContainEqual(expect.stringContaining('traced lost or overwrote data'));
  });
});

describe.skipIf(lacks('traced', 'perfetto'))('record --system', () => {
  it('records through the perfetto command, up to an interrupt', async () => {
    const traced = await startTraced();
    const cwd = temporaryFolder();
    const program = writeProgram(({ domain, say }) => {
      domain('sim').run('first', () => undefined);
      const timer = setTimeout(() => undefined, 60_000);
      process.on('SIGINT', () => domain('sim').run('last', () => (clearTimeout(timer), (process.exitCode = 3))));
      say('ready');
    });
    const args = ['record', '--system-config', saveConfig(), '--compress', process.execPath, program];
    const running = startTracemark(args, { cwd, env: withPerfetto(traced.env) });
    await running.printed('ready');
    running.child.kill('SIGINT');
    expect(await running.finished).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('The trace has no kernel events'),
    });
    expect(Object.keys(byName((await statsOf(join(cwd, 'trace.pftrace'))).ranges)).sort()).toEqual(['first', 'last']);
    expect(readdirSync(cwd)).toEqual(['trace.pftrace']);
  });

  it('writes --filter into the config', async () => {
    const traced = await startTraced();
    const program = writeProgram(({ domain }) => {
      for (const name of ['physics', 'io']) domain('sim').category(name).mark(`sim.${name}`);
      for (const name of ['sim', 'simple', 'network']) domain(name).mark(name);
      domain('checks', { tags: ['debug'] }).mark('checks');
    });
    const recorded = async (filter) => {
      const cwd = temporaryFolder();
      const args = [
        'record',
        '--system-config',
        saveConfig(),
        '--ring',
        `--filter=${filter}`,
        process.execPath,
        program,
      ];
      await succeed(args, { cwd, env: withPerfetto(traced.env) });
      return (await statsOf(join(cwd, 'trace.pftrace'))).marks.map(({ name }) => name).sort();
    };
    expect(await recorded('sim,-sim.io,net*')).toEqual(['network', 'sim', 'sim.physics']);
    expect(await recorded('-sim')).toEqual(['network', 'simple']);
    expect(await recorded('tag:debug')).toEqual(['checks']);
  });

  it('names what is missing or wrong, and runs and leaves nothing', async () => {
    const cwd = temporaryFolder();
    const attempt = (flags, env) => failure(['record', ...flags, '/usr/bin/touch', 'ran'], { cwd, env });
    expect(await attempt(['--system'], { PATH: cwd })).toContain('needs the perfetto command');
    expect(await attempt(['--system'], withPerfetto())).toContain('traced --background');
    expect(await attempt(['--system-config', saveConfig('# track_event_config {'), '--filter', 'sim'])).toContain(
      'needs a track_event_config',
    );
    expect(await attempt(['--system-config', saveConfig('buffers { fill_policy: DISCARD }'), '--ring'])).toContain(
      'does not go with',
    );
    const { env } = await startTraced();
    expect(await attempt(['--system-config', saveConfig('bufers { }')], withPerfetto(env))).toContain('bufers');
    expect(
      await tracemark(['record', '--system-config', saveConfig(), 'absent'], { cwd, env: withPerfetto(env) }),
    ).toMatchObject({ code: 127 });
    expect(readdirSync(cwd)).toEqual([]);
  });
});

describe.skipIf(lacks('traced', 'tracedProbes', 'perfetto', 'traceProcessor', 'kernelTracing'))(
  'with kernel events',
  () => {
    /** Starts traced_probes with a tracefs and an ftrace instance of its own, which follows the children of a traced pid. */
    async function startProbes(traced) {
      const instance = basename(temporaryFolder());
      const folder = `/sys/kernel/tracing/instances/${instance}`;
      const inNamespace = (script) => [
        'unshare',
        '-m',
        'sh',
        '-ec',
        `mount -t tracefs nodev /sys/kernel/tracing; ${script}`,
      ];
      // Hooks run last to first, so the instance goes after the daemon that uses it.
      onTestFinished(async () => {
        const [unshare, ...args] = inNamespace(`rmdir ${folder}`);
        await expect.poll(() => spawnSync(unshare, args).status, { timeout: 20_000 }).toBe(0);
      });
      start(inNamespace(`mkdir ${folder}; echo 1 > ${folder}/options/event-fork; exec ${tools.tracedProbes}`), {
        env: traced.env,
      });
      await expect
        .poll(async () => (await traced.perfetto('--query').finished).stdout, { timeout: 20_000 })
        .toContain('linux.ftrace');
      return instance;
    }

    it('tells a thread that is blocked in its ranges from one that computes', async () => {
      const traced = await startTraced();
      const instance = await startProbes(traced);
      const program = writeProgram(async ({ domain, once, spin, worker }) => {
        const waiter = worker(({ domain, setThreadName }) => {
          setThreadName('waiter');
          domain('sim').run('wait for lock', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400));
        });
        domain('sim').run('compute', () => spin(400));
        await once(waiter, 'exit');
      });

      // The shipped config, narrowed to the shell that is about to become the command.
      const shipped = readFileSync(join(projectRoot, 'configs/kernel-and-app.txtpb'), 'utf8');
      const narrowed = shipped.replace(
        'ftrace_config {',
        `ftrace_config { instance_name: "${instance}" tids_to_trace: PID`,
      );
      expect(narrowed).toContain('tids_to_trace');
      const cwd = temporaryFolder();
      const script = `sed "s/: PID/: $$/" "${saveConfig(narrowed)}" > config && exec "$@"`;
      const record = [...command, 'record', '--system-config', 'config', process.execPath, program];
      const env = withPerfetto({ ...traced.env, TRACEMARK_TRACE_PROCESSOR: tools.traceProcessor });
      const { code, stderr } = await start(['sh', '-c', script, 'sh', ...record], { cwd, env }).finished;
      expect(code, stderr).toBe(0);
      expect(stderr).toMatch(/^- Thread waiter \d+ was blocked for \d+\.\d% of the 4\d\d ms in its ranges\.$/m);
      expect(stderr).not.toMatch(/Thread main \d+ was blocked|warning/);

      const file = join(cwd, 'trace.pftrace');
      const bare = await open(file);
      expect((await bare.threadTimes()).missing).toContain('trace_processor_shell');
      expect(bare.heard).toEqual([expect.stringContaining('kernel events')]);

      installTraceProcessor();
      const trace = await open(file);
      const { rows } = await trace.threadTimes({ limit: 2 });
      const [main, waiter] = ['main', 'waiter'].map((name) => rows.find(({ thread }) => thread.startsWith(name)));
      expect(waiter.blockedInRanges).toBeGreaterThan(390e6);
      expect(main.inRanges).toBe(byName((await trace.stats()).ranges).compute.total);
      expect(main.blockedInRanges).toBeLessThan(100e6);
      expect(main.cpuUse).toBeGreaterThan(waiter.cpuUse);
      expect((await trace.query('select count(*) as n from sched'))[0].n).toBeGreaterThan(0);
    });
  },
);

describe('doctor', () => {
  const verdicts = (stdout) =>
    Object.fromEntries(
      [...stdout.matchAll(/^(yes|no ) (.{16})(.*)/gm)].map(([, works, name, text]) => [
        name.trim(),
        `${works.trim()}: ${text}`,
      ]),
    );

  it('gives the fix for each thing that is missing, and touches no trace', async () => {
    const cwd = temporaryFolder();
    const { stdout } = await succeed(['doctor'], { cwd, env: { PATH: cwd, TRACEMARK_FILE: 'precious.pftrace' } });
    const found = verdicts(stdout);
    for (const name of ['recording', 'embedded SQL', 'NVTX capture', 'MCP SDK']) expect(found[name]).toMatch(/^yes/);
    for (const name of ['trace processor', 'traced', 'perfetto', 'nsys', 'rocprof']) expect(found[name]).toMatch(/^no/);
    expect(found).toMatchObject({
      'trace processor': expect.stringContaining('TRACEMARK_TRACE_PROCESSOR'),
      traced: expect.stringContaining(process.env.PERFETTO_PRODUCER_SOCK_NAME),
      NVTX: expect.stringContaining('nsys profile'),
    });
    expect(readdirSync(cwd)).toEqual([]);
  });

  it.skipIf(lacks('traced', 'perfetto', 'traceProcessor'))('tries the tools that are there', async () => {
    const traced = await startTraced();
    const { stdout } = await succeed(['doctor'], {
      env: { ...traced.env, PATH: `${dirname(tools.perfetto)}:${process.env.PATH}` },
    });
    const yes = expect.stringMatching(/^yes/);
    expect(verdicts(stdout)).toMatchObject({
      'trace processor': yes,
      traced: yes,
      perfetto: yes,
      'kernel events': expect.stringContaining('no: No traced_probes'),
    });
  });

  it('fails when nothing can be recorded', async () => {
    const { code, stdout } = await tracemark(['doctor'], { env: { TRACEMARK: '0' } });
    expect([code, verdicts(stdout).recording]).toEqual([1, expect.stringMatching(/^no: .*TRACEMARK=0/)]);
  });
});
