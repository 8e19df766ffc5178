// Checks an event's options. All of the user's getters run here, before the mailbox is written.
import { messageOf, mismatch } from '../errors.js';
import type { EventOptions } from '../types.js';
import { warnOnce } from '../warnings.js';
import { encodeArgs, fitsInt64, maxArgsBytes } from './args.js';
import { parseColor } from './colors.js';
import { type Details, noDetails } from './mailbox.js';
import { trackIdOf } from './track.js';

const maxFlows = 128;

export const optionNames = ['payload', 'color', 'args', 'track', 'flow', 'endFlow', 'timestamp'] as const;
type Options = Partial<Record<keyof EventOptions, unknown>>;

/** Hears of a wrong option. If it returns, the option is left out. */
type Complain = (what: string, expected: string, value: unknown) => void;

export const warnOfMismatch: Complain = (what, expected, value) =>
  warnOnce('ARGUMENT', () => mismatch(what, expected, value), what);

function toUnsigned(value: unknown): bigint | undefined {
  const integer = typeof value === 'number' && Number.isInteger(value) ? BigInt(value) : value;
  return typeof integer === 'bigint' && BigInt.asUintN(64, integer) === integer ? integer : undefined;
}

function toFlows(value: unknown): bigint[] | undefined {
  if (Array.isArray(value) && value.length > maxFlows) return undefined;
  const ids = Array.from(Array.isArray(value) ? value : [value], toUnsigned);
  return ids.every((id) => id !== undefined) ? ids : undefined;
}

function toTimestamp(value: unknown): bigint | undefined {
  const nanos = toUnsigned(value);
  return nanos !== undefined && fitsInt64(nanos) ? nanos : undefined;
}

const toPayload = (value: unknown): number | bigint | undefined =>
  typeof value === 'number' || typeof value === 'bigint' ? value : undefined;

const toObject = (value: unknown): object | undefined => (typeof value === 'object' ? (value ?? undefined) : undefined);

export function checkOptions(options: Options, complain: Complain): Details {
  function check<T>(name: keyof Options, expected: string, convert: (value: unknown) => T | undefined): T | undefined {
    const value = options[name];
    if (value === undefined || value === null) return undefined;
    const converted = convert(value);
    if (converted === undefined) complain(`The option ${name}`, expected, value);
    return converted;
  }
  const flowIds = `an id from flowId(), or up to ${maxFlows} of them`;
  const payload = check('payload', 'a number or a bigint', toPayload);
  const args = check('args', 'an object', toObject);
  const payloadText = typeof payload === 'bigint' && !fitsInt64(payload) ? String(payload) : undefined;
  return {
    payload: payloadText === undefined ? payload : undefined,
    color: check('color', 'a CSS name, #rrggbb or an ARGB number', parseColor) ?? 0,
    track: check('track', 'a track from track()', trackIdOf) ?? 0,
    timestamp: check('timestamp', 'nanoseconds as now() gives them', toTimestamp),
    flows: check('flow', flowIds, toFlows) ?? noDetails.flows,
    endFlows: check('endFlow', flowIds, toFlows) ?? noDetails.flows,
    args: args || payloadText ? encodeArgs(args ?? {}, payloadText) : undefined,
  };
}

function warnOfUnknownOption(options: object): void {
  const unknown = Object.keys(options).find((name) => !(optionNames as readonly string[]).includes(name));
  if (unknown === undefined) return;
  warnOfMismatch("An event's option", `one of ${optionNames.join(', ')} (other values go in args)`, unknown);
}

/** For annotation calls, which never throw. Gives just the payload where that is a number and all there is. */
export function readOptions(options: unknown): Details | number {
  if (typeof options !== 'object') warnOfMismatch("An event's options", 'an object', options);
  if (typeof options !== 'object' || options === null) return noDetails;
  try {
    const { payload, color, args, track, flow, endFlow, timestamp } = options as Options;
    const hasMore = (color ?? args ?? track ?? flow ?? endFlow ?? timestamp) !== undefined;
    if (typeof payload === 'number' && !hasMore) return payload;
    warnOfUnknownOption(options);
    return checkOptions({ payload, color, args, track, flow, endFlow, timestamp }, warnOfMismatch);
  } catch (error) {
    warnOnce('ARGUMENT', () => `An event's options were left out, as reading them threw: ${messageOf(error)}`, 'threw');
    return noDetails;
  }
}

/** A prepared range's details, with the payload of one call. */
export function withPayload(details: Details, payload: unknown): Details {
  if (payload === undefined) return details;
  const own = checkOptions({ payload }, warnOfMismatch);
  // A payload that is too large has become an argument.
  const both = own.args && details.args && Buffer.concat([own.args, details.args]);
  const args = both && both.length <= maxArgsBytes ? both : (details.args ?? own.args);
  return { ...details, payload: own.payload, args };
}
