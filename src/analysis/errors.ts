export type ErrorCode =
  | 'TRACEMARK_UNREADABLE_FILE'
  | 'TRACEMARK_UNWRITABLE_FILE'
  | 'TRACEMARK_EMPTY_TRACE'
  | 'TRACEMARK_FOREIGN_TRACE'
  | 'TRACEMARK_CORRUPT_TRACE'
  | 'TRACEMARK_TRACE_TOO_LARGE'
  | 'TRACEMARK_TRACE_CLOSED'
  | 'TRACEMARK_INVALID_ARGUMENT'
  | 'TRACEMARK_SQL'
  | 'TRACEMARK_NO_ENGINE'
  | 'TRACEMARK_ENGINE_DIED'
  | 'TRACEMARK_TIMEOUT'
  | 'TRACEMARK_COMMAND';

/** A fault in what the user gave us. Its message is the whole story, so no stack is shown for it. */
export class AnalysisError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is AnalysisError {
  return error instanceof AnalysisError && codes.includes(error.code);
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** "no such file or directory", without the code, system call and path that Node wraps it in. */
export function systemReason(error: unknown): string {
  const message = messageOf(error);
  return /^(?:\w+ )?E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
