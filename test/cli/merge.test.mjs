import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { begin, buildTrace, encode, end, mark, oneThread, save } from '../analysis/build-trace.mjs';
import { compareEngines } from '../analysis/compare-engines.mjs';
import { byName, open, statsOf } from '../analysis/open.mjs';
import { everything } from '../analysis/programs.mjs';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { recordProgram, start } from '../support/program.mjs';
import { lacks, tools } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';
import { command, failure, rowsOf, succeed } from './command.mjs';

async function merged(files, ...flags) {
  const file = join(temporaryFolder(), 'merged.pftrace');
  return { file, ...(await succeed(['merge', '-o', file, ...flags, ...files])) };
}

const wallClock = (wall, boot) => ({
  snapshot: {
    clocks: [
      { id: 1, timestamp: String(wall) },
      { id: 6, timestamp: boot },
    ],
  },
});
const slicesSql = `select slice.name, ts - trace_start() as start, dur, pid, tid, is_main_thread as isMain, upid, utid
  from slice join thread_track on thread_track.id = track_id join thread using (utid) join process using (upid) order by ts`;

describe.skipIf(lacks('traceProcessor'))('merge', () => {
  it('keeps everything in each trace, from plain, compressed and gzipped files', async () => {
    const plain = (await recordProgram(everything)).file;
    const packed = (await recordProgram(everything, { env: { TRACEMARK_OPTIONS: '{"compress":true}' } })).file;
    const { file } = await merged([save(gzipSync(readFileSync(plain))), packed], '--compress');
    const sql = 'select ts, dur, name, depth from slice order by 1, 2, 3, 4';
    const [[first], [second], [both]] = await Promise.all([plain, packed, file].map((each) => queryClean(each, sql)));
    expect(both).toEqual([...first, ...second]);
    expect(await compareEngines(file)).toMatchObject({ counters: 120, flows: 4, threads: 4, warnings: [] });
  });

  it.skipIf(lacks('kernelTracing'))('aligns hosts with equal pids and boot times hours apart', async () => {
    const program = async ({ domain, input, once, worker }) => {
      domain('sim').run(`${input} main`, () => undefined);
      const before = Date.now();
      domain('sim').mark(`${input} now`);
      const after = Date.now();
      await once(
        worker(({ domain, input }) => domain('sim').run(`${input} worker`, () => undefined), input),
        'exit',
      );
      return { before, after, pid: process.pid };
    };
    const runs = [];
    for (const [host, hours] of [
      ['a', 5],
      ['b', 0],
      ['c', 3000],
    ]) {
      // Namespaces give each run a host name, pids and a boot time of its own.
      const clocks = ['--time', '--boottime', String(hours * 3600), '--monotonic', String(hours * 3600)];
      const under = [
        'unshare',
        '--uts',
        '--pid',
        '--fork',
        ...clocks,
        'sh',
        '-c',
        `hostname ${host} && exec "$@"`,
        'sh',
      ];
      runs.push(await recordProgram(program, { input: host, under }));
    }
    expect(runs.map(({ result }) => result.pid)).toEqual([1, 1, 1]);

    const { file } = await merged(runs.map(({ file }) => file).reverse());
    const [slices, wallTimes] = await queryClean(
      file,
      slicesSql,
      "select to_realtime(ts) / 1000000 as time from slice where name glob '* now' order by ts",
    );
    expect(slices.map(({ name, pid, isMain }) => [name, pid, isMain])).toEqual(
      Object.entries({ a: 1, b: 10_000_001, c: 20_000_001 }).flatMap(([host, pid]) => [
        [`${host} main`, pid, 1],
        [`${host} now`, pid, 1],
        [`${host} worker`, pid, 0],
      ]),
    );
    expect(new Set(slices.map(({ utid }) => utid)).size).toBe(6);
    runs.forEach(({ result: { before, after } }, index) => {
      expect(wallTimes[index].time).toBeGreaterThanOrEqual(before - 1);
      expect(wallTimes[index].time).toBeLessThanOrEqual(after + 1);
    });
  });

  it('takes a thousand files whose pids, uuids and sequence ids all clash, with few descriptors', async () => {
    const folder = temporaryFolder();
    const files = Array.from({ length: 1000 }, (_, index) => {
      const boot = 1e12 + ((index * 7919) % 1000) * 3600e9;
      const packets = [
        wallClock(10n ** 18n + BigInt(index * 100), boot),
        ...oneThread,
        begin(2, boot, `${index}`),
        end(2, boot + 50),
      ];
      writeFileSync(join(folder, `${index}`), encode(packets));
      return `${index}`;
    });
    const limited = ['sh', '-c', 'ulimit -n 64 && exec "$@"', 'sh', ...command, 'merge', '-o', 'all', ...files];
    expect(await start(limited, { cwd: folder }).finished).toMatchObject({ code: 0, stderr: '' });
    const [slices] = await queryClean(join(folder, 'all'), slicesSql);
    expect(slices.map(({ name, start, dur }) => [name, start, dur])).toEqual(
      files.map((name) => [name, name * 100, 50]),
    );
    expect(new Set(slices.map(({ pid }) => pid)).size).toBe(1000);
  });

  it('puts the files of a rollover back together as one process', async () => {
    const { folder } = await recordProgram(
      ({ domain }) =>
        domain('sim').run('whole', () => {
          for (let i = 0; i < 200_000; i++) domain('sim').run('step', () => undefined);
        }),
      { env: { TRACEMARK_OPTIONS: '{"maxFileSizeMb":1}' } },
    );
    const parts = readdirSync(folder).filter((name) => name.endsWith('.pftrace'));
    expect(parts.length).toBeGreaterThan(2);
    const { file } = await merged(parts.reverse().map((name) => join(folder, name)));
    const { ranges, processes, warnings, duration } = await statsOf(file);
    expect(byName(ranges)).toMatchObject({ whole: { count: 1 }, step: { count: 200_000 } });
    expect(byName(ranges).whole.max).toBeGreaterThan(0.9 * duration);
    expect([processes, warnings]).toEqual([1, []]);
    expect(await queryClean(file, 'select count(*) as n from process where pid > 0')).toEqual([[{ n: 1 }]]);
    await succeed(['merge', '-o', file, ...parts], { cwd: folder });
  });
});

describe('merge', () => {
  const packets = [wallClock(10n ** 18n, 5), ...oneThread, mark(2, 10, 'kept')];

  it('joins a flow between processes, and explains the stall of a process that it renumbered', async () => {
    const sender = await recordProgram(({ domain, flowId }) => {
      const flow = flowId();
      domain('net').mark('send', { flow });
      return flow;
    });
    const receiver = await recordProgram(
      async ({ domain, input, sleep, spin }) => {
        await sleep(20);
        domain('net').run('receive', () => spin(300), { endFlow: input });
        return process.pid;
      },
      { input: sender.result, env: { TRACEMARK_OPTIONS: '{"runtime":true}' } },
    );
    const earlierWithSamePid = buildTrace([
      wallClock(10n ** 18n, 5),
      { track: { uuid: 1, process: { pid: receiver.result } } },
    ]);
    const trace = await open((await merged([receiver.file, sender.file, earlierWithSamePid])).file);
    expect((await trace.flowLatency()).rows).toMatchObject([{ from: 'send', to: 'receive', count: 1 }]);
    expect((await trace.stalls()).rows[0]).toMatchObject({
      range: 'receive',
      thread: `main ${receiver.result + 10_000_000}`,
    });
  });

  it('warns of what it has to leave out', async () => {
    const cut = save(encode([...packets, mark(2, 20, 'lost')]).subarray(0, -3));
    const { file, stderr } = await merged([cut, buildTrace([...packets, { ftraceEvents: Buffer.from([8, 0]) }])]);
    expect(stderr).toMatch(/The file is cut off.*\n.*cannot move to another clock: kernel events/);
    expect(await statsOf(file)).toMatchObject({ marks: [{ name: 'kept', count: 2 }], warnings: [] });
  });

  it('refuses what would go wrong, and leaves no output behind', async () => {
    const cwd = temporaryFolder();
    const good = buildTrace(packets);
    const corrupt = save(Buffer.concat([encode([...packets, mark(2, 20, 'x'.repeat(2 << 20))]), Buffer.from('junk')]));
    expect(await failure(['merge', '-o', good, good], { cwd })).toContain('it is also an input');
    const { file } = await recordProgram(({ domain }) => domain('sim').mark('m'));
    expect(await failure(['merge', '-o', file, good], { cwd })).toContain('it is a recording');
    expect(await failure(['merge', '-o', 'out', good, good], { cwd })).toContain('is given twice');
    expect(await failure(['merge', '-o', 'out', good, buildTrace(oneThread)], { cwd })).toContain(
      'no snapshot of the wall clock',
    );
    expect(await failure(['merge', '-o', 'out', good, corrupt], { cwd })).toContain(`${corrupt} is corrupt at byte`);
    expect(readdirSync(cwd)).toEqual([]);
  });
});

describe.skipIf(lacks('mpirun', 'traceProcessor'))('the MPI example, on four ranks', () => {
  const mpirun = [tools.mpirun, '--oversubscribe', '--bind-to', 'none', '-n', '4'];
  if (process.getuid() === 0) mpirun.push('--allow-run-as-root');
  const example = [process.execPath, join(projectRoot, 'out/examples/mpi/main.js')];

  async function expectFourRanks(file) {
    const rows = await rowsOf(['stats', file, '--by', 'process']);
    expect(rows.filter(({ name }) => name === 'share').map(({ process }) => process.slice(0, 6))).toEqual(
      [0, 1, 2, 3].map((rank) => `rank ${rank}`),
    );
    const [labels] = await queryClean(
      file,
      "select string_value as label from args where string_value glob 'rank=*' order by 1",
    );
    expect(labels.map(({ label }) => label)).toEqual(['rank=0', 'rank=1', 'rank=2', 'rank=3']);
    return rows.filter(({ name }) => name === 'row');
  }

  it('is recorded in one command, which shows the imbalance', async () => {
    const cwd = temporaryFolder();
    await succeed(['record', '-o', 'job.pftrace', '--', ...mpirun, ...example], { cwd });
    const rows = await expectFourRanks(join(cwd, 'job.pftrace'));
    expect(rows[0].imbalance).toBeGreaterThan(1.2);
    expect(rows[3].imbalance).toBeLessThan(0.5);
  });

  it('is recorded rank by rank, and merged', async () => {
    const cwd = temporaryFolder();
    const run = await start([...mpirun, '-x', 'TRACEMARK_FILE=rank-%r.pftrace', ...example], { cwd }).finished;
    expect(run.code, run.stderr).toBe(0);
    await expectFourRanks((await merged([0, 1, 2, 3].map((rank) => join(cwd, `rank-${rank}.pftrace`)))).file);
  });
});
