import { open, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { createGunzip } from 'node:zlib';
import { AnalysisError, messageOf, systemReason } from '../errors.js';

/** A file as it was when opened. Every pass reads `size` bytes, so all agree even if it is still growing. */
export interface TraceFile {
  /** As given, for messages. */
  readonly path: string;
  readonly absolutePath: string;
  readonly inode: number;
  readonly size: number;
}

export type Progress = (fraction: number) => void;

const chunkSize = 1 << 20;
// Deflate expands up to a thousandfold, so this bounds what one step holds in memory.
const gzipStepSize = 1 << 15;

const unreadable = (path: string, reason: string) =>
  new AnalysisError('ERR_TRACEMARK_FILE', `Cannot read ${path}: ${reason}.`);

export async function findTraceFile(path: string): Promise<TraceFile> {
  const info = await stat(path).catch((error: unknown) => {
    throw unreadable(path, systemReason(error));
  });
  if (info.isDirectory()) throw unreadable(path, 'it is a folder');
  if (!info.isFile()) throw unreadable(path, 'it is a pipe or a device. Save the trace to a file first');
  if (info.size === 0)
    throw new AnalysisError('ERR_TRACEMARK_EMPTY_TRACE', `${path} is empty: nothing was written to it.`);
  return { path, absolutePath: resolve(path), inode: info.ino, size: info.size };
}

/** A file's bytes, unzipped if need be. A chunk is valid only until the next is asked for. */
export class FileChunks {
  /** Set after the last chunk, if the gzip stream stopped short. */
  isCutOff = false;

  constructor(
    private readonly file: TraceFile,
    private readonly onProgress?: Progress,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    let unzipper: Unzipper | null | undefined;
    try {
      for await (const chunk of this.storedChunks()) {
        if (unzipper === undefined) unzipper = chunk[0] === 0x1f && chunk[1] === 0x8b ? new Unzipper(this.file) : null;
        if (!unzipper) yield chunk;
        for (let start = 0; unzipper && start < chunk.length; start += gzipStepSize) {
          yield* await unzipper.write(chunk.subarray(start, start + gzipStepSize));
        }
      }
      if (unzipper) this.isCutOff = !(await unzipper.end());
    } finally {
      unzipper?.close();
    }
  }

  private async *storedChunks(): AsyncGenerator<Buffer> {
    const { path, absolutePath, inode, size } = this.file;
    const fail = (error: unknown): never => {
      throw unreadable(path, systemReason(error));
    };
    const handle = await open(absolutePath).catch(fail);
    try {
      if ((await handle.stat()).ino !== inode) throw unreadable(path, 'it has been replaced since it was opened');
      const buffer = Buffer.allocUnsafe(Math.min(size, chunkSize));
      for (let position = 0; position < size;) {
        const wanted = Math.min(buffer.length, size - position);
        const { bytesRead } = await handle.read(buffer, 0, wanted, position).catch(fail);
        if (bytesRead === 0) throw unreadable(path, 'it has shrunk since it was opened');
        position += bytesRead;
        yield buffer.subarray(0, bytesRead);
        this.onProgress?.(position / size);
      }
    } finally {
      await handle.close();
    }
  }
}

/** Drives zlib a step at a time, because a piped stream throws away its last output when the input is cut off. */
class Unzipper {
  private readonly stream = createGunzip({ chunkSize: 1 << 18 });
  private readonly output: Buffer[] = [];
  private settle: (error?: NodeJS.ErrnoException | null) => void = () => undefined;

  constructor(private readonly file: TraceFile) {
    this.stream.on('data', (bytes: Buffer) => this.output.push(bytes));
    this.stream.on('error', (error) => this.settle(error));
  }

  async write(bytes: Buffer): Promise<Buffer[]> {
    const error = await this.step((done) => this.stream.write(bytes, done));
    if (error) throw this.damage(error);
    return this.output.splice(0);
  }

  /** Whether the stream was whole. */
  async end(): Promise<boolean> {
    if (this.stream.readableEnded) return true;
    const error = await this.step((done) => this.stream.once('end', done).end());
    if (error && error.code !== 'Z_BUF_ERROR') throw this.damage(error);
    return !error;
  }

  close(): void {
    this.stream.destroy();
  }

  private step(start: (done: (error?: Error | null) => void) => unknown) {
    return new Promise<NodeJS.ErrnoException | null | undefined>((resolve) => {
      this.settle = resolve;
      start(resolve);
    });
  }

  private damage(error: unknown) {
    const message = `${this.file.path} is corrupt: its gzip data is damaged (${messageOf(error)}).`;
    return new AnalysisError('ERR_TRACEMARK_CORRUPT_TRACE', message);
  }
}
