import type { SessionOptions } from './types.js';

/** The options of sessions that the environment starts. */
export function sharedOptions(): SessionOptions {
  const text = process.env.TRACEMARK_OPTIONS;
  try {
    const options: unknown = text ? JSON.parse(text) : {};
    if (typeof options === 'object' && options !== null) return options;
  } catch {
    // The message below says more than the parser's.
  }
  throw new Error(`TRACEMARK_OPTIONS must be a JSON object such as {"compress":true}, not ${String(text)}.`);
}
