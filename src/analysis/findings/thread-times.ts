import { describeProcess, describeThread } from '../read/model.js';
import { type Engine, toObjects } from '../sql/engine.js';
import { readIdentities } from '../sql/perfetto-source.js';
import type { Answer, ThreadTime } from '../types.js';
import { answer, lacking } from './rows.js';

export const noSchedulerEvents = 'The trace has no scheduler events. Record with `tracemark record --system`.';

// A state that is still going on when the trace ends has a duration of -1.
const untilEnd = 'iif(dur < 0, trace_end() - ts, dur)';

const timesSql = `
  drop table if exists _tracemark_states_in_ranges;
  create or replace perfetto view _tracemark_states as
    select ts, ${untilEnd} as dur, utid,
      case when state = 'Running' then 'running' when state in ('R', 'R+') then 'runnable' else 'blocked' end as kind
    from thread_state where state not in ('X', 'Z', 'x') and utid != 0;
  create or replace perfetto view _tracemark_ranges as
    select ts, ${untilEnd} as dur, utid from slice join thread_track on thread_track.id = track_id
    where depth = 0 and dur != 0 and thread_track.name is null;
  create virtual table _tracemark_states_in_ranges
    using span_join(_tracemark_states partitioned utid, _tracemark_ranges partitioned utid);

  with times as (
    select utid, kind, dur, 0 as inside from _tracemark_states
    union all select utid, kind, 0, dur from _tracemark_states_in_ranges
  )
  select utid,
    sum(dur * (kind = 'running')) as running,
    sum(dur * (kind = 'runnable')) as runnable,
    sum(dur * (kind = 'blocked')) as blocked,
    sum(inside) as inRanges,
    sum(inside * (kind = 'runnable')) as runnableInRanges,
    sum(inside * (kind = 'blocked')) as blockedInRanges
  from times group by utid having sum(dur) > 0
  order by inRanges > 0 desc, running desc`;

type Times = Omit<ThreadTime, 'process' | 'thread' | 'cpuUse'> & { utid: number };

/** Threads with ranges come first, since a system trace also holds everyone else's. */
export async function threadTimes(perfetto: Engine, limit: number): Promise<Answer<ThreadTime>> {
  const times = toObjects<Times>(await perfetto.query(timesSql));
  if (times.length === 0) return lacking(noSchedulerEvents);
  const { threads } = await readIdentities(perfetto);
  const rows = times.map(({ utid, running, runnable, blocked, ...inRanges }) => {
    const thread = threads.get(utid) ?? null;
    return {
      process: describeProcess(thread?.process ?? null),
      thread: describeThread(thread),
      running,
      runnable,
      blocked,
      cpuUse: running / (running + runnable + blocked),
      ...inRanges,
    };
  });
  return answer(rows, limit);
}
