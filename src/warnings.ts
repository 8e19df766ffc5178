import { native } from './native.js';

const given = new Set<string>();
let exiting = false;

/** From now on there is no next tick, on which Node would print a warning. */
export function warnAtOnceFromNowOn(): void {
  exiting = true;
}

export function warn(code: string, message: string): void {
  const warning = Object.assign(new Error(message), { name: 'TracemarkWarning', code: `TRACEMARK_${code}` });
  if (exiting) process.emit('warning', warning);
  else process.emitWarning(warning);
}

/** Once in the process for each code and topic, so that misuse in a loop or in every worker floods nothing. */
export function warnOnce(code: string, message: string | (() => string), topic = ''): void {
  const key = code + topic;
  if (given.has(key)) return;
  given.add(key);
  if (native.claimWarning(key)) warn(code, typeof message === 'string' ? message : message());
}
