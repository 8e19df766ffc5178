import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { AnalysisError, systemReason } from '../analysis/errors.js';

/** UTF-16 shows by its byte-order mark, or else by the zero half of a first character that is ASCII. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}

/** Reads a file, or standard input for "-", as editors save it. A legacy code page is refused, not guessed. */
export async function readTextFile(path: string): Promise<string> {
  const fail = (reason: string) => new AnalysisError('ERR_TRACEMARK_FILE', `Cannot read ${path}: ${reason}.`);
  const bytes = await (path === '-' ? buffer(process.stdin) : readFile(path)).catch((error: unknown) => {
    throw fail(systemReason(error));
  });
  const encoding = encodingOf(bytes);
  const decode = (fatal: boolean) =>
    new TextDecoder(encoding, { fatal })
      .decode(bytes)
      .replace(/^\ufeff+/, '')
      .replace(/\r\n?/g, '\n');
  let text: string;
  try {
    text = decode(true);
  } catch {
    const line = decode(false).split('\ufffd', 1).join().split('\n').length;
    throw fail(`line ${line} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8`);
  }
  if (text.includes('\0')) throw fail('it is not text in UTF-8 or UTF-16');
  return text;
}
