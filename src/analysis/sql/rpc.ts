import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { parse } from 'protobufjs';
import { AnalysisError, messageOf } from '../errors.js';
import { PacketSplitter } from '../read/packets.js';

const { root } = parse(`
  syntax = "proto2";
  message Stream { repeated Rpc messages = 1; }
  message Rpc {
    optional int32 request = 2;
    optional int32 invalid_request = 4;
    optional string fatal_error = 5;
    optional bytes trace_data = 101;
    optional Query query = 103;
    optional AppendResult append_result = 201;
    optional QueryResult query_result = 203;
    optional FinalizeResult finalize_result = 212;
  }
  message Query { optional string sql = 1; }
  message AppendResult { optional string error = 2; }
  message FinalizeResult { optional string error = 1; }
  message QueryResult { repeated string columns = 1; optional string error = 2; repeated Batch batches = 3; }
  message Batch {
    repeated int32 cells = 1 [packed = true];
    repeated int64 integers = 2 [packed = true];
    repeated double doubles = 3 [packed = true];
    repeated bytes blobs = 4;
    optional string strings = 5;
    optional bool is_last = 6;
  }`);
const streamType = root.lookupType('Stream');
const rpcType = root.lookupType('Rpc');

export const method = { appendData: 1, finalizeData: 2, query: 3 } as const;

export interface RpcRequest {
  request: number;
  traceData?: Uint8Array;
  query?: { sql: string };
}

export interface Batch {
  cells: number[];
  integers: { high: number; low: number }[];
  doubles: number[];
  blobs: Uint8Array[];
  strings: string;
  isLast: boolean;
}

interface RpcReply {
  invalidRequest: number;
  fatalError: string;
  appendResult: { error: string } | null;
  finalizeResult: { error: string } | null;
  queryResult: { columns: string[]; error: string; batches: Batch[] } | null;
}

/** A trace processor, spoken to over its standard streams. */
export class RpcChannel {
  death: AnalysisError | undefined;
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly closed: Promise<unknown>;
  private pending: { hear: (reply: RpcReply) => void; reject: (error: Error) => void } | undefined;
  private received: Buffer = Buffer.alloc(0);
  private lastWords = '';
  private readonly splitter = new PacketSplitter((reader) => {
    const reply = rpcType.decode(reader, reader.len - reader.pos) as unknown as RpcReply;
    if (reply.fatalError || reply.invalidRequest) this.die(reply.fatalError || 'it does not know a request');
    else this.pending?.hear(reply);
  });

  constructor(private readonly executable: string) {
    this.child = spawn(executable, ['--stdiod']);
    this.closed = new Promise((resolve) => this.child.on('exit', resolve).on('error', resolve));
    this.child.on('error', (error) => this.die(error.message));
    this.child.on('close', (code, signal) => this.die(`${signal ?? `exit code ${String(code)}`} ${this.lastWords}`));
    // A broken pipe is followed by 'close', which says more.
    this.child.stdin.on('error', () => undefined);
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.lastWords = (this.lastWords + text).slice(-500);
    });
    this.child.stdout.on('data', (bytes: Buffer) => this.receive(bytes));
  }

  /** Sends a request, and passes on replies until `hear` returns true. */
  async call(request: RpcRequest, hear: (reply: RpcReply) => boolean): Promise<void> {
    if (this.death) throw this.death;
    this.holdProcess('ref');
    try {
      await new Promise<void>((resolve, reject) => {
        const hearUntilDone = (reply: RpcReply) => {
          if (hear(reply)) resolve();
        };
        this.pending = { hear: hearUntilDone, reject };
        this.child.stdin.write(streamType.encode({ messages: [request] }).finish());
      });
    } finally {
      if (this.isAlive) this.holdProcess('unref');
    }
  }

  get isAlive(): boolean {
    return !this.death;
  }

  async close(): Promise<void> {
    this.holdProcess('ref');
    this.die('it was closed');
    await this.closed;
  }

  private receive(bytes: Buffer): void {
    try {
      this.received = Buffer.concat([this.received, bytes]);
      this.received = this.received.subarray(this.splitter.split(this.received));
    } catch (error) {
      this.die(`it does not speak trace processor's protocol (${messageOf(error)})`);
    }
  }

  /** An idle engine keeps nobody alive; it exits by itself when its input closes. */
  private holdProcess(action: 'ref' | 'unref'): void {
    this.child[action]();
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) (stream as Socket)[action]();
  }

  private die(reason: string): void {
    this.death ??= new AnalysisError('ERR_TRACEMARK_ENGINE_DIED', `${this.executable} stopped: ${reason.trim()}`);
    this.child.kill('SIGKILL');
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
    this.pending?.reject(this.death);
  }
}
