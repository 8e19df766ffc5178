import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { recordProgram, runProgram, start, writeProgram } from '../support/program.mjs';
import { packetsOf } from '../support/protobuf.mjs';
import { eventsOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';

/** Each trace in a folder, with the process that it describes. */
function tracesIn(folder) {
  const describe = (name) => packetsOf(join(folder, name)).find(({ track }) => track?.process).track.process;
  return Object.fromEntries(
    readdirSync(folder)
      .filter((name) => name.endsWith('.pftrace'))
      .map((name) => [name, describe(name)]),
  );
}

const pidsIn = (folder) => Object.fromEntries(Object.entries(tracesIn(folder)).map(([name, { pid }]) => [name, pid]));
const filesFor = ([first, ...others]) =>
  Object.fromEntries([['run.pftrace', first], ...others.map((pid) => [`run.pid${pid}.pftrace`, pid])]);

test('children made by fork, spawn and cluster get files of their own', async () => {
  const { folder, result } = await recordProgram(async ({ once, require }) => {
    const [cluster, { fork, spawn }] = [require('node:cluster'), require('node:child_process')];
    if (cluster.isWorker || process.argv[2]) process.exit();
    const children = [
      fork(process.argv[1], ['child']),
      spawn(process.execPath, [process.argv[1], 'child']),
      cluster.fork().process,
    ];
    await Promise.all(children.map((child) => once(child, 'exit')));
    return [process.pid, ...children.map(({ pid }) => pid)];
  });
  expect(pidsIn(folder)).toEqual(filesFor(result));
});

test('so do children in turn of a parent that does not record, while a new run replaces the file', async () => {
  const folder = temporaryFolder();
  const script = writeProgram(({ say }) => say(process.pid), { folder });
  const run = async (command) => {
    const { stdout } = await start(command, { cwd: folder, env: { TRACEMARK_FILE: 'run.pftrace' } }).finished;
    return stdout.trim().split('\n').map(Number);
  };
  await run([process.execPath, script]);
  const pids = await run(['sh', '-c', '"$@"; "$@"; "$@"; true', 'sh', process.execPath, script]);
  expect(pidsIn(folder)).toEqual(filesFor(pids));
});

test('and a child that starts after its parent has gone', async () => {
  const { folder, stdout } = await recordProgram(({ require, say }) => {
    say(process.pid);
    if (process.argv[2]) return;
    const afterParent = `while kill -0 ${process.pid} 2>/dev/null; do sleep 0.05; done; sleep 0.1; "$@"; true`;
    const command = ['-c', afterParent, 'sh', process.execPath, process.argv[1], 'child'];
    require('node:child_process')
      .spawn('sh', command, { stdio: ['ignore', 1, 2] })
      .unref();
  });
  expect(pidsIn(folder)).toEqual(filesFor(stdout.trim().split('\n').map(Number)));
});

test.each(['OMPI_COMM_WORLD_RANK', 'PMI_RANK', 'SLURM_PROCID'])(
  'ranks under %s get files of their own',
  async (variable) => {
    const folder = temporaryFolder();
    for (const rank of ['2', '0', '1']) await recordProgram(() => {}, { folder, env: { [variable]: rank } });
    const labelled = (rank) => ({ labels: [`host=${hostname()}`, `rank=${rank}`], pid: expect.any(Number) });
    expect(tracesIn(folder)).toEqual({
      'run.pftrace': labelled(0),
      'run.rank1.pftrace': labelled(1),
      'run.rank2.pftrace': labelled(2),
    });
  },
);

test('TRACEMARK_FILE fills in the pid, host, rank and variables', async () => {
  const env = { TRACEMARK_FILE: '%h-%r-%p-%q{JOB}-100%%-%x.pftrace', SLURM_PROCID: '3', JOB: 'j%p' };
  const { folder, result } = await runProgram(() => process.pid, { env });
  expect(pidsIn(folder)).toEqual({ [`${hostname()}-3-${result}-j%p-100%-%x.pftrace`]: result });
});

describe.skipIf(lacks('traceProcessor'))('one process', () => {
  test('with two installed copies feeds one session and shows as one', async () => {
    const copy = temporaryFolder();
    for (const part of ['package.json', 'dist', 'build/Release/tracemark.node']) {
      cpSync(join(projectRoot, part), join(copy, part), { recursive: true });
    }
    symlinkSync(join(projectRoot, 'node_modules'), join(copy, 'node_modules'));
    const { file, folder, warnings } = await recordProgram(
      ({ domain, input, require }) => {
        const other = require(input);
        const session = new other.TracingSession('own').start();
        domain('sim').push('ours');
        other.domain('sim').push('theirs');
        [domain, other.domain].forEach((either) => either('sim').counter('hits').add(1));
        other.domain('sim').pop();
        domain('sim').pop();
        session.stop();
      },
      { input: copy },
    );
    for (const trace of [file, join(folder, 'own')]) {
      const { slices, samples } = await eventsOf(trace);
      expect(slices).toMatchObject([{ name: 'ours' }, { name: 'theirs', parent: 'ours' }]);
      expect(samples.map(({ value }) => value)).toEqual([1, 2]);
    }
    const counts = 'select count(distinct upid) as processes, count(*) as threads from thread where tid != 0';
    expect(await queryClean(file, counts)).toEqual([[{ processes: 1, threads: 1 }]]);
    expect([Object.keys(tracesIn(folder)), warnings]).toEqual([['run.pftrace'], []]);
  });

  test('whose only users of the package are workers that come and go records them all', async () => {
    const folder = temporaryFolder();
    const inWorker = `require(${JSON.stringify(projectRoot)}).domain('sim').mark('worked')`;
    const main = `const next = (left) => left && new worker_threads.Worker(process.argv[1], { eval: true }).on('exit', () => next(left - 1)); next(3)`;
    await start([process.execPath, '-e', main, inWorker], { cwd: folder, env: { TRACEMARK_FILE: 'run.pftrace' } })
      .finished;
    expect((await eventsOf(join(folder, 'run.pftrace'))).names).toEqual(Array(3).fill('worked'));
  });
});
