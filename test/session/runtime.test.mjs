import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runProgram } from '../support/program.mjs';
import { eventsOf, valuesOf } from '../support/slices.mjs';
import { lacks, tools } from '../support/tools.mjs';

const millis = 1e6;

describe.skipIf(lacks('traceProcessor', 'node26'))('the runtime option', () => {
  test.each([process.execPath, tools.node26])('records through a loop that never yields, on %s', async (node) => {
    const { folder } = await runProgram(
      ({ domain, spin, TracingSession }) => {
        new TracingSession({ file: 'runtime', runtime: true, filter: 'sim' }).start();
        new TracingSession('plain').start();
        const hoard = [];
        domain('sim').run('allocate', () => {
          for (let round = 0; round < 60; round++, spin(10))
            hoard.push(Array.from({ length: 20_000 }, (_, i) => ({ i })));
        });
        domain('sim').run('collect', globalThis.gc);
        domain('sim').run('marking', () => performance.mark('begin', { detail: { step: 1 } }));
        domain('sim').run('measuring', () => (spin(5), performance.measure('measured', 'begin')));
        process.exit(hoard.length - 60);
      },
      { node: [node, '--expose-gc'] },
    );
    const { slices, samples } = await eventsOf(join(folder, 'runtime'));
    const named = (name) => slices.find((slice) => slice.name === name);
    const has = (name, parent) =>
      slices.some((slice) => slice.name === name && slice.parent === parent && slice.dur > 0);
    expect([has('GC: minor', 'allocate'), has('GC: major', 'collect')]).toEqual([true, true]);

    const [begin, measured, measuring, stall] = ['begin', 'measured', 'measuring', 'event loop stall'].map(named);
    expect([begin.parent, Math.abs(measured.ts - begin.ts) < 10]).toEqual(['marking', true]);
    expect(measured.ts + measured.dur).toBeGreaterThan(measuring.ts + 4.9 * millis);
    expect(measured.ts + measured.dur).toBeLessThan(measuring.ts + measuring.dur + 0.1 * millis);
    expect([stall.ts < named('allocate').ts, stall.ts + stall.dur > measuring.ts]).toEqual([true, true]);

    for (const counter of ['resident memory', 'heap used (main)']) {
      const values = valuesOf(samples, counter);
      expect([values.length > 4, values.at(-1) - values[0] > 20e6], counter).toEqual([true, true]);
    }
    expect(Math.max(...valuesOf(samples, 'cpu use'))).toBeGreaterThan(5);
    expect(await eventsOf(join(folder, 'plain'))).toMatchObject({
      names: ['allocate', 'collect', 'marking', 'measuring'],
      samples: [],
    });
  });

  test('places a stall where the loop was blocked, covers workers, and ends with its session', async () => {
    const { folder, result } = await runProgram(async ({ domain, once, sleep, spin, TracingSession, worker }) => {
      const collect = ({ parent, require, setThreadName, input }) => {
        setThreadName(input);
        parent.postMessage('ready');
        parent.once(
          'message',
          () => (require('node:v8').setFlagsFromString('--expose-gc'), require('node:vm').runInNewContext('gc')()),
        );
      };
      const listenersBefore = process.listenerCount('exit');
      const earlier = worker(collect, 'earlier');
      await once(earlier, 'message');
      const session = new TracingSession({ file: 'run', runtime: true, filter: '-node.process' }).start();
      const later = worker(collect, 'later');
      await once(later, 'message');
      await sleep(100);
      await Promise.all([earlier, later].map((thread) => (thread.postMessage('go'), once(thread, 'exit'))));
      await sleep(400);
      domain('sim').run('blocking', () => spin(300));
      await sleep(400);
      session.stop();
      return process.listenerCount('exit') - listenersBefore;
    });
    const { slices, samples } = await eventsOf(join(folder, 'run'));
    const blocking = slices.find(({ name }) => name === 'blocking');
    const stall = slices.find(
      ({ name, dur }) => name === 'event loop stall' && dur >= blocking.dur - millis && dur < 2 * blocking.dur,
    );
    expect(Math.abs(stall.ts - blocking.ts)).toBeLessThan(100 * millis);
    expect(slices.filter(({ name }) => name === 'GC: major').map(({ thread }) => thread)).toEqual(
      expect.arrayContaining(['earlier', 'later']),
    );
    expect([valuesOf(samples, 'cpu use'), result]).toEqual([[], 0]);
  });
});
