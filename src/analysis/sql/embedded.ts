import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { AnalysisError } from '../errors.js';
import type { Progress } from '../read/file.js';
import type { Reply, Request, Setup } from './embedded-worker.js';
import type { Engine, Table } from './engine.js';

/** SQLite, holding the core of Perfetto's tables. */
export class EmbeddedEngine implements Engine {
  warnings: string[] = [];
  private death: AnalysisError | undefined;
  private readonly worker: Worker;
  private pending: { resolve: (result: unknown) => void; reject: (error: Error) => void } | undefined;

  static async open(setup: Setup, onProgress?: Progress): Promise<Engine> {
    const engine = new EmbeddedEngine(setup, onProgress);
    try {
      engine.warnings = (await engine.nextResult()) as string[];
      return engine;
    } catch (error) {
      await engine.close();
      throw error;
    }
  }

  private constructor(setup: Setup, onProgress?: Progress) {
    // The host's flags and preloads, such as a test runner's, are not meant for this thread.
    this.worker = new Worker(join(__dirname, 'embedded-worker.js'), { workerData: setup, execArgv: [], env: {} });
    this.worker.on('message', (reply: Reply) => {
      if ('progress' in reply) onProgress?.(reply.progress);
      else if ('result' in reply) this.pending?.resolve(reply.result);
      else this.pending?.reject(new AnalysisError(reply.error.code, reply.error.message));
    });
    this.worker.on('error', (error) => this.die(error.message));
    this.worker.on('exit', () => this.die('it was closed'));
  }

  get isAlive(): boolean {
    return !this.death;
  }

  async query(sql: string, limit = Infinity): Promise<Table> {
    if (this.death) throw this.death;
    this.worker.postMessage({ sql, limit } satisfies Request);
    return (await this.nextResult()) as Table;
  }

  async close(): Promise<void> {
    this.worker.ref();
    await this.worker.terminate();
  }

  private async nextResult(): Promise<unknown> {
    this.worker.ref();
    try {
      return await new Promise((resolve, reject) => (this.pending = { resolve, reject }));
    } finally {
      this.worker.unref();
    }
  }

  private die(reason: string): void {
    this.death ??= new AnalysisError('ERR_TRACEMARK_ENGINE_DIED', `The embedded SQL engine stopped: ${reason}.`);
    this.pending?.reject(this.death);
  }
}
