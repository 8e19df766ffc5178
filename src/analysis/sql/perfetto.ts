import { AnalysisError, hasCode } from '../errors.js';
import { describeCutOff } from '../read/caveats.js';
import { FileChunks, type Progress, type TraceFile } from '../read/file.js';
import { readPackets } from '../read/packets.js';
import { joinHalves } from '../read/wire.js';
import type { SqlValue } from '../types.js';
import type { Engine, Table } from './engine.js';
import { type Batch, method, RpcChannel, type RpcRequest } from './rpc.js';

// Trace processor files some real faults under "info".
const faultsSql = `
  select name, sum(value) from stats
  where value > 0 and (severity in ('error', 'data_loss') or name glob 'track_event_*_errors'
    or name glob '*_incremental_state_invalid' or name glob 'traced_buf_chunks_[do]*')
  group by name`;

/** Perfetto's own trace processor. */
export class PerfettoEngine implements Engine {
  readonly warnings: string[] = [];
  /** The tail of the queue of queries. */
  private last: Promise<unknown> = Promise.resolve();

  private constructor(private readonly channel: RpcChannel) {}

  static async open(executable: string, file: TraceFile, onProgress?: Progress): Promise<Engine> {
    const engine = new PerfettoEngine(new RpcChannel(executable));
    try {
      await engine.load(file, onProgress);
      return engine;
    } catch (error) {
      await engine.close();
      throw error;
    }
  }

  get isAlive(): boolean {
    return this.channel.isAlive;
  }

  query(sql: string, limit = Infinity): Promise<Table> {
    const result = this.last.then(() => this.run(sql, limit));
    this.last = result.catch(() => undefined);
    return result;
  }

  close(): Promise<void> {
    return this.channel.close();
  }

  private async run(sql: string, limit: number): Promise<Table> {
    const table: Table = { columns: [], rows: [], isTruncated: false };
    let error = '';
    await this.channel.call({ request: method.query, query: { sql } }, ({ queryResult }) => {
      if (!queryResult) return false;
      if (queryResult.columns.length > 0) table.columns = distinctNames(queryResult.columns);
      error ||= queryResult.error;
      for (const batch of queryResult.batches) if (!table.isTruncated) addRows(table, batch, limit);
      return queryResult.batches.some(({ isLast }) => isLast);
    });
    if (error) throw new AnalysisError('ERR_TRACEMARK_SQL', error.trim());
    return table;
  }

  private async load(file: TraceFile, onProgress?: Progress): Promise<void> {
    // Trace processor says nothing about a file that is cut off, and little about one that it cannot read.
    let diagnosis: AnalysisError | undefined;
    const cutOff = await readPackets(file, () => undefined).catch((error: unknown) => {
      if (!hasCode(error, 'ERR_TRACEMARK_FOREIGN_TRACE', 'ERR_TRACEMARK_CORRUPT_TRACE')) throw error;
      diagnosis = error;
    });
    if (cutOff) this.warnings.push(describeCutOff(cutOff));

    const send = async (request: RpcRequest) => {
      let error: string | undefined;
      await this.channel.call(
        request,
        (reply) => ((error = (reply.appendResult ?? reply.finalizeResult)?.error), true),
      );
      if (!error) return;
      const message = `${diagnosis?.message ?? `Cannot read ${file.path}.`} Trace processor says: ${error}`;
      throw new AnalysisError(diagnosis?.code ?? 'ERR_TRACEMARK_CORRUPT_TRACE', message);
    };
    const chunks = new FileChunks(file, onProgress);
    for await (const traceData of chunks) await send({ request: method.appendData, traceData });
    await send({ request: method.finalizeData });
    if (chunks.isCutOff && !cutOff) this.warnings.push(describeCutOff({ unreadBytes: 0 }));

    if (diagnosis) {
      // Trace processor takes some files, such as any JSON object, for traces with nothing in them.
      const { rows } = await this.query('select 1 from trace_bounds where end_ts > 0');
      if (rows.length === 0) throw diagnosis;
      if (diagnosis.code === 'ERR_TRACEMARK_CORRUPT_TRACE') this.warnings.push(diagnosis.message);
    }
    const faults = (await this.query(faultsSql)).rows.map(([name, count]) => `${String(name)} (${String(count)})`);
    if (faults.length > 0) this.warnings.push(`Trace processor reports loss or errors: ${faults.join(', ')}.`);
  }
}

/** Renames repeats as SQLite does in a view: name, name:1, name:2. */
function distinctNames(names: string[]): string[] {
  return names.map((name, index) => {
    const repeats = names.slice(0, index).filter((earlier) => earlier === name).length;
    return repeats === 0 ? name : `${name}:${repeats}`;
  });
}

const cellType = { integer: 2, double: 3, string: 4, blob: 5 };

function addRows(table: Table, batch: Batch, limit: number): void {
  const integers = batch.integers.values();
  const doubles = batch.doubles.values();
  const blobs = batch.blobs.values();
  const strings = batch.strings.split('\0').values();
  const cell = (type: number): SqlValue | undefined => {
    if (type === cellType.integer) return exactInteger(integers.next().value ?? { high: 0, low: 0 });
    if (type === cellType.double) return doubles.next().value;
    if (type === cellType.blob) return new Uint8Array(blobs.next().value ?? []);
    return type === cellType.string ? strings.next().value : null;
  };
  const width = table.columns.length;
  for (let start = 0; width > 0 && start < batch.cells.length && !table.isTruncated; start += width) {
    if (table.rows.length === limit) table.isTruncated = true;
    else table.rows.push(batch.cells.slice(start, start + width).map((type) => cell(type) ?? null));
  }
}

function exactInteger({ high, low }: { high: number; low: number }): number | bigint {
  const value = high * 2 ** 32 + (low >>> 0);
  return Number.isSafeInteger(value) ? value : BigInt.asIntN(64, joinHalves(high, low));
}
