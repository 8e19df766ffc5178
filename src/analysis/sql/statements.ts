import { AnalysisError } from '../errors.js';

const tokenPattern = /--[^\n]*|\/\*[^]*?(?:\*\/|$)|'[^']*'?|"[^"]*"?|`[^`]*`?|\[[^\]]*\]?|[\w$\u0080-\uffff]+|\S/g;

interface Statement {
  /** Where the statement starts and ends in the script, without its semicolon. */
  start: number;
  end: number;
  /** In lower case, without comments. */
  tokens: string[];
}

export function splitStatements(sql: string): Statement[] {
  const statements: Statement[] = [];
  let current: Statement | undefined;
  for (const { 0: token, index } of sql.matchAll(tokenPattern)) {
    if (token.startsWith('--') || token.startsWith('/*')) continue;
    if (token === ';') {
      current = undefined;
      continue;
    }
    if (!current) statements.push((current = { start: index, end: index, tokens: [] }));
    current.end = index + token.length;
    current.tokens.push(token.toLowerCase());
  }
  return statements;
}

export const isSelect = ({ tokens }: Statement): boolean =>
  ['select', 'values', 'with'].includes(tokens[0] ?? '') &&
  // REPLACE is also a function, but the statement always has INTO.
  !tokens.some((token) => ['into', 'update', 'delete'].includes(token));

// Each of these adds a name, and can neither drop nor hide one of the trace's.
const definition = /^(include perfetto|create (perfetto|view|virtual)) /;
// Functions that reach files, or run SQL that this check never sees.
const unsafeFunction =
  /^["`[]?(export_json|run_metric|write_?file|load_extension|__intrinsic_(file|stdlib|export)\w*)["`\]]?$/;

/** A name in the schema `temp` would hide a table of the trace. */
function namesSchema(tokens: string[]): boolean {
  const head = tokens.slice(
    0,
    tokens.findIndex((token) => ['as', 'using', '('].includes(token)),
  );
  return tokens[0] === 'create' && head.includes('.');
}

/** Allows queries and definitions, and nothing that could write a file or change the trace's tables. */
export function assertHarmless(sql: string): void {
  for (const statement of splitStatements(sql)) {
    const { tokens } = statement;
    const isDefinition = definition.test(`${tokens.slice(0, 2).join(' ')} `) && !namesSchema(tokens);
    const refused =
      isSelect(statement) || isDefinition ? tokens.find((token) => unsafeFunction.test(token)) : tokens[0];
    if (refused === undefined) continue;
    const allowed = 'Use SELECT, CREATE VIEW, CREATE PERFETTO or INCLUDE PERFETTO MODULE';
    throw new AnalysisError(
      'ERR_TRACEMARK_SQL',
      `This SQL could change data or write a file ("${refused}"). ${allowed}.`,
    );
  }
}
