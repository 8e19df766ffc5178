// Turns a session's options into what the addon takes.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codedError, isStringList, knownOptions, refuse } from '../errors.js';
import { parseFilter } from '../filter.js';
import { Origin, type SessionSettings } from '../native.js';

const fileOptions = ['filter', 'mode', 'maxFileSizeMb', 'compress', 'dataSources'] as const;
const originOptions = [
  ['runtime', Origin.Runtime],
  ['captureNvtx', Origin.CapturedNvtx],
  ['captureRoctx', Origin.CapturedRoctx],
] as const;
const optionNames = [
  'file',
  ...fileOptions,
  ...originOptions.map(([name]) => name),
  'bufferSizeMb',
  'whenFull',
  'signalHooks',
] as const;
type Options = Partial<Record<(typeof optionNames)[number], unknown>>;

const mebibyte = 2 ** 20;

export function toPath(what: string, file: unknown): string {
  if (file instanceof URL && file.protocol === 'file:') return fileURLToPath(file);
  if (typeof file !== 'string' || file === '' || file.includes('\0')) refuse(what, 'a path', file);
  return resolve(file);
}

function choice<Choice>(options: Options, name: keyof Options, ...choices: [Choice, ...Choice[]]): Choice {
  const value = options[name] ?? choices[0];
  if (choices.includes(value as Choice)) return value as Choice;
  return refuse(`The option ${name}`, choices.map((allowed) => JSON.stringify(allowed)).join(' or '), value);
}

function bytes(options: Options, name: keyof Options): number {
  const value = options[name];
  if (value === undefined) return 0;
  if (typeof value === 'number' && value >= 0.05 && value <= mebibyte) return Math.floor(value * mebibyte);
  return refuse(`The option ${name}`, `a number from 0.05 to ${mebibyte}`, value);
}

function checkCombination(options: Options): void {
  const needsFile = options.file === undefined && fileOptions.find((name) => options[name] !== undefined);
  if (needsFile) {
    throw codedError(
      'ERR_TRACEMARK_ARGUMENT',
      `The option ${needsFile} needs a file. A system recording follows the config given to the perfetto command.`,
    );
  }
  if (options.mode === 'ring' && options.maxFileSizeMb !== undefined) {
    throw codedError('ERR_TRACEMARK_ARGUMENT', 'A ring does not roll over. Set bufferSizeMb, not maxFileSizeMb.');
  }
}

export function toSettings(given: unknown): SessionSettings {
  const options: Options =
    typeof given === 'string' || given instanceof URL
      ? { file: given }
      : knownOptions('TracingSession', given, optionNames);
  checkCombination(options);
  const file = options.file === undefined ? '' : toPath('The file of a TracingSession', options.file);
  const { dataSources = [] } = options;
  if (!isStringList(dataSources)) refuse('The option dataSources', 'an array of names', dataSources);
  return {
    file,
    filter: options.filter === undefined ? undefined : parseFilter(options.filter),
    ring: choice(options, 'mode', 'stream', 'ring') === 'ring',
    waits:
      (file ? choice(options, 'whenFull', 'wait', 'drop') : choice(options, 'whenFull', 'drop', 'wait')) === 'wait',
    bufferBytes: bytes(options, 'bufferSizeMb'),
    maxFileBytes: bytes(options, 'maxFileSizeMb'),
    compress: choice(options, 'compress', false, true),
    hooksSignals: choice(options, 'signalHooks', true, false),
    origins: originOptions.filter(([name]) => choice(options, name, false, true)).map(([, origin]) => origin),
    dataSources,
    awaitsDaemon: false,
    inheritedVariable: '',
  };
}
