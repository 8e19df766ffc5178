import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { projectRoot, temporaryFolder } from '../support/files.mjs';
import { kernelTracing } from '../support/kernel.mjs';
import { runProgram, startProgram } from '../support/program.mjs';
import { lacks } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';
import { startTraced } from '../support/traced.mjs';

const shippedConfig = readFileSync(join(projectRoot, 'configs/kernel-and-app.txtpb'), 'utf8');

describe.skipIf(lacks('traced', 'tracedProbes', 'perfetto', 'traceProcessor', 'kernelTracing'))(
  'with the kernel',
  () => {
    test("the example's steps overlap their threads' sched rows, through traced and through atrace", async () => {
      const traced = await startTraced();
      const kernel = await kernelTracing(traced);
      const program = startProgram(
        async ({ domain, input, once, require, say }) => {
          say('ready');
          await once(process.stdin, 'data');
          while (!domain('sim').enabled);
          domain('sim').mark('forged|1\nE|1');
          process.argv[2] = '30000';
          require(input);
        },
        {
          input: join(projectRoot, 'out/examples/transport/main.js'),
          env: { ...traced.env, TRACEMARK_SYSTEM: '1', TRACEMARK_ATRACE: kernel.marker },
        },
      );
      await program.printed('ready');
      const recording = await traced.record(kernel.confine(shippedConfig, program.child.pid));
      await kernel.untilTracing();
      program.child.stdin.end('\n');
      expect(await program.finished).toMatchObject({ code: 0, warnings: [] });

      const stepsNamed = (name) => `select count(*) as steps, count(distinct utid) as threads, sum(exists(
        select 1 from sched where utid = tt.utid and sched.ts < s.ts + s.dur and sched.ts + sched.dur > s.ts)) as scheduled
      from slice s join thread_track tt on tt.id = s.track_id where s.name = '${name}'`;
      const [[viaTraced], [viaAtrace], others, [hits]] = await queryClean(
        await recording.stop(),
        stepsNamed('step'),
        stepsNamed('sim:step'),
        `select name, dur > 0 as lasts from slice where name glob 'sim:forged*' or name = 'sim:await stream'
           and track_id not in (select id from thread_track) order by ts`,
        `select max(value) as count from counter c join counter_track t on t.id = c.track_id where name = 'sim:dead'`,
      );
      expect(viaTraced.steps).toBeGreaterThan(100);
      for (const { steps, threads, scheduled } of [viaTraced, viaAtrace]) {
        expect([steps, threads]).toEqual([viaTraced.steps, 2]);
        // Trace processor skips the first switch on each CPU, so a thread's first run there may have no row.
        expect(scheduled / steps).toBeGreaterThan(0.9);
      }
      expect(others).toEqual([
        { name: 'sim:forged¦1 E¦1', lasts: 0 },
        ...Array(2).fill({ name: 'sim:await stream', lasts: 1 }),
      ]);
      expect(hits.count).toBe(30_000);
    });
  },
);

test('atrace lines have the fields that the format wants, whatever the names', async () => {
  const marker = join(temporaryFolder(), 'trace_marker');
  writeFileSync(marker, '');
  const { result: pid } = await runProgram(
    ({ domain }) => {
      const sim = domain('s|m');
      sim.run('a\r\nb', () => sim.start('é'.repeat(2000)).end());
      [2.6, -1e300].forEach(sim.counter('n|7').set);
      return process.pid;
    },
    { env: { TRACEMARK_ATRACE: marker } },
  );
  const long = `s¦m:${'é'.repeat(446)}…`;
  expect(readFileSync(marker, 'utf8').replaceAll(pid, 'PID').split('\n')).toEqual([
    ...['B|PID|s¦m:a  b', `S|PID|${long}|1`, `F|PID|${long}|1`, 'E|PID'],
    ...['C|PID|s¦m:n¦7|3', 'C|PID|s¦m:n¦7|-9223372036854774784', ''],
  ]);
});

test('a trace_marker that cannot be opened is one warning', async () => {
  const { result, warnings } = await runProgram(({ status }) => status().atrace, {
    env: { TRACEMARK_ATRACE: 'missing' },
  });
  expect(result).toEqual({ active: false, reason: expect.stringContaining('missing: No such file') });
  expect(warnings).toHaveLength(1);
});
