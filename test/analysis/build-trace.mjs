// Builds traces that tracemark itself would never write: other producers' habits, and damage.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { temporaryFolder } from '../support/files.mjs';

const { root } = protobuf.parse(`
  edition = "2023";
  option features.repeated_field_encoding = EXPANDED;
  message Trace { repeated Packet packet = 1; }
  message Packet {
    bytes ftrace_events = 1; Snapshot snapshot = 6; uint64 timestamp = 8; uint32 sequence = 10; Event event = 11;
    Interned interned = 12; uint32 flags = 13; bool previous_dropped = 42; bytes compressed = 50; uint32 clock = 58;
    Defaults defaults = 59; Track track = 60; uint32 machine = 98; bytes custom = 900;
  }
  message Snapshot { repeated Clock clocks = 1; uint32 primary = 2; }
  message Clock { uint32 id = 1; uint64 timestamp = 2; bool incremental = 3; uint64 unit = 4; }
  message Defaults { Event event = 11; uint32 clock = 58; }
  message Interned { repeated Text categories = 1; repeated Text names = 2; repeated Text keys = 3; repeated Text strings = 29; }
  message Text { uint64 iid = 1; string text = 2; }
  message Event {
    repeated uint64 category_iids = 3; repeated Arg args = 4; bytes legacy = 6; uint32 type = 9; uint64 name_iid = 10;
    uint64 track = 11; repeated int64 extra_values = 12; repeated string categories = 22; string name = 23;
    int64 value = 30; repeated uint64 extra_tracks = 31; double real_value = 44;
    repeated fixed64 flows = 47; repeated fixed64 end_flows = 48;
  }
  message Arg {
    uint64 name_iid = 1; bool flag = 2; uint64 uint = 3; int64 int = 4; double real = 5; string text = 6;
    uint64 pointer = 7; string name = 10; repeated Arg entries = 11; repeated Arg items = 12; uint64 text_iid = 17;
  }
  message Track {
    uint64 uuid = 1; string name = 2; Process process = 3; Thread thread = 4; uint64 parent = 5; Counter counter = 8;
    string description = 14; uint32 merge = 15; string merge_key = 16;
  }
  message Process { int32 pid = 1; repeated string cmdline = 2; string name = 6; repeated string labels = 8; }
  message Thread { int32 pid = 1; int64 tid = 2; string name = 5; }
  message Counter { uint32 unit = 3; int64 multiplier = 4; bool incremental = 5; string unit_name = 6; }
`);
const Trace = root.lookupType('Trace');

export const encode = (packets) =>
  Buffer.from(Trace.encode(Trace.fromObject({ packet: packets.map((each) => ({ sequence: 1, ...each })) })).finish());

export function save(bytes, name = 'built.pftrace') {
  const file = join(temporaryFolder(), name);
  writeFileSync(file, bytes);
  return file;
}

export const buildTrace = (packets) => save(encode(packets));

const event = (type, track, timestamp, fields) => ({ timestamp, event: { type, track, ...fields } });
export const begin = (track, timestamp, name, fields) => event(1, track, timestamp, { name, ...fields });
export const end = (track, timestamp, fields) => event(2, track, timestamp, fields);
export const mark = (track, timestamp, name, fields) => event(3, track, timestamp, { name, ...fields });
export const sample = (track, timestamp, value) => event(4, track, timestamp, { value });

/** A process on track 1, with its main thread on track 2. */
export const oneThread = [
  { flags: 1, track: { uuid: 1, process: { pid: 10, name: 'app' } } },
  { track: { uuid: 2, thread: { pid: 10, tid: 10, name: 'main' } } },
];
