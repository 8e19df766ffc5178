export type ErrorCode =
  | 'ERR_TRACEMARK_FILE'
  | 'ERR_TRACEMARK_EMPTY_TRACE'
  | 'ERR_TRACEMARK_FOREIGN_TRACE'
  | 'ERR_TRACEMARK_CORRUPT_TRACE'
  | 'ERR_TRACEMARK_TRACE_TOO_LARGE'
  | 'ERR_TRACEMARK_STATE'
  | 'ERR_TRACEMARK_ARGUMENT'
  | 'ERR_TRACEMARK_SQL'
  | 'ERR_TRACEMARK_UNAVAILABLE'
  | 'ERR_TRACEMARK_ENGINE_DIED'
  | 'ERR_TRACEMARK_TIMEOUT'
  | 'ERR_TRACEMARK_COMMAND';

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
