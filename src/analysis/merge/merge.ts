import { AnalysisError } from '../errors.js';
import { fileIdentity, writeOutput } from '../output-file.js';
import { describeCutOff } from '../read/caveats.js';
import { clockId } from '../read/clocks.js';
import type { Progress } from '../read/file.js';
import { readPackets } from '../read/packets.js';
import { packetTag, snapshotTag } from '../read/tags.js';
import { Message, PacketWriter } from './bytes.js';
import { TakenIds, WriterIds } from './ids.js';
import { type Input, shareBoots } from './inputs.js';
import { clockReading, Rewriter } from './rewriter.js';

interface MergeOptions {
  compress: boolean;
  onWarning: (message: string) => void;
  onProgress?: Progress;
}

/** Writes one timeline, aligned by wall clock. Files are read one at a time, a chunk at a time. */
export async function merge(given: Input[], outputPath: string, options: MergeOptions): Promise<void> {
  const inputs = given.toSorted((a, b) => Number(a.startedAt - b.startedAt));
  const paths = inputs.map(({ file }) => file.path);
  assertDistinct(paths);
  shareBoots(inputs);
  // The clock of the host that has been up longest puts no event before zero.
  const bootedAt = inputs.reduce((least, input) => (input.bootedAt < least ? input.bootedAt : least), 2n ** 64n);
  const totalBytes = inputs.reduce((sum, { file }) => sum + file.size, 0);

  await writeOutput(outputPath, paths, async (write) => {
    const output = new PacketWriter(write, options.compress);
    const taken = new TakenIds();
    output.add(
      wallClockPacket(inputs[0]?.startedAt ?? bootedAt, bootedAt).integer(packetTag.sequenceId, ++taken.sequences),
    );
    const idsByWriter = new Map<string, WriterIds>();
    let doneBytes = 0;
    for (const input of inputs) {
      const { path, size } = input.file;
      const writer = JSON.stringify([input.host, String(input.bootedAt), input.writer]);
      const ids = idsByWriter.get(writer) ?? new WriterIds(taken);
      idsByWriter.set(writer, ids);

      const rewriter = new Rewriter(input.bootedAt - bootedAt, ids, output);
      const onProgress = (fraction: number) => options.onProgress?.((doneBytes + fraction * size) / totalBytes);
      const cutOff = await readPackets(input.file, rewriter.readPacket, { onProgress });
      doneBytes += size;
      if (cutOff) options.onWarning(`${path}: ${describeCutOff(cutOff)}`);
      if (rewriter.leftOut.size > 0) {
        options.onWarning(`${path}: Left out what cannot move to another clock: ${[...rewriter.leftOut].join(', ')}.`);
      }
    }
    output.flush();
  });
}

function assertDistinct(paths: string[]): void {
  const seen = new Set<string | undefined>();
  for (const path of paths) {
    const identity = fileIdentity(path);
    if (seen.has(identity)) throw new AnalysisError('ERR_TRACEMARK_ARGUMENT', `${path} is given twice.`);
    seen.add(identity);
  }
}

function wallClockPacket(wallTime: bigint, bootedAt: bigint): Message {
  const snapshot = new Message()
    .message(snapshotTag.clock, clockReading(clockId.boottime, BigInt.asUintN(64, wallTime - bootedAt)))
    .message(snapshotTag.clock, clockReading(clockId.realtime, wallTime))
    .integer(snapshotTag.primaryClock, clockId.boottime);
  return new Message().message(packetTag.clockSnapshot, snapshot);
}
