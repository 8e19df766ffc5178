import type { Database, Statement } from 'node-sqlite3-wasm';
import type { SqlValue } from '../types.js';

const rowsPerBatch = 64;

/** Inserts rows many at a time, which saves most of the cost of crossing into WebAssembly. */
export class Inserter {
  /** Rows added so far, which is the id of the next. */
  count = 0;
  private values: SqlValue[] = [];
  private width = 0;
  private batch: Statement | undefined;

  constructor(
    private readonly database: Database,
    private readonly table: string,
  ) {}

  add(...row: SqlValue[]): void {
    this.width = row.length;
    this.values.push(...row);
    if (++this.count % rowsPerBatch !== 0) return;
    (this.batch ??= this.database.prepare(this.sql())).run(this.values);
    this.values = [];
  }

  finish(): void {
    this.batch?.finalize();
    if (this.values.length > 0) this.database.run(this.sql(), this.values);
  }

  private sql(): string {
    const row = `(${new Array(this.width).fill('?').join()})`;
    return `insert into ${this.table} values ${new Array(this.values.length / this.width).fill(row).join()}`;
  }
}
