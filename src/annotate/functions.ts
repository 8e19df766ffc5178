// Ranges around functions.
import { types } from 'node:util';
import { Problem } from '../native.js';
import type { RangeHandle, TracedDecorator } from '../types.js';
import { Call, isHeard, newOwner, postOwner, send } from './mailbox.js';
import { warnOfMismatch } from './options.js';
import { openedRange, openOverlapping, popOwned, report } from './ranges.js';

const AsyncFunction = (async () => {}).constructor;

// Other thenables, such as query builders, start their work when `then` is called, so they are left alone.
const isPromise = (value: unknown): value is Promise<unknown> => typeof value === 'object' && types.isPromise(value);

function untilSettled(promise: Promise<unknown>, range: RangeHandle): Promise<unknown> {
  // Watching a promise counts as handling it, so the caller gets a new one, whose rejection Node still reports.
  const watcher = Promise.prototype.then.call(
    promise,
    (value: unknown) => {
      range.end();
      return value;
    },
    (error: unknown) => {
      range.end();
      throw error;
    },
  );
  if (Object.keys(promise).length === 0 && promise.constructor.name === 'Promise') return watcher;
  // A new one would lack what this one carries, such as a child process or a cancel method.
  watcher.catch(() => undefined);
  return promise;
}

function callOverlapping(fn: () => unknown, self: unknown, args: unknown[]): unknown {
  const range = openOverlapping();
  let result: unknown;
  try {
    result = Reflect.apply(fn, self, args);
  } finally {
    if (!isPromise(result)) range.end();
  }
  return isPromise(result) ? untilSettled(result, range) : result;
}

function callNested(fn: () => unknown, self: unknown, args: unknown[]): unknown {
  const owner = newOwner();
  postOwner(owner);
  const problem = send(Call.PushFunction);
  report(problem);
  if (problem === Problem.TooDeep) return Reflect.apply(fn, self, args);
  let result: unknown;
  try {
    result = Reflect.apply(fn, self, args);
  } finally {
    if (!isPromise(result)) popOwned(owner);
  }
  if (!isPromise(result)) return result;
  postOwner(owner);
  return untilSettled(result, openedRange(send(Call.Promote)));
}

function isFunction(call: string, fn: unknown): fn is () => unknown {
  if (typeof fn !== 'function') warnOfMismatch(`What ${call} calls`, 'a function', fn);
  return typeof fn === 'function';
}

/** Calls `fn` in the range that was last posted. */
function callInRange(fn: () => unknown, self: unknown, args: unknown[]): unknown {
  return fn instanceof AsyncFunction ? callOverlapping(fn, self, args) : callNested(fn, self, args);
}

export function runInRange(category: number, post: () => void, fn: unknown): unknown {
  if (!isFunction('run()', fn)) return undefined;
  if (!isHeard(category)) return fn();
  post();
  return callInRange(fn, undefined, []);
}

export function wrapInRange<Fn>(category: number, post: () => void, fn: Fn): Fn {
  if (!isFunction('wrap()', fn)) return fn;
  const wrapped = function (this: unknown, ...args: unknown[]): unknown {
    if (!isHeard(category)) return Reflect.apply(fn, this, args);
    post();
    return callInRange(fn, this, args);
  };
  // Frameworks tell handlers apart by how many parameters they have.
  return Object.defineProperties(wrapped, { name: { value: fn.name }, length: { value: fn.length } }) as Fn;
}

export function decorator(wrap: (defaultName: string, method: unknown) => unknown): TracedDecorator {
  return ((target: unknown, context: string | symbol | { name: unknown }, descriptor?: PropertyDescriptor) => {
    if (typeof context === 'object') return wrap(String(context.name), target);
    if (isFunction('@traced', descriptor?.value)) descriptor.value = wrap(String(context), descriptor.value);
    return undefined;
  }) as TracedDecorator;
}
