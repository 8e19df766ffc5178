import { execFileSync } from 'node:child_process';
import { closeSync, createReadStream, createWriteStream, openSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/files.mjs';
import { recordProgram, runProgram, startProgram } from '../support/program.mjs';
import { eventsOf, valuesOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';

const consecutive = (values) => values.every((value, index) => value === values[0] + index);

describe.skipIf(lacks('traceProcessor'))('long runs', () => {
  test.each(['burst', 'slow'])(
    'a ring keeps the newest events, with names and tracks, through wraps: %s',
    async (input) => {
      const { folder, result } = await runProgram(
        async ({ domain, input, once, setThreadName, sleep, TracingSession, worker }) => {
          const session = new TracingSession({
            file: 'run',
            mode: 'ring',
            bufferSizeMb: 0.1,
            compress: input === 'slow',
          }).start();
          const idle = worker(
            ({ domain, parent }) => (domain('sim').push('idle'), parent.on('message', () => {}).postMessage(0)),
          );
          await once(idle, 'message');
          setThreadName('solver');
          const sim = domain('sim');
          const [stream, alive] = [sim.track('stream', { parent: sim.track('gpu') }), sim.counter('alive')];
          const outer = [sim.scope('whole run'), stream.start('long job')];
          for (let i = 0; i < 20_000; i++) {
            sim.run('step', () => (stream.start('kernel').end(), alive.set(i)), { payload: i });
            if (input === 'slow' && i % 200 === 0) await sleep(5);
            if (i === 9_999) session.snapshot('snapshots/middle');
          }
          outer.forEach((range) => range.end());
          idle.unref();
          return session.stop();
        },
        { input },
      );
      for (const [file, last] of [
        ['snapshots/middle', 9_999],
        ['run', 19_999],
      ]) {
        const { slices, samples } = await eventsOf(join(folder, file));
        const steps = slices
          .filter(({ name }) => name === 'step')
          .map(({ payload }) => payload)
          .filter((payload) => payload !== null);
        expect([steps.length > 500, steps.length < 2000, steps.at(-1), consecutive(steps)]).toEqual([
          true,
          true,
          last,
          true,
        ]);
        expect(slices.slice(0, 3).map(({ name, dur }) => [name, dur > 0])).toEqual([
          ['idle', false],
          ['whole run', file === 'run'],
          ['long job', file === 'run'],
        ]);
        expect(slices.findLast(({ name }) => name === 'step')).toMatchObject({ thread: 'solver', parent: 'whole run' });
        expect(valuesOf(samples, 'alive').at(-1)).toBe(last);
        if (file !== 'run') continue;
        expect([result.events, result.events + result.dropped]).toEqual([slices.length + samples.length - 1, 60_003]);
        expect(valuesOf(samples, 'tracemark: overwritten events')).toEqual([result.dropped]);
      }
      const parents = `select distinct t.name, p.name as parent from slice s join track t on t.id = s.track_id
      join track p on p.id = t.parent_id where s.name in ('kernel', 'long job')`;
      expect(await queryClean(result.file, parents)).toEqual([[{ name: 'stream', parent: 'gpu' }]]);
    },
  );

  test('maxFileSizeMb rolls over to numbered files that each open alone, and together hold everything', async () => {
    const { folder, result } = await runProgram(({ domain, TracingSession }) => {
      const session = new TracingSession({ file: 'run.pftrace', maxFileSizeMb: 0.25 }).start();
      const outer = [domain('sim').scope('whole run'), domain('sim').start('long job')];
      for (let i = 0; i < 18_000; i++) domain('sim').scope('step', { payload: i }).end();
      outer.forEach((range) => range.end());
      return session.stop();
    });
    expect(result.files).toEqual(
      ['run.pftrace', 'run.0002.pftrace', 'run.0003.pftrace'].map((name) => join(folder, name)),
    );
    expect(Math.max(...result.files.map((file) => statSync(file).size))).toBeLessThanOrEqual(2 ** 18);
    const slices = (await Promise.all(result.files.map(eventsOf))).flatMap(({ slices }) => slices);
    const steps = slices.filter(({ name, continued }) => name === 'step' && !continued);
    expect([steps.length, consecutive(steps.map(({ payload }) => payload)), result.events]).toEqual([
      18_000,
      true,
      18_002,
    ]);
    expect(steps.every(({ parent, thread, dur }) => parent === 'whole run' && thread === 'main' && dur >= 0)).toBe(
      true,
    );
    for (const name of ['whole run', 'long job']) {
      const parts = slices.filter((slice) => slice.name === name);
      expect(parts.map(({ continued }) => continued)).toEqual([null, 1, 1]);
      expect(parts.slice(1).map(({ ts }) => ts)).toEqual(parts.slice(0, 2).map(({ ts, dur }) => ts + dur));
    }
  });

  test('open ranges that alone fill a file do not make one file after another', async () => {
    const { result } = await runProgram(async ({ domain, sleep, TracingSession }) => {
      const session = new TracingSession({ file: 'run.pftrace', maxFileSizeMb: 0.1 }).start();
      for (let i = 0; i < 3000; i++) domain('sim').start('open');
      for (let i = 0; i < 20; i++) await sleep(25, domain('sim').mark('mark'));
      return session.stop();
    });
    expect([result.events, result.files.length < 5]).toEqual([3020, true]);
  });

  test('compress reaches 8 bytes a range, also with uneven times', async () => {
    const { file } = await recordProgram(
      ({ domain, spin }) => {
        const ranges = ['a', 'b', 'c'].map((name) => domain('sim').range(name));
        for (let i = 0; i < 50_000; i++) ranges[i % 3].run(() => spin(((i * 7919) % 1000) / 1e5));
      },
      { env: { TRACEMARK_OPTIONS: '{"compress":true}' } },
    );
    expect(await queryClean(file, 'select count(*) as ranges from slice where dur > 0')).toEqual([
      [{ ranges: 50_000 }],
    ]);
    expect(statSync(file).size / 50_000).toBeLessThanOrEqual(8);
  });

  test("whenFull: 'drop' goes on past a disk that takes nothing, and drops whole ranges", async () => {
    const folder = temporaryFolder();
    const [pipe, file] = [join(folder, 'pipe'), join(folder, 'run.pftrace')];
    execFileSync('mkfifo', [pipe]);
    const holdsPipeOpen = openSync(pipe, 'r+');
    const program = startProgram(
      ({ domain, say, TracingSession }) => {
        const session = new TracingSession({ file: 'pipe', whenFull: 'drop', bufferSizeMb: 0.25 }).start();
        const sim = domain('sim');
        const around = sim.scope('around');
        for (let i = 0; i < 50_000; i++) sim.run('outer', () => (sim.start('job').end(), sim.scope('inner').end()));
        around.end();
        say('done');
        return session.stop();
      },
      { folder },
    );
    await program.printed('done');
    const reader = createReadStream(pipe).on('open', () => closeSync(holdsPipeOpen));
    await pipeline(reader, createWriteStream(file));
    const { result } = await program.finished;
    const { slices, samples } = await eventsOf(file);
    expect([result.events + result.dropped, result.events, result.dropped > 0]).toEqual([150_001, slices.length, true]);
    expect(slices.filter(({ name, dur, parent }) => dur < 0 || (name === 'outer' && parent !== 'around'))).toEqual([]);
    expect(valuesOf(samples, 'tracemark: dropped events').at(-1)).toBe(result.dropped);
  });

  test('timestamps stay within 10 microseconds of the system clock, and never run backwards', async () => {
    const { file } = await recordProgram(async ({ domain, now, sleep }) => {
      const range = domain('sim').range('r');
      for (let i = 0; i < 3000; i++) {
        range.push(now());
        range.pop();
        domain('sim').mark('after', { payload: now() });
        if (i % 100 === 0) await sleep(i % 1000 === 0 ? 500 : 3);
      }
    });
    const { slices } = await eventsOf(file);
    // Each payload is the system's time just before its own event, and so just after the event before.
    const offsets = slices
      .slice(0, -1)
      .flatMap(({ ts, payload }, index) => [payload - ts, ts - slices[index + 1].payload]);
    expect([slices.length, Math.max(...offsets) < 10_000]).toEqual([6000, true]);
    expect(slices.every(({ payload }, index) => index === 0 || payload > slices[index - 1].payload)).toBe(true);
  });

  test('past the nesting limit pushes are dropped and counted, and scopes go on as overlapping', async () => {
    const { result, warnings } = await runProgram(({ domain, TracingSession }) => {
      const session = new TracingSession('run.pftrace').start();
      const sim = domain('sim');
      for (let level = 0; level < 600; level++) sim.push('level');
      sim.run('too deep', () => sim.mark('deepest'));
      sim.scope('scope').end();
      for (let level = 1; level < 600; level++) sim.pop();
      sim.mark('in the outermost');
      sim.pop();
      return session.stop();
    });
    const { slices } = await eventsOf(result.file);
    const others = slices.filter(({ name }) => name !== 'level').map(({ name, depth }) => [name, depth]);
    expect(others).toEqual([
      ['deepest', 511],
      ['scope', 0],
      ['in the outermost', 1],
    ]);
    expect([result.events, result.dropped, slices.every(({ dur }) => dur >= 0)]).toEqual([514, 90, true]);
    expect(warnings.map(({ code }) => code)).toEqual(['TRACEMARK_LIMIT']);
  });

  test('past each table limit, calls are cut or refused with one warning each', async () => {
    const { result, warnings } = await runProgram(({ domain, TracingSession }) => {
      const sim = domain('sim');
      const last = (count, make) => Array.from({ length: count }, (_, index) => make(`n${index}`)).at(-1);
      let deep;
      for (let level = 0; level < 200; level++) deep = sim.track(`level ${level}`, { parent: deep });
      const [extraDomain, extraCounter, extraTrack] = [
        last(17_000, domain),
        last(66_000, sim.counter),
        last(66_000, sim.track),
      ];
      const filler = new TracingSession('/dev/null').start();
      last(66_000, sim.mark);
      last(66_000, (name) => sim.range(name).scope().end());
      Array.from({ length: 263_000 }, () => sim.start('n0')).forEach((range) => range.end());
      const tooManyOpen = filler.stop().dropped;

      const session = new TracingSession('run.pftrace').start();
      extraDomain.mark('in extra domain');
      extraCounter.set(1);
      extraTrack.start('on extra track').end();
      deep.mark('on deep track');
      const [first, second] = [sim.scope('new name'), sim.range('new prepared').scope(1)];
      first.end();
      second.end();
      return { ...session.stop(), tooManyOpen };
    });
    const [rows] = await queryClean(
      result.file,
      'select s.name, category, t.name as track from slice s join track t on t.id = track_id order by ts',
    );
    expect(rows.map(Object.values)).toEqual([
      ['in extra domain', '(other)', null],
      ['on extra track', 'sim', 'on extra track'],
      ['on deep track', 'sim', 'level 63'],
      ['new name', 'sim', null],
      ['new prepared', 'sim', null],
      ['new prepared', 'sim', 'new prepared'],
    ]);
    expect([result.dropped, result.tooManyOpen]).toEqual([1, 263_000 - 262_144]);
    expect(warnings.filter(({ code }) => code === 'TRACEMARK_LIMIT')).toHaveLength(6);
  });
});
