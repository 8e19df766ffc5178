// Ranges around functions.
import { types } from 'node:util';
import { native } from '../native.js';
import type { RangeHandle, TracedDecorator } from '../types.js';
import { Call, isHeard, newOwner, postOwner, send } from './mailbox.js';
import { warnOfMismatch } from './options.js';
import { isTooDeep, openedRange, openOverlapping, popOwned, report } from './ranges.js';

const AsyncFunction = (async () => {}).constructor;

/** Other thenables, such as query builders, start their work when `then` is called, so they are left alone. */
function isPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || !types.isPromise(value)) return false;
  try {
    // A promise from another realm has another built-in `then`.
    // eslint-disable-next-line @typescript-eslint/unbound-method -- only compared
    const { then } = value;
    return then === Promise.prototype.then || Function.prototype.toString.call(then).includes('[native code]');
  } catch {
    return false;
  }
}

/**
 * Watching a promise counts as handling it. So where nobody has handled it yet, the caller gets a new one, whose
 * rejection Node still reports; but not where that would lack what this one carries, such as a cancel method.
 */
function untilSettled(promise: Promise<unknown>, range: RangeHandle): Promise<unknown> {
  const end = (): void => range.end();
  try {
    if (native.hasHandler(promise) || Object.keys(promise).length > 0 || promise.constructor.name !== 'Promise') {
      void promise.then(end, end);
      return promise;
    }
    return promise.then(
      (value) => {
        end();
        return value;
      },
      (error: unknown) => {
        end();
        throw error;
      },
    );
  } catch {
    // `then` runs a subclass's constructor, which may not expect that.
    end();
    return promise;
  }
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
  if (isTooDeep(problem)) return Reflect.apply(fn, self, args);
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

/** The function that was meant, wherever it stands, since a wrong order must not skip the program's work. */
export function functionAmong<Fn>(call: string, name: unknown, fn: Fn, options: unknown): Fn {
  if (typeof fn === 'function') return fn;
  warnOfMismatch(`The second argument of ${call}(name, fn, options)`, 'a function', fn);
  return ([name, options].find((argument) => typeof argument === 'function') ?? fn) as Fn;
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
