// The parts of Perfetto's trace format that we read, as tags: a field's number and its wire type.

const varint = (field: number) => field << 3;
const fixed64 = (field: number) => (field << 3) | 1;
const bytes = (field: number) => (field << 3) | 2;

export const traceTag = { packet: bytes(1) } as const;

export const packetTag = {
  clockSnapshot: bytes(6),
  timestamp: varint(8),
  sequenceId: varint(10),
  trackEvent: bytes(11),
  internedData: bytes(12),
  sequenceFlags: varint(13),
  traceStats: bytes(35),
  previousPacketDropped: varint(42),
  compressedPackets: bytes(50),
  clockId: varint(58),
  defaults: bytes(59),
  trackDescriptor: bytes(60),
  machineId: varint(98),
} as const;

export const sequenceFlag = { stateCleared: 1, needsState: 2 } as const;

export const defaultsTag = { trackEvent: bytes(11), clockId: varint(58) } as const;

export const snapshotTag = { clock: bytes(1), primaryClock: varint(2) } as const;

export const clockTag = { id: varint(1), timestamp: varint(2), isIncremental: varint(3), unit: varint(4) } as const;

export const internedTag = { category: bytes(1), name: bytes(2), argName: bytes(3), argString: bytes(29) } as const;

export const internedEntryTag = { id: varint(1), text: bytes(2) } as const;

export const eventTag = {
  categoryId: varint(3),
  arg: bytes(4),
  type: varint(9),
  nameId: varint(10),
  trackUuid: varint(11),
  category: bytes(22),
  name: bytes(23),
  counterValue: varint(30),
  extraCounterUuid: varint(31),
  doubleCounterValue: fixed64(44),
  extraDoubleCounterUuid: varint(45),
  flowId: fixed64(47),
  endFlowId: fixed64(48),
} as const;

export const argTag = {
  nameId: varint(1),
  bool: varint(2),
  uint: varint(3),
  int: varint(4),
  double: fixed64(5),
  string: bytes(6),
  pointer: varint(7),
  name: bytes(10),
  dictionaryEntry: bytes(11),
  arrayItem: bytes(12),
  stringId: varint(17),
} as const;

export const trackTag = {
  uuid: varint(1),
  name: bytes(2),
  process: bytes(3),
  thread: bytes(4),
  parentUuid: varint(5),
  counter: bytes(8),
  staticName: bytes(10),
  description: bytes(14),
  mergeBehavior: varint(15),
  mergeKey: bytes(16),
  mergeKeyInteger: varint(17),
} as const;

export const processTag = { pid: varint(1), name: bytes(6), label: bytes(8) } as const;

export const threadTag = { pid: varint(1), tid: varint(2), name: bytes(5) } as const;

export const counterTag = {
  unit: varint(3),
  multiplier: varint(4),
  isIncremental: varint(5),
  unitName: bytes(6),
} as const;

export const traceStatsTag = { buffer: bytes(1) } as const;

/** Chunks overwritten, patches failed, ABI violations, chunks discarded and packets lost. */
export const bufferLossTags: readonly number[] = [3, 6, 9, 18, 19].map(varint);

/** Packet fields in which `traced` describes the recording or the writer. They hold no events. */
export const bookkeepingFields: ReadonlySet<number> = new Set([3, 33, 35, 36, 45, 46, 69, 72, 79, 87, 89, 124]);

export const kernelEventsField = 1;

/** What `traced_probes` writes. Its pids and times lie deep inside, in the kernel's own terms. */
export const systemDataFields: ReadonlyMap<number, string> = new Map([
  [kernelEventsField, 'kernel events'],
  [2, 'process lists'],
  [7, 'system statistics'],
  [9, 'process statistics'],
  [34, 'kernel events'],
  [66, 'CPU samples'],
  [67, 'system statistics'],
]);
