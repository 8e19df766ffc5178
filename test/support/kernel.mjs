// Kernel tracing of a test's own processes: a private mount of tracefs, an ftrace instance, and traced_probes on it.
import { existsSync, mkdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { start } from './program.mjs';
import { tools } from './tools.mjs';

const patience = { timeout: 20_000, interval: 10 };

export async function kernelTracing(traced) {
  const mount = 'mount -t tracefs nodev /sys/kernel/tracing && echo mounted && exec sleep 600';
  const namespace = start([tools.kernelTracing, '-m', 'sh', '-c', mount]);
  await namespace.printed('mounted');
  const name = `tracemark-test-${namespace.child.pid}`;
  const folder = `/proc/${namespace.child.pid}/root/sys/kernel/tracing/instances/${name}`;
  mkdirSync(folder);
  // Workers start after the recording does.
  writeFileSync(`${folder}/options/event-fork`, '1');

  const probes = start(['nsenter', '-m', '-t', String(namespace.child.pid), tools.tracedProbes], { env: traced.env });
  onTestFinished(async () => {
    probes.child.kill('SIGKILL');
    await probes.finished;
    await expect.poll(() => (rmdirSync(folder), existsSync(folder)), patience).toBe(false);
  });
  await expect.poll(async () => (await traced.perfetto('--query').finished).stdout, patience).toContain('linux.ftrace');

  return {
    marker: `${folder}/trace_marker`,
    /** Keeps a config's ftrace to this instance, and to one process and the threads that it starts. */
    confine(config, pid) {
      expect(config.match(/ftrace_config \{/g)).toHaveLength(1);
      return config.replace('ftrace_config {', `$& instance_name: "${name}" tids_to_trace: ${pid}`);
    },
    untilTracing: () =>
      expect
        .poll(
          () =>
            ['tracing_on', 'events/sched/sched_switch/enable'].map((file) => readFileSync(`${folder}/${file}`, 'utf8')),
          patience,
        )
        .toEqual(['1\n', '1\n']),
  };
}
