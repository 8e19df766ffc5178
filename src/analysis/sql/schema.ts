// The core of Perfetto's tables. A column that we cannot fill is left out, so that asking for it is an error.

export const tablesSql = `
  pragma temp_store = memory;
  pragma journal_mode = memory;

  create table trace_bounds (start_ts integer, end_ts integer);
  create table process (
    upid integer primary key, id integer as (upid), pid integer, name text, arg_set_id integer
  );
  create table thread (
    utid integer primary key, id integer as (utid), tid integer, name text, upid integer, is_main_thread integer
  );
  create table _track (
    id integer primary key, name text, type text, parent_id integer, utid integer, upid integer,
    is_counter integer, unit text, description text
  );
  create table slice (
    id integer primary key, ts integer, dur integer, track_id integer, category text, name text, depth integer,
    parent_id integer, arg_set_id integer, cat text as (category), slice_id integer as (id)
  );
  create table counter (id integer primary key, ts integer, track_id integer, value real);
  create table flow (id integer primary key, slice_out integer, slice_in integer, trace_id integer);
  create table args (
    id integer primary key, arg_set_id integer, flat_key text, key text,
    int_value integer, string_value text, real_value real, value_type text,
    display_value text as (
      case value_type
        when 'string' then string_value
        when 'real' then real_value
        when 'bool' then iif(int_value, 'true', 'false')
        when 'uint' then printf('%llu', int_value)
        when 'pointer' then printf('0x%llx', int_value)
        else int_value
      end
    )
  );

  create view track as select id, name, type, parent_id from _track;
  create view thread_track as
    select id, name, type, parent_id, utid from _track where utid is not null and not is_counter;
  create view process_track as
    select id, name, type, parent_id, upid from _track where upid is not null and not is_counter;
  create view counter_track as
    select id, name, null as parent_id, type, unit, description from _track where is_counter;
  create view thread_counter_track as
    select id, name, type, parent_id, unit, description, utid from _track where utid is not null and is_counter;
  create view process_counter_track as
    select id, name, type, parent_id, unit, description, upid from _track where upid is not null and is_counter;

  -- As in trace processor, row 0 is the kernel's idle task.
  insert into process values (0, 0, null, null);
  insert into thread values (0, 0, 'swapper', 0, 1);`;

export const indexesSql = `
  create index _args_by_set on args (arg_set_id);
  create index _slice_by_parent on slice (parent_id) where parent_id is not null;`;
