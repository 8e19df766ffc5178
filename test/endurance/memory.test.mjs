// The benchmark takes these to 100 million ranges and ten million names. Here they go far enough past every table's limit to show a leak.
import { beforeAll, describe, expect, test } from 'vitest';
import { compile, shared, withNvtx } from '../support/compile.mjs';
import { runProgram } from '../support/program.mjs';
import { lacks, tools } from '../support/tools.mjs';

async function growthInMegabytes(env) {
  const { result } = await runProgram(
    ({ domain }) => {
      const sim = domain('sim');
      return [0, 1, 2].map((round) => {
        for (let i = 0; i < 150_000; i++) {
          const name = `a name that takes some room, ${round} ${i}`;
          domain(name).mark(name, { args: { [name]: name } });
          sim.start(name).end();
          sim.range(name).scope().end();
          sim.counter(name).set(i);
          sim.track(name).mark('mark');
        }
        globalThis.gc();
        return process.memoryUsage.rss() / 2 ** 20;
      });
    },
    { env, node: [process.execPath, '--expose-gc'] },
  );
  return result[2] - result[1];
}

// Keeping just the names of one round would take 10 MB for each table, and the queue may still grow by 8.
const allowance = 12;

test.each([
  ['when off', {}],
  ['to a file', { TRACEMARK_FILE: '/dev/null' }],
  ['in a ring', { TRACEMARK_FILE: '/dev/null', TRACEMARK_OPTIONS: '{"mode":"ring","bufferSizeMb":4}' }],
])('memory levels off with ever new names, domains and arguments: %s', async (_, env) => {
  expect(await growthInMegabytes(env)).toBeLessThan(allowance);
});

test('a name that is a slice of a long string does not keep that string alive', async () => {
  const { result } = await runProgram(
    ({ domain }) => {
      for (let i = 0; i < 100; i++) domain('sim').mark(`${i} `.repeat(300_000).slice(0, 20));
      globalThis.gc();
      return process.memoryUsage().heapUsed / 2 ** 20;
    },
    { env: { TRACEMARK_FILE: '/dev/null' }, node: [process.execPath, '--expose-gc'] },
  );
  expect(result).toBeLessThan(20);
});

describe.skipIf(lacks('nvtxHeaders', 'libroctx'))('with tools attached', () => {
  let tool;
  beforeAll(() => void (tool = compile('nvtx/recording-tool.c', 'tool.so', [...shared, ...withNvtx])));
  test('memory levels off under NVTX, ROCTX and atrace', async () => {
    const env = { NVTX_INJECTION64_PATH: tool, NVTX_LOG: '/dev/null', TRACEMARK_ROCTX: tools.libroctx };
    expect(await growthInMegabytes({ ...env, TRACEMARK_ATRACE: '/dev/null' })).toBeLessThan(allowance);
  });
});
