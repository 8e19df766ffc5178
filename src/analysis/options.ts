import { inspect } from 'node:util';
import { AnalysisError } from './errors.js';

interface Rule {
  expected: string;
  accepts(value: unknown): boolean;
}

const maxLimit = 100_000;

const oneOf = (...choices: string[]): Rule => ({
  expected: choices.map((choice) => `'${choice}'`).join(' or '),
  accepts: (value) => choices.includes(value as string),
});

const ofType = (type: string): Rule => ({ expected: `a ${type}`, accepts: (value) => typeof value === type });

const nanoseconds: Rule = {
  expected: 'a number of nanoseconds',
  accepts: (value) => typeof value === 'number' && value >= 0,
};

const rules = {
  engine: oneOf('auto', 'embedded', 'perfetto'),
  onWarning: ofType('function'),
  onProgress: ofType('function'),
  by: oneOf('thread', 'process'),
  tree: ofType('boolean'),
  name: ofType('string'),
  order: oneOf('start', 'duration'),
  from: nanoseconds,
  to: nanoseconds,
  budget: nanoseconds,
  limit: {
    expected: `a whole number from 1 to ${maxLimit}`,
    accepts: (value) => typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= maxLimit,
  },
} satisfies Record<string, Rule>;

function invalid(subject: string, expected: string, value: unknown): AnalysisError {
  return new AnalysisError('ERR_TRACEMARK_ARGUMENT', `${subject} must be ${expected}, not ${inspect(value)}.`);
}

export function checkString(subject: string, value: unknown): void {
  if (typeof value !== 'string') throw invalid(subject, 'a string', value);
}

/** Callers in plain JavaScript get no help from the types, and a misspelt option must not pass in silence. */
export function checkOptions(options: unknown, ...known: (keyof typeof rules)[]): void {
  if (typeof options !== 'object' || options === null) throw invalid('The options', 'an object', options);
  for (const [name, value] of Object.entries(options)) {
    const key = known.find((each) => each === name);
    if (!key) throw invalid('An option', oneOf(...known).expected, name);
    if (value !== undefined && !rules[key].accepts(value)) throw invalid(`"${name}"`, rules[key].expected, value);
  }
}
