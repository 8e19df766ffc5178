import { z } from 'zod/v4';
import { AnalysisError, messageOf } from '../analysis/errors.js';
import { plainValue } from '../analysis/sql/engine.js';
import type { Answer, SqlValue } from '../analysis/types.js';
import { shorten } from '../analysis/units.js';

export const maxRows = 1000;
const maxTextLength = 2000;
const maxReplyLength = 50_000;

/** The one shape of every reply, failures included. */
export const replySchema = z.object({
  rows: z.array(z.record(z.string(), z.unknown())),
  isTruncated: z.boolean().describe('Whether rows were left out. Narrow the question, or raise `limit`.'),
  missing: z.string().nullable().describe('What the trace lacks for this question, and how to record it.'),
  warnings: z.array(z.string()).describe('Why the trace may not tell the whole truth.'),
  error: z.object({ code: z.string(), message: z.string() }).nullable(),
});

export type Reply = z.infer<typeof replySchema>;

function plain(_key: string, value: unknown): unknown {
  // Clients would round a longer integer.
  if (typeof value === 'bigint') return String(value);
  const isCell = typeof value !== 'object' || value instanceof Uint8Array;
  const simple = isCell ? plainValue(value as SqlValue) : value;
  return typeof simple === 'string' ? shorten(simple, maxTextLength) : simple;
}

/** Caps an answer, so that no reply floods the assistant's context. */
export function toReply({ rows, isTruncated, missing }: Answer<object>, limit: number, warnings: string[]): Reply {
  const kept: Reply['rows'] = [];
  let room = maxReplyLength;
  for (const row of rows.slice(0, limit)) {
    const json = JSON.stringify(row, plain);
    if ((room -= json.length + 1) < 0) break;
    kept.push(JSON.parse(json) as Record<string, unknown>);
  }
  return {
    rows: kept,
    isTruncated: isTruncated || kept.length < rows.length,
    missing,
    warnings: warnings.map((warning) => shorten(warning, maxTextLength)),
    error: null,
  };
}

export function toFailure(error: unknown): Reply {
  const isInvalid = error instanceof z.ZodError;
  const code =
    error instanceof AnalysisError ? error.code : isInvalid ? 'ERR_TRACEMARK_ARGUMENT' : 'ERR_TRACEMARK_INTERNAL';
  const message = shorten(isInvalid ? z.prettifyError(error) : messageOf(error), maxTextLength);
  return { rows: [], isTruncated: false, missing: null, warnings: [], error: { code, message } };
}
