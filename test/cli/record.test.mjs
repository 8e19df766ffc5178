import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { byName, statsOf } from '../analysis/open.mjs';
import { temporaryFolder } from '../support/files.mjs';
import { writeProgram } from '../support/program.mjs';
import { lacks } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';
import { failure, lacksTerminal, startOnTerminal, startTracemark, tracemark } from './command.mjs';

function startRecording(body, { flags = [], args = [], env, launch = startTracemark } = {}) {
  const cwd = temporaryFolder();
  const running = launch(['record', ...flags, '--', process.execPath, writeProgram(body), ...args], { cwd, env });
  const file = join(cwd, 'trace.pftrace');
  return { ...running, finished: running.finished.then((ended) => ({ ...ended, cwd, file })) };
}
const record = (body, options) => startRecording(body, options).finished;
const oneRange = ({ domain }) => domain('sim').run('step', () => undefined);

describe('record', () => {
  it('passes on arguments, standard streams and the exit code, and prints the summary beside them', async () => {
    const args = ['--help', '-o', 'a b', '$HOME', '', '*'];
    const running = startRecording(
      ({ domain, require }) => {
        const input = domain('sim').run('read', () => require('node:fs').readFileSync(0, 'utf8'));
        console.log(JSON.stringify([input, ...process.argv.slice(2)]));
        console.error('from the program');
        process.exitCode = 42;
      },
      { args },
    );
    running.child.stdin.end('typed');
    const { code, stdout, stderr, cwd } = await running.finished;
    expect([code, JSON.parse(stdout)]).toEqual([42, ['typed', ...args]]);
    expect(stderr).toMatch(/^from the program\n\ntrace.pftrace: 1 range over .*\n\nrange .*\nread +sim +1 /);
    expect(readdirSync(cwd)).toEqual(['trace.pftrace']);
  });

  it.skipIf(lacks('traceProcessor'))('joins Node children into one clean trace, in true order', async () => {
    const program = ({ domain, require }) => {
      const { execSync } = require('node:child_process');
      const depth = Number(process.argv[2] ?? 0);
      const child = `cd / && "${process.execPath}" "${process.argv[1]}" ${depth + 1}`;
      domain('sim').run(`depth ${depth}`, () => depth < 2 && execSync(child));
    };
    const { cwd, stderr } = await record(program, { flags: ['--compress', '-o', 'new folder/100%%.pftrace'] });
    expect(stderr).toContain('on 3 threads in 3 processes');
    expect(readdirSync(join(cwd, 'new folder'))).toEqual(['100%.pftrace']);
    const [slices] = await queryClean(
      join(cwd, 'new folder/100%.pftrace'),
      'select name, ts - trace_start() as start, trace_end() - ts - dur as rest from slice order by ts',
    );
    expect(slices.map(({ name }) => name)).toEqual(['depth 0', 'depth 1', 'depth 2']);
    expect(slices[2].rest).toBeGreaterThan(slices[1].rest);
  });

  it('hands on --filter, --ring and --compress, over the options it inherits', async () => {
    const program = ({ domain }) => {
      domain('net').run('send', () => undefined);
      for (let i = 0; i < 200_000; i++) domain('sim').run('step', () => undefined);
    };
    const plain = await record(program, { flags: ['--filter', 'sim'] });
    const packed = await record(program, { flags: ['--compress'] });
    const ring = await record(program, { flags: ['--ring'], env: { TRACEMARK_OPTIONS: '{"bufferSizeMb":1}' } });
    expect(Object.keys(byName((await statsOf(plain.file)).ranges))).toEqual(['step']);
    expect(Object.keys(byName((await statsOf(packed.file)).ranges))).toEqual(['step', 'send']);
    expect(statSync(packed.file).size).toBeLessThan(statSync(plain.file).size / 2);
    expect(ring.stderr).toMatch(/warning: The ring buffer overwrote [\d,]+ older events/);
  });

  it('preloads the package for --runtime and the captures, into a program that never imports it', async () => {
    const cwd = temporaryFolder();
    const source = 'performance.mark("hello"); console.log(process.title, process.env.TRACEMARK_OPTIONS)';
    const args = ['record', '--runtime', '--capture-nvtx', '--capture-roctx', process.execPath, '-e', source];
    const { stdout, stderr } = await tracemark(args, { cwd, env: { NODE_OPTIONS: '--title=kept' } });
    expect(stdout).toBe('kept {"runtime":true,"captureNvtx":true,"captureRoctx":true}\n');
    expect(stderr).toMatch(/^resident memory .*^hello +node.performance +1$/ms);
  });

  it.skipIf(process.platform !== 'linux')('warns of a child that outlives the command', async () => {
    const { stdout, stderr } = await record(async ({ once, require }) => {
      if (process.send) return void (process.send('up'), setTimeout(() => undefined, 5000));
      const child = require('node:child_process').fork(process.argv[1], { stdio: 'ignore' });
      await once(child, 'message');
      process.stdout.write(String(child.pid), () => process.exit());
    });
    process.kill(Number(stdout), 'SIGKILL');
    expect(stderr).toContain(`Process ${stdout} is still running`);
  });

  const waiting = ({ domain, say }) => {
    domain('sim').run('step', () => undefined);
    domain('sim').push('waiting');
    say('ready');
    setTimeout(() => undefined, 60_000);
  };

  it.each(['SIGINT', 'SIGTERM', 'SIGHUP'])('passes on %s, prints the summary, and ends by it too', async (signal) => {
    const running = startRecording(waiting);
    await running.printed('ready');
    running.child.kill(signal);
    expect(await running.finished).toMatchObject({ signal, stderr: expect.stringContaining('1 unfinished range') });
  });

  it('leaves a signal that the program handles to the program', async () => {
    const running = startRecording(({ domain, say }) => {
      const timer = setTimeout(() => undefined, 60_000);
      process.on('SIGUSR2', () => domain('sim').run('checkpoint', () => clearTimeout(timer)));
      say('ready');
    });
    await running.printed('ready');
    running.child.kill('SIGUSR2');
    expect(await running.finished).toMatchObject({ code: 0, stderr: expect.stringContaining('checkpoint') });
  });

  it.skipIf(lacksTerminal)('delivers one Ctrl-C once, and lends the command its terminal', async () => {
    const program = ({ domain, say }) => {
      const timer = setTimeout(() => undefined, 60_000);
      process.on('SIGINT', () => {
        domain('sim').mark('interrupt');
        setTimeout(() => clearTimeout(timer), 300);
      });
      say(`terminal: ${process.stdout.isTTY}`);
    };
    const running = startRecording(program, { launch: startOnTerminal });
    await running.printed('terminal: true');
    running.child.stdin.write('\x03');
    expect((await statsOf((await running.finished).file)).marks).toMatchObject([{ name: 'interrupt', count: 1 }]);
  });

  it('keeps what a killed program wrote', async () => {
    const { signal, stderr } = await record(async ({ domain, sleep }) => {
      domain('sim').run('step', () => undefined);
      await sleep(500);
      process.kill(process.pid, 'SIGKILL');
    });
    expect([signal, stderr]).toEqual(['SIGKILL', expect.stringMatching(/^step +sim +1 /m)]);
  });

  it('says why a run may have recorded nothing', async () => {
    const cwd = temporaryFolder();
    writeFileSync(join(cwd, 'trace.pftrace'), 'earlier');
    const { code, stderr } = await tracemark(['record', 'true'], { cwd });
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/Nothing was recorded.*imports tracemark.*from an earlier run/s),
    ]);
    expect((await record(oneRange, { env: { TRACEMARK: '0' } })).stderr).toContain('TRACEMARK=0 is set');
    expect((await record(oneRange, { flags: ['--filter', 'smi'] })).stderr).toContain(
      'The filter "smi" may match none',
    );
  });

  it('fails as a shell does on a command that cannot run, and before running it on a bad option', async () => {
    const cwd = temporaryFolder();
    writeFileSync(join(cwd, 'app.js'), '');
    expect(await tracemark(['record', 'no-such-command'], { cwd })).toMatchObject({ code: 127 });
    expect(await tracemark(['record', './app.js'], { cwd })).toMatchObject({
      code: 126,
      stderr: expect.stringContaining('Try: node ./app.js'),
    });
    expect(readdirSync(cwd)).toEqual(['app.js']);
    mkdirSync(join(cwd, 'folder'));
    for (const output of ['folder', 'new-folder/', 'app.js/trace']) {
      expect(await failure(['record', '-o', output, 'touch', 'ran'], { cwd })).toContain(`Cannot write ${output}`);
    }
    expect(await failure(['record', '-o', 'app.js', 'node', './app.js'], { cwd })).toContain('it is also an input');
    expect(await failure(['record', '--filter', 'a*b', 'touch', 'ran'], { cwd })).toContain('"a*b"');
    expect(existsSync(join(cwd, 'ran'))).toBe(false);
  });
});
