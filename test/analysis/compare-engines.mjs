import { expect } from 'vitest';
import { query } from '../support/trace-processor.mjs';
import { open } from './open.mjs';

// The engines may number rows differently, so rows are told by what they hold.
const slice = (name) => `${name}.ts || ' ' || ifnull(${name}.name, '')`;
const statements = {
  slices: `
    select s.ts, s.dur, s.name, s.category, s.cat, s.depth, ${slice('parent')} as parent, track.name as track, track.type,
      above.name as above, thread.tid, process.pid, extract_arg(s.arg_set_id, 'debug.payload') as payload
    from slice s left join slice parent on parent.id = s.parent_id
    join track on track.id = s.track_id left join track above on above.id = track.parent_id
    left join thread_track on thread_track.id = track.id left join thread using (utid)
    left join process_track on process_track.id = track.id left join process on process.upid = process_track.upid`,
  lanes: 'select name, type, count(*) as tracks from track where id in (select track_id from slice) group by 1, 2',
  args: `
    select ${slice('slice')} as slice, flat_key, key, int_value, string_value, real_value, value_type,
      iif(value_type = 'real', null, display_value) as shown
    from slice join args using (arg_set_id) where key glob 'debug.*'`,
  counters: `
    select ts, value, t.name, t.unit, t.type, t.description, thread.tid, process.pid
    from counter join counter_track t on t.id = track_id
    left join thread on thread.utid = (select utid from thread_counter_track where id = t.id)
    left join process on process.upid = (select upid from process_counter_track where id = t.id)`,
  flows: `
    select ${slice('a')} as source, ${slice('b')} as target, trace_id
    from flow join slice a on a.id = slice_out join slice b on b.id = slice_in`,
  threads: `
    select tid, thread.name, is_main_thread, pid, process.name as process,
      extract_arg(process.arg_set_id, 'chrome.process_label[0]') as label
    from thread join process using (upid) where utid in (select utid from thread_track)`,
};

const exact = (_key, value) => (typeof value === 'bigint' || Math.abs(value) === Infinity ? String(value) : value);
const canonical = (rows) => rows.map((row) => JSON.stringify(row, exact)).sort();

/** Holds the embedded engine to the real trace processor, and returns how many rows of each kind it compared. */
export async function compareEngines(file) {
  const expected = await query(file, ...Object.values(statements));
  const trace = await open(file, { engine: 'embedded' });
  const counts = {};
  for (const [index, [kind, sql]] of Object.entries(statements).entries()) {
    const rows = await trace.query(sql);
    expect(canonical(rows), kind).toEqual(canonical(expected[index]));
    counts[kind] = rows.length;
  }
  return { ...counts, warnings: trace.heard };
}
