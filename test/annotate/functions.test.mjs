import { describe, expect, test } from 'vitest';
import ts from 'typescript';
import { recordProgram, runProgram, startProgram } from '../support/program.mjs';
import { eventsOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';

describe.each([{ TRACEMARK_FILE: 'run.pftrace' }, {}, { TRACEMARK: '0' }])('wrapped functions under %o', (env) => {
  test('pass on this, arguments, result, name and length', async () => {
    const { result } = await runProgram(
      async ({ domain }) => {
        const sim = domain('sim');
        const object = {
          base: 1,
          add: sim.wrap('add', function add(a, b) {
            return this.base + a + b;
          }),
          later: sim.range('later').wrap(async function (a) {
            return this.base + a;
          }),
        };
        return [object.add(2, 3), await object.later(4), object.add.name, object.add.length, sim.run('r', () => 9)];
      },
      { env },
    );
    expect(result).toEqual([6, 5, 'add', 2, 9]);
  });

  test('keep what a promise carries, and leave other thenables alone', async () => {
    const { result } = await runProgram(
      ({ domain }) => {
        const carrying = Object.assign(Promise.resolve(), { cancel() {} });
        const lazy = { then: () => (lazy.started = true), started: false };
        return [carrying, lazy].map((value) => domain('sim').run('r', () => value) === value).concat(lazy.started);
      },
      { env },
    );
    expect(result).toEqual([true, true, false]);
  });

  test('put up with subclasses of Promise, and make no handled rejection an unhandled one', async () => {
    const { result } = await runProgram(
      async ({ domain, sleep }) => {
        class Picky extends Promise {
          constructor() {
            super((resolve) => resolve());
          }
        }
        class Lazy extends Picky {
          then() {
            throw new Error('started');
          }
        }
        const handled = Promise.reject(new Error('planted'));
        handled.catch(() => {});
        const same = [new Picky(), new Lazy(), handled].map((value) => domain('sim').run('r', () => value) === value);
        await sleep(10);
        return same;
      },
      { env },
    );
    expect(result).toEqual([true, true, true]);
  });

  test('are called even from the wrong place, with a warning that shows the right one', async () => {
    const { result, warnings } = await recordProgram(({ domain }) => {
      const sim = domain('sim');
      return [sim.run(() => 1), sim.run('r', { payload: 1 }, () => 2), sim.wrap(() => 3)(), sim.run('r') ?? 'nothing'];
    });
    expect(result).toEqual([1, 2, 3, 'nothing']);
    expect(warnings[0].message).toBe(
      'The second argument of run(name, fn, options) must be a function, not undefined.',
    );
  });

  test('hide no unhandled rejection', async () => {
    const body = ({ domain }) => void domain('sim').run('r', () => Promise.reject(new Error('planted')));
    const { code, stderr } = await startProgram(body, { env }).finished;
    expect([code, stderr.includes('Error: planted')]).toEqual([1, true]);
  });
});

describe.skipIf(lacks('traceProcessor'))('@traced', () => {
  test.each([false, true])(
    'names ranges after methods, with experimentalDecorators %s',
    async (experimentalDecorators) => {
      const source = `class Solver {
      steps = 2;
      @sim.traced() solve(extra) { return this.steps + extra; }
      @sim.traced('named') async later() { return this.steps; }
    }`;
      const input = ts.transpile(source, { target: ts.ScriptTarget.ES2022, experimentalDecorators });
      const { file, result } = await recordProgram(
        async ({ domain, input }) => {
          const solver = new Function('sim', `${input}; return new Solver()`)(domain('sim'));
          return [solver.solve(1), await solver.later()];
        },
        { input },
      );
      expect(result).toEqual([3, 2]);
      expect((await eventsOf(file)).names).toEqual(['solve', 'named']);
    },
  );
});
