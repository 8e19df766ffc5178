// Perfetto's messages in protobufjs, as far as the tests need them. Checks with this run where the real tools are missing.
import { readFileSync } from 'node:fs';
import protobuf from 'protobufjs';

export const schema = `syntax = "proto2";
  message Trace { repeated TracePacket packet = 1; }
  message TracePacket {
    optional ClockSnapshot clock_snapshot = 6; optional uint64 timestamp = 8; optional uint32 sequence = 10;
    optional TrackEvent track_event = 11; optional InternedData interned = 12; optional uint32 flags = 13;
    optional bytes compressed = 50; optional TrackDescriptor track = 60;
  }
  message ClockSnapshot { repeated Clock clocks = 1; optional uint32 primary = 2; }
  message Clock { optional uint32 id = 1; optional uint64 timestamp = 2; optional bool incremental = 3; }
  message TrackEvent {
    repeated uint64 category_iids = 3; optional int32 type = 9; optional uint64 name_iid = 10;
    optional uint64 track_uuid = 11; optional string name = 23; optional int64 counter_value = 30;
  }
  message InternedData { repeated Interned categories = 1; repeated Interned names = 2; }
  message Interned { optional uint64 iid = 1; optional string text = 2; }
  message TrackDescriptor { optional uint64 uuid = 1; optional string name = 2; optional Process process = 3; }
  message Process { optional int32 pid = 1; repeated string labels = 8; }
  message ServiceState { repeated ServiceSource sources = 2; }
  message ServiceSource { optional SourceDescriptor descriptor = 1; }
  message SourceDescriptor { optional string name = 1; optional TrackEventDescriptor track_event = 6; }
  message TrackEventDescriptor { repeated Category categories = 1; }
  message Category { optional string name = 1; optional string description = 2; repeated string tags = 3; }`;

const { root } = protobuf.parse(schema);

export function decode(typeName, bytes) {
  const type = root.lookupType(typeName);
  return type.toObject(type.decode(bytes), { longs: Number });
}

export const packetsOf = (file) => decode('Trace', readFileSync(file)).packet;
