import { describe, expect, test } from 'vitest';
import { recordProgram, runProgram } from '../support/program.mjs';
import { eventsOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';

const usual = 'sim sim.io sim.io.disk simple net network';
const cases = [
  ['', usual],
  ['*', usual],
  ['sim', 'sim sim.io sim.io.disk'],
  [' sim , -sim.io ', 'sim'],
  ['-sim.io,sim,sim.io.disk', 'sim sim.io.disk'],
  ['-sim', 'simple net network'],
  ['net*', 'net network'],
  ['sim.*', 'sim.io sim.io.disk'],
  ['sim*,-sim.i*', 'sim simple'],
  ['-*,net', 'net'],
  ['net,-net', ''],
  [['sim.io', 'net'], 'sim.io sim.io.disk net'],
  ['sim.debug', 'sim.debug'],
  ['sim.heavy', 'sim.heavy sim.heavy.part'],
  ['sim.heavy*', ''],
  ['tag:debug', 'sim.debug'],
  ['sim,-sim.io,net*,tag:debug', 'sim sim.debug net network'],
  ['tag:slow,-sim.heavy.part', 'sim.heavy'],
  ['tag:hardware', 'sim.io.disk net'],
  ['-tag:hardware,sim', 'sim sim.io'],
];

test('a filter turns on exactly the categories that the rules say', async () => {
  const { result } = await recordProgram(
    ({ domain, input, setFilter }) => {
      const sim = domain('sim');
      const heavy = sim.category('heavy', { tags: ['slow'] });
      const all = {
        sim,
        'sim.io': sim.category('io'),
        'sim.io.disk': sim.category('io').category('disk', { tags: ['hardware'] }),
        'sim.debug': sim.category('debug'),
        'sim.heavy': heavy,
        'sim.heavy.part': heavy.category('part'),
        simple: domain('simple'),
        net: domain('net') && domain('net', { tags: ['hardware'] }),
        network: domain('network'),
      };
      return input.map(([filter]) => {
        setFilter(filter);
        return [
          filter,
          Object.keys(all)
            .filter((name) => all[name].enabled)
            .join(' '),
        ];
      });
    },
    { input: cases },
  );
  expect(result).toEqual(cases);
});

test('the same name gives the same annotator, which is enabled only while someone listens', async () => {
  const { result } = await runProgram(({ domain, TracingSession }) => {
    const [sim, range] = [domain('sim'), domain('sim').range('r')];
    const seen = [sim === domain('sim'), sim.category('a') === sim.category('a'), sim.enabled];
    const session = new TracingSession('run.pftrace').start();
    seen.push(sim.enabled, range.enabled);
    session.stop();
    return [...seen, sim.enabled, range.enabled];
  });
  expect(result).toEqual([true, true, false, true, true, false, false]);
});

test('a tag that comes late turns off what follows it, and nothing before', async () => {
  const { result } = await runProgram(({ domain, TracingSession }) => {
    const session = new TracingSession('run.pftrace').start();
    domain('sim').mark('before');
    domain('sim', { tags: ['slow'] }).mark('after');
    return session.stop().events;
  });
  expect(result).toBe(1);
});

test('a wrong TRACEMARK_FILTER is one warning, and filters nothing', async () => {
  const { result, warnings } = await recordProgram(({ domain }) => domain('sim').enabled, {
    env: { TRACEMARK_FILTER: 'net,*x' },
  });
  expect([result, warnings]).toEqual([
    true,
    [{ code: 'TRACEMARK_ENVIRONMENT', message: expect.stringContaining('"*x"') }],
  ]);
});

describe.skipIf(lacks('traceProcessor'))('sessions', () => {
  test('follow their own filter, or else TRACEMARK_FILTER and setFilter', async () => {
    const { file, folder } = await recordProgram(
      ({ domain, setFilter, TracingSession }) => {
        new TracingSession({ file: 'own.pftrace', filter: ['net'] }).start();
        const markAll = (round) => ['sim', 'net', 'disk'].forEach((name) => domain(name).mark(`${name} ${round}`));
        markAll(1);
        setFilter('disk');
        markAll(2);
      },
      { env: { TRACEMARK_FILTER: 'sim' } },
    );
    expect((await eventsOf(file)).names).toEqual(['sim 1', 'disk 2']);
    expect((await eventsOf(`${folder}/own.pftrace`)).names).toEqual(['net 1', 'net 2']);
  });
});
