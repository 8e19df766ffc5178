import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { projectRoot } from '../support/files.mjs';
import { runProgram, startProgram } from '../support/program.mjs';
import { schema } from '../support/protobuf.mjs';
import { eventsOf } from '../support/slices.mjs';
import { lacks } from '../support/tools.mjs';
import { startTraced } from '../support/traced.mjs';

async function writePackets({ dataSource, domain, input, now, require, say, sleep, TracingSession }) {
  const Packet = require(input.protobufjs).parse(input.schema).root.lookupType('TracePacket');
  const encode = (packet) => Packet.encode(Packet.fromObject(packet)).finish();
  const instant = (name) => encode({ timestamp: String(now()), trackEvent: { type: 3, trackUuid: 1, name } });
  const seen = [];
  let stopped;
  const source = dataSource('test.gpu', {
    onSetup: ({ config }) => seen.push(`setup ${Buffer.from(config).includes('test.gpu')}`),
    onStart: ({ write }) => seen.push(`start ${write(encode({ track: { uuid: 1, name: 'gpu' } }))}`),
    async onStop({ write }) {
      if (!input.file) await sleep(50);
      seen.push(`stop ${write(instant('from onStop'))}`);
      stopped = true;
    },
  });
  dataSource('test.unwanted', { onStart: () => seen.push('unwanted') });
  seen.push(`before ${source.enabled} ${source.write(instant('too early'))}`);

  const session = new TracingSession(input.file && { file: input.file, dataSources: ['test.gpu'] }).start();
  say('attached');
  while (!source.enabled) await sleep(2);
  const whole = instant('x');
  const malformed = [
    whole.subarray(0, -1),
    Buffer.of(0, 0),
    Buffer.of(0x0b),
    Buffer.of(0x5a, 1, 0x80),
    Buffer.of(0x58, 1),
  ];
  malformed.push(Buffer.of(0x5a, 4, 0x22, 2, 0x32, 9), encode({ sequence: 1 }), Buffer.alloc(0), 'text', null);
  seen.push(`refused ${malformed.every((bytes) => !source.write(bytes))}`);
  source.write(instant('y'.repeat(100_000)));
  domain('sim').mark('annotation');
  say('written');

  if (input.file) session.stop();
  while (!stopped) await sleep(2);
  await sleep(1);
  return [...seen, `after ${source.enabled} ${source.write(whole)}`];
}

const input = { schema, protobufjs: join(projectRoot, 'node_modules/protobufjs') };

async function expectAllWell({ result, warnings }, file) {
  expect(result).toEqual([
    'before false false',
    'setup true',
    'start true',
    'refused true',
    'stop true',
    'after false false',
  ]);
  expect(warnings).toEqual([{ code: 'TRACEMARK_DATA_SOURCE', message: expect.stringContaining('well-formed') }]);
  expect((await eventsOf(file)).names).toEqual(['y'.repeat(100_000), 'annotation', 'from onStop']);
}

describe.skipIf(lacks('traced', 'perfetto', 'traceProcessor'))('a data source', () => {
  test('writes to a file session that names it', async () => {
    const run = await runProgram(writePackets, { input: { ...input, file: 'run.pftrace' } });
    await expectAllWell(run, join(run.folder, 'run.pftrace'));
  });

  test('writes to a system recording that enables it', async () => {
    const traced = await startTraced();
    const program = startProgram(writePackets, { input, env: traced.env });
    await program.printed('attached');
    const sources = ['track_event', 'test.gpu'].map((name) => `data_sources { config { name: "${name}" } }`);
    const recording = await traced.record(`buffers { size_kb: 4096 } ${sources.join(' ')}`);
    await program.printed('written');
    const file = await recording.stop();
    await expectAllWell(await program.finished, file);
  });

  test('delivers what it wrote in onStop, even if its thread ends at once', async () => {
    const traced = await startTraced();
    const program = ({ dataSource, input, now, require, say, TracingSession }) => {
      const Packet = require(input.protobufjs).parse(input.schema).root.lookupType('TracePacket');
      const encode = (packet) => Packet.encode(Packet.fromObject(packet)).finish();
      const alive = setInterval(() => {}, 1000);
      dataSource('test.gpu', {
        onStart: ({ write }) => (write(encode({ track: { uuid: 1, name: 'gpu' } })), say('started')),
        onStop({ write }) {
          write(encode({ timestamp: String(now()), trackEvent: { type: 3, trackUuid: 1, name: 'last' } }));
          clearInterval(alive);
          // It never says that it is done, so nothing wakes the background thread before the exit.
          return new Promise(() => {});
        },
      });
      new TracingSession().start();
    };
    const recording = await traced.record('buffers { size_kb: 4096 } data_sources { config { name: "test.gpu" } }');
    await startProgram(program, { input, env: traced.env }).printed('started');
    expect((await eventsOf(await recording.stop())).names).toEqual(['last']);
  });
});

test('a source may come late or from a worker, is stopped at exit, and its failures are warnings', async () => {
  const { stdout, warnings } = await runProgram(async ({ dataSource, once, say, TracingSession, worker }) => {
    new TracingSession({ file: 'run.pftrace', dataSources: ['late', 'on worker'] }).start();
    await once(
      worker(({ dataSource, say }) => say(`worker ${dataSource('on worker').enabled}`)),
      'exit',
    );
    dataSource('on worker');
    dataSource('late', { onStart: () => null.x, onStop: ({ write }) => say(`exit ${write(Buffer.of(0x40, 1))}`) });
  });
  expect(stdout).toBe('worker true\nexit true\n');
  expect(warnings).toEqual([{ code: 'TRACEMARK_DATA_SOURCE', message: expect.stringContaining('onStart') }]);
});
