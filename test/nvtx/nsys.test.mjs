import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { profileProgram } from '../support/nsys.mjs';
import { eventsOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';

function twoDomains({ domain }) {
  const [sim, library] = [domain('sim'), domain('library')];
  sim.mark('before');
  sim.run('step', () => library.run('helper', () => sim.category('io').mark('inside')));
  sim.mark('after');
}

describe.skipIf(lacks('nsys', 'traceProcessor'))('under nsys', () => {
  test('every kind of annotation shows, while a Perfetto session records too', async () => {
    const { events, folder, result } = await profileProgram(
      async ({ domain, once, require, status, worker }) => {
        if (process.argv[2] === 'child') return domain('child').mark('from child');
        const sim = domain('sim');
        sim.push('step', { payload: 7 });
        sim.category('physics').range('propagate', { color: 'teal' }).scope(0.5).end();
        sim.pop();
        const [first, second] = [sim.start('first'), domain('net').start('шаг 🚀')];
        first.end();
        second.end();
        sim.counter('alive').set(42);
        await once(
          worker(({ domain, setThreadName }) => (setThreadName('solver'), domain('sim').run('work', () => {}))),
          'exit',
        );
        require('node:child_process').execFileSync(process.execPath, [process.argv[1], 'child']);
        return status().nvtx;
      },
      { env: { TRACEMARK_FILE: 'run.pftrace' } },
    );
    expect(result).toEqual({ active: true, reason: expect.stringContaining('as marks') });
    expect(events).toMatchObject([
      { kind: 'push', domain: 'sim', name: 'step', payload: 7, registered: 1, category: undefined },
      { kind: 'push', domain: 'sim', name: 'propagate', payload: 0.5, category: 'physics', color: 0xff008080 },
      { kind: 'start', domain: 'sim', name: 'first' },
      { kind: 'start', domain: 'net', name: 'шаг 🚀' },
      { kind: 'mark', domain: 'sim', name: 'alive', payload: 42 },
      { kind: 'push', name: 'work', thread: 'solver' },
      { kind: 'mark', domain: 'child', name: 'from child' },
    ]);
    const [step, propagate, first, second, , work, child] = events;
    expect([propagate.end < step.end, second.start < first.end, first.end < second.end]).toEqual([true, true, true]);
    expect([step.tid === step.pid, work.tid === step.tid, child.pid === step.pid]).toEqual([true, false, false]);
    expect((await eventsOf(join(folder, 'run.pftrace'))).names).toEqual([
      'step',
      'propagate',
      'first',
      'шаг 🚀',
      'work',
    ]);
  });

  test.each([
    [{ flags: ['--nvtx-domain-include=library'] }, ['helper']],
    [{ flags: ['--nvtx-domain-exclude=library'] }, ['before', 'step', 'inside', 'after']],
    [
      { flags: ['--capture-range=nvtx', '--nvtx-capture=step@sim', '--capture-range-end=stop'] },
      ['step', 'helper', 'inside'],
    ],
    [{ env: { TRACEMARK_FILTER: 'sim,-sim.io' } }, ['before', 'step', 'after']],
  ])('%j picks %j', async (options, names) => {
    expect((await profileProgram(twoDomains, options)).names).toEqual(names);
  });
});
