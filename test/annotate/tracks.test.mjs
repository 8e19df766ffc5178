import { hostname } from 'node:os';
import { describe, expect, test } from 'vitest';
import { recordProgram } from '../support/program.mjs';
import { lacks } from '../support/tools.mjs';
import { queryClean } from '../support/trace-processor.mjs';

describe.skipIf(lacks('traceProcessor'))('tracks', () => {
  test('form trees, with order and merging', async () => {
    const { file } = await recordProgram(({ domain }) => {
      const gpu = domain('gpu');
      const parent = gpu.track('device');
      const tracks = {
        'on parent': parent,
        second: gpu.track('stream', { parent, order: 2 }),
        'same row': gpu.track('stream', { parent, order: 2 }),
        first: gpu.track('copies', { parent, order: -1 }),
        apart: gpu.track('stream', { parent, merge: false }),
        'apart too': gpu.track('stream', { parent, merge: false }),
        keyed: gpu.track('queue', { parent, merge: 'queues' }),
        'same key': gpu.track('other queue', { parent, merge: 'queues' }),
      };
      for (const [name, track] of Object.entries(tracks)) {
        gpu.start(name, { track }).end();
        track.mark(name);
      }
    });
    const [rows] = await queryClean(
      file,
      `select s.name, t.id, t.name as track, p.name as parent, g.name as grandparent,
         extract_arg(t.source_arg_set_id, 'sibling_order_rank') as rank,
         extract_arg(p.source_arg_set_id, 'child_ordering') as ordering, count(*) as events
       from slice s join track t on t.id = s.track_id join track p on p.id = t.parent_id
         left join track g on g.id = p.parent_id group by s.name, t.id`,
    );
    const on = Object.fromEntries(rows.map((row) => [row.name, row]));
    expect(rows.map(({ events }) => events)).toEqual(Array(8).fill(2));
    expect(on['on parent']).toMatchObject({ track: 'device', parent: 'gpu' });
    expect(on.first).toMatchObject({
      track: 'copies',
      parent: 'device',
      grandparent: 'gpu',
      rank: -1,
      ordering: 'explicit',
    });
    expect(on.second).toMatchObject({ track: 'stream', rank: 2, id: on['same row'].id });
    expect(on.keyed.id).toBe(on['same key'].id);
    expect(new Set([on.second.id, on.apart.id, on['apart too'].id]).size).toBe(3);
  });

  test("name the process and its threads, with the kernel's ids, and flows cross between them", async () => {
    const { file, result } = await recordProgram(async ({ domain, flowId, once, worker }) => {
      const flow = flowId();
      domain('sim').mark('send', { flow });
      const receive = ({ domain, input, parent, require, setThreadName }) => {
        domain('sim').run('receive', () => {}, { flow: [input] });
        setThreadName('solver');
        parent.postMessage(Number(require('node:fs').readlinkSync('/proc/thread-self').split('/').pop()));
      };
      const [tid] = await once(worker(receive, flow), 'message');
      domain('sim').start('done', { endFlow: flow }).end();
      return { pid: process.pid, tid };
    });
    const [threads, flows, labels] = await queryClean(
      file,
      `select p.name as process, pid, t.name, tid from thread t join process p using (upid) where tid != 0 order by tid`,
      `select o.name || ' > ' || i.name as flow from flow join slice o on o.id = slice_out join slice i on i.id = slice_in`,
      `select string_value as label from process join args using (arg_set_id) where flat_key glob '*label*'`,
    );
    const { pid, tid } = result;
    expect(threads).toEqual([
      { process: 'node program.cjs', pid, name: 'main', tid: pid },
      { process: 'node program.cjs', pid, name: 'solver', tid },
    ]);
    expect(flows).toEqual([{ flow: 'send > receive' }, { flow: 'receive > done' }]);
    expect(labels).toEqual([{ label: `host=${hostname()}` }]);
  });

  test.each([{}, { TRACEMARK_CLOCK: 'system' }])(
    'relate their times to wall time and hrtime, under %o',
    async (env) => {
      const { file, result } = await recordProgram(
        ({ domain }) => {
          const read = () => ({ wall: Date.now(), hrtime: process.hrtime.bigint() });
          return [read(), domain('sim').mark('here'), read()];
        },
        { env },
      );
      const [[{ wall, hrtime }]] = await queryClean(
        file,
        `select to_realtime(ts) / 1000000 as wall, to_monotonic(ts) as hrtime from slice`,
      );
      const [before, , after] = result;
      expect([wall >= before.wall, wall <= after.wall]).toEqual([true, true]);
      expect([hrtime > before.hrtime - 10_000, hrtime - 10_000 < after.hrtime]).toEqual([true, true]);
    },
  );
});
