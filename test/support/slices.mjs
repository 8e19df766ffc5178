// Common questions to trace processor.
import { queryClean } from './trace-processor.mjs';

const slicesSql = `select s.name, s.category, s.ts, s.dur, s.depth, s.track_id as track, t.name as thread,
    p.name as parent, extract_arg(s.arg_set_id, 'debug.payload') as payload,
    extract_arg(s.arg_set_id, 'debug.tracemark_continued') > 0 as continued
  from slice s left join thread_track tt on tt.id = s.track_id left join thread t using (utid)
    left join slice p on p.id = s.parent_id
  order by s.ts, s.depth, s.id`;

const countersSql = `select name, value from counter c join counter_track t on t.id = c.track_id order by ts, c.id`;

/** The slices and counter samples of a trace that must be clean, in order. `thread` is null off a thread's track. */
export async function eventsOf(file) {
  const [slices, samples] = await queryClean(file, slicesSql, countersSql);
  return { slices, samples, names: slices.map(({ name }) => name) };
}

/** Each slice's arguments, by slice name and then by key. */
export async function argsOf(file) {
  const [rows] = await queryClean(
    file,
    `select s.name, substr(key, 7) as key, value_type as type, coalesce(int_value, real_value, string_value) as value
     from slice s join args using (arg_set_id) where key glob 'debug.*'`,
  );
  const bySlice = {};
  for (const { name, key, type, value } of rows) (bySlice[name] ??= {})[key] = type === 'bool' ? value === 1 : value;
  return bySlice;
}

/** A counter's values in order. */
export const valuesOf = (samples, name) => samples.filter((sample) => sample.name === name).map(({ value }) => value);
