type ErrorCode = `ERR_TRACEMARK_${'ARGUMENT' | 'FILE' | 'FILTER' | 'STATE' | 'TIMEOUT' | 'UNAVAILABLE'}`;

export function codedError(code: ErrorCode, message: string, cause?: unknown): Error {
  const Kind = code === 'ERR_TRACEMARK_ARGUMENT' ? TypeError : Error;
  return Object.assign(new Kind(message, cause === undefined ? undefined : { cause }), { code });
}

/** Any value as text, even one whose conversion throws. */
export function textOf(value: unknown): string {
  try {
    return String(value);
  } catch {
    return `[${typeof value}]`;
  }
}

export function messageOf(error: unknown): string {
  try {
    return textOf(error instanceof Error ? error.message : error);
  } catch {
    return textOf(error);
  }
}

export function mismatch(what: string, expected: string, value: unknown): string {
  const shown = textOf(value).slice(0, 80);
  return `${what} must be ${expected}, not ${typeof value === 'string' ? JSON.stringify(shown) : shown}.`;
}

export function refuse(what: string, expected: string, value: unknown): never {
  throw codedError('ERR_TRACEMARK_ARGUMENT', mismatch(what, expected, value));
}

/** The options of a set-up call, in which a misspelt name is an error. */
export function knownOptions<Name extends string>(
  call: string,
  options: unknown,
  names: readonly Name[],
): Partial<Record<Name, unknown>> {
  if (options === undefined) return {};
  if (typeof options !== 'object' || options === null) refuse(`The options of ${call}`, 'an object', options);
  const unknown = Object.keys(options).find((name) => !names.includes(name as Name));
  if (unknown === undefined) return options;
  throw codedError('ERR_TRACEMARK_ARGUMENT', `${call} has no option "${unknown}". It has ${names.join(', ')}.`);
}

export function isStringList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}
