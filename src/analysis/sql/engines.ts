import { AnalysisError, hasCode } from '../errors.js';
import { findTraceProcessor, howToGetTraceProcessor } from '../executables.js';
import { describeLoss, lossCounterNames } from '../read/caveats.js';
import type { TraceFile } from '../read/file.js';
import type { OpenOptions } from '../types.js';
import { type Engine, type Table, toObjects } from './engine.js';
import { isSelect, splitStatements } from './statements.js';

interface QueryLimits {
  rows?: number;
  /** The engine is stopped after this long, and the next query starts it afresh. Loading does not count. */
  milliseconds?: number;
}

const lossSql = `
  select name, max(value) as max from counter_track join counter on track_id = counter_track.id
  where name in (${lossCounterNames.map((name) => `'${name}'`).join()}) group by track_id`;

const mayBePerfettoSql = /no such (table|column|function|module)|syntax error|unrecognized token/;

/** Starts SQL engines when they are needed, chooses between them, and replaces one that died. */
export class Engines {
  private usesPerfetto: boolean;
  private isClosed = false;
  private embeddedEngine: Promise<Engine> | undefined;
  private perfettoEngine: Promise<Engine> | undefined;
  /** The scripts that defined something, and how many of them each engine has run. */
  private readonly definitions: string[] = [];
  private readonly definitionsRun = new WeakMap<Engine, number>();
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly file: TraceFile,
    private readonly options: OpenOptions,
    private readonly warn: (message: string) => void,
  ) {
    this.usesPerfetto = options.engine === 'perfetto';
  }

  get canUsePerfetto(): boolean {
    return this.options.engine !== 'embedded' && findTraceProcessor() !== undefined;
  }

  /** Says why trace processor is not stepping in. */
  get advice(): string {
    return this.options.engine === 'embedded' ? "That takes the engine 'perfetto'." : howToGetTraceProcessor;
  }

  query(sql: string, limits: QueryLimits = {}): Promise<Table> {
    const result = this.last.then(() => this.choose(sql, limits));
    this.last = result.catch(() => undefined);
    return result;
  }

  perfetto(): Promise<Engine> {
    return (this.perfettoEngine = this.revive(this.perfettoEngine, async () => {
      const executable = findTraceProcessor();
      if (!executable)
        throw new AnalysisError('ERR_TRACEMARK_UNAVAILABLE', `Trace processor is missing. ${this.advice}`);
      const { PerfettoEngine } = await import('./perfetto.js');
      return PerfettoEngine.open(executable, this.file, this.options.onProgress);
    }));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const close = async (engine?: Promise<Engine>) => (await engine?.catch(() => undefined))?.close();
    await Promise.all([close(this.embeddedEngine), close(this.perfettoEngine)]);
  }

  private embedded(): Promise<Engine> {
    return (this.embeddedEngine = this.revive(this.embeddedEngine, async () => {
      const { EmbeddedEngine } = await import('./embedded.js');
      return EmbeddedEngine.open({ file: this.file, needsWhole: this.canUsePerfetto }, this.options.onProgress);
    }));
  }

  private async revive(current: Promise<Engine> | undefined, start: () => Promise<Engine>): Promise<Engine> {
    const engine = await current?.catch(() => undefined);
    if (engine?.isAlive) return engine;
    if (this.isClosed) throw new AnalysisError('ERR_TRACEMARK_STATE', 'The trace is closed.');
    return start();
  }

  private async choose(sql: string, limits: QueryLimits): Promise<Table> {
    if (splitStatements(sql).length === 0) throw new AnalysisError('ERR_TRACEMARK_SQL', 'The SQL holds no statement.');
    if (!this.usesPerfetto) {
      try {
        return await this.run(await this.embedded(), sql, limits);
      } catch (error) {
        const cannotLoad = hasCode(error, 'ERR_TRACEMARK_FOREIGN_TRACE', 'ERR_TRACEMARK_TRACE_TOO_LARGE');
        if (!cannotLoad && !(hasCode(error, 'ERR_TRACEMARK_SQL') && mayBePerfettoSql.test(error.message))) throw error;
        if (!this.canUsePerfetto) throw new AnalysisError(error.code, `${error.message}\n${this.adviceOn(error)}`);
        this.usesPerfetto = cannotLoad;
      }
    }
    const table = await this.run(await this.perfetto(), sql, limits);
    // The engines number their rows differently, so there is no going back.
    this.usesPerfetto = true;
    await (await this.embeddedEngine?.catch(() => undefined))?.close();
    return table;
  }

  adviceOn({ code }: AnalysisError): string {
    if (code === 'ERR_TRACEMARK_SQL')
      return `If that is no typo: trace processor has more tables, and all of PerfettoSQL. ${this.advice}`;
    if (code === 'ERR_TRACEMARK_FOREIGN_TRACE')
      return `Trace processor reads several other trace formats. ${this.advice}`;
    return `Trace processor holds more. ${this.advice}`;
  }

  private async run(engine: Engine, sql: string, { rows, milliseconds }: QueryLimits): Promise<Table> {
    if (!this.definitionsRun.has(engine)) {
      const peaks = toObjects<{ name: string; max: number }>(await engine.query(lossSql));
      [...describeLoss(peaks), ...engine.warnings].forEach((message) => this.warn(message));
    }
    for (const earlier of this.definitions.slice(this.definitionsRun.get(engine))) {
      // Should one fail on this engine, the query that needs it will say what is missing.
      await engine.query(earlier, 0).catch(() => undefined);
    }
    this.definitionsRun.set(engine, this.definitions.length);

    const deadline = milliseconds === undefined ? undefined : AbortSignal.timeout(milliseconds);
    const stop = () => void engine.close();
    deadline?.addEventListener('abort', stop);
    try {
      const table = await engine.query(sql, rows);
      if (!splitStatements(sql).every(isSelect)) this.definitionsRun.set(engine, this.definitions.push(sql));
      return table;
    } catch (error) {
      if (!deadline?.aborted) throw error;
      throw new AnalysisError('ERR_TRACEMARK_TIMEOUT', `The query was stopped after ${(milliseconds ?? 0) / 1000} s.`);
    } finally {
      deadline?.removeEventListener('abort', stop);
    }
  }
}
