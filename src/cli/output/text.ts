import colors from 'picocolors';

// Controls, line separators, and the marks that reverse the direction of text.
const unsafeCharacter = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escapeOf = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Text that a terminal shows on one line, and does not obey. The escapes are JSON's. */
export const printable = (text: string): string =>
  text.replace(unsafeCharacter, (found) => (found === '\n' ? '\\n' : found === '\t' ? '\\t' : escapeOf(found)));

/** The same, but keeping line breaks and tabs. */
export const printableLines = (text: string): string =>
  text.replace(unsafeCharacter, (found) => (found === '\n' || found === '\t' ? found : escapeOf(found)));

export interface Terminal {
  /** Infinity where the output is not a terminal, unless COLUMNS says otherwise. */
  width: number;
  colors: ReturnType<typeof colors.createColors>;
  print(lines: string[]): void;
}

export function terminalOf(stream: NodeJS.WriteStream): Terminal {
  const { NO_COLOR, TERM, COLUMNS } = process.env;
  const stated = Number(COLUMNS) > 0 ? Number(COLUMNS) : undefined;
  return {
    width: stream.isTTY ? stream.columns || (stated ?? 80) : (stated ?? Infinity),
    // The library's own check would also colour a pipe, wherever CI is set.
    colors: colors.createColors(Object.is(stream.isTTY, true) && !NO_COLOR && TERM !== 'dumb'),
    print(lines) {
      for (let at = 0; at < lines.length; at += 1000) stream.write(`${lines.slice(at, at + 1000).join('\n')}\n`);
    },
  };
}

export function warn(messages: Iterable<string>): void {
  const terminal = terminalOf(process.stderr);
  terminal.print([...messages].map((message) => `${terminal.colors.yellow('warning:')} ${printable(message)}`));
}
