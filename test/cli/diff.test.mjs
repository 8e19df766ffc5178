import { describe, expect, it } from 'vitest';
import { exactRanges } from '../analysis/programs.mjs';
import { recordProgram } from '../support/program.mjs';
import { failure, rowsOf, tracemark } from './command.mjs';

const ms = 1e6;
const record = async (input) => (await recordProgram(exactRanges, { input })).file;
const recordBoth = async () => [
  await record({ solve: [50 * ms, 50 * ms], write: [40 * ms], tiny: [1000], old: [5 * ms], loop: [10 * ms] }),
  await record({ solve: [60 * ms, 60 * ms], write: [20 * ms], tiny: [9000], added: [7 * ms], loop: [5 * ms, 5 * ms] }),
];

describe('diff', () => {
  it('lists what got slower first', async () => {
    const files = await recordBoth();
    const rows = await rowsOf(['diff', ...files]);
    expect(rows.map(({ name, change, percent, verdict }) => [name, change, percent, verdict])).toEqual([
      ['solve', 20 * ms, 20, 'slower'],
      ['added', null, null, 'new'],
      ['tiny', 8000, 800, 'same'],
      ['loop', 0, 0, 'same'],
      ['old', null, null, 'gone'],
      ['write', -20 * ms, -50, 'faster'],
    ]);
    expect((await tracemark(['diff', ...files])).stdout).toMatch(
      /^solve +sim +2 +100 ms +120 ms +\+20.0 ms +\+20.0% +slower$/m,
    );
    expect(await rowsOf(['diff', ...files, '--metric', 'mean'])).toContainEqual(
      expect.objectContaining({ name: 'loop', percent: -50, countBefore: 1, countAfter: 2 }),
    );
  });

  it('exits with 1 only for a slowdown over the limit and above the noise', async () => {
    const files = await recordBoth();
    const run = (...options) => tracemark(['diff', ...files, ...options]);
    expect(await run('--fail-over', '19.9')).toMatchObject({
      code: 1,
      stderr: '1 range got slower by more than 19.9%: solve.\n',
    });
    expect(await run('--fail-over', '20%')).toMatchObject({ code: 0, stderr: '' });
    expect(await run('--fail-over', '20', '--noise', '5us')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('tiny'),
    });
    expect(await run()).toMatchObject({ code: 0 });
  });

  it('does not pass a run in which a call hangs', async () => {
    const program = async ({ domain, input, sleep }) => {
      await domain('sim').run('wait', () => sleep(5));
      domain('sim').run('wait', () => (input ? new Promise(() => {}) : sleep(50)));
    };
    const files = await Promise.all([false, true].map(async (input) => (await recordProgram(program, { input })).file));
    expect(await rowsOf(['diff', ...files])).toMatchObject([{ name: 'wait', verdict: 'unfinished', percent: null }]);
    const { code, stderr } = await tracemark(['diff', ...files, '--fail-over', '10']);
    expect([code, stderr]).toEqual([1, expect.stringContaining('1 range did not finish: wait.')]);
  });

  it('does not pass a run that recorded nothing', async () => {
    const args = ['diff', await record({ solve: [ms] }), await record({}), '--fail-over', '10'];
    expect(await failure(args)).toContain('no finished range in common');
  });
});
