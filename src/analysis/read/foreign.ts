import { AnalysisError } from '../errors.js';

const signatures: [RegExp, string][] = [
  [/^(\xef\xbb\xbf)?\s*[[{]\s*["{[\]}]/, 'JSON, such as a Chrome trace or a CPU profile'],
  [/# tracer|^\s*TRACE:/, 'ftrace text'],
  [/^PERFILE2/, 'a recording by Linux perf'],
  [/^PK/, 'a ZIP archive'],
  [/^.{257}ustar/s, 'a TAR archive'],
  [/^NVIDIA/, 'an Nsight report, which `nsys stats` reads'],
  [/^SQLite format 3/, 'an SQLite database'],
  [/^\(\xb5\/\xfd/, 'compressed with zstd: unpack it first'],
  [/^\xfd7zXZ/, 'compressed with xz: unpack it first'],
  [/^BZh\d/, 'compressed with bzip2: unpack it first'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer: run `git lfs pull`'],
  [/^(\xff\xfe|\xfe\xff)/, 'UTF-16 text. PowerShell does that to a trace that is redirected with >'],
  [/^\0+$/, 'filled with zeros'],
  [/^[\s -~\x80-\xff]+$/, 'text'],
];

/** Says what a file is, from its first bytes, given that it is not a Perfetto trace. */
export function foreignFileError(path: string, head: Buffer): AnalysisError {
  const text = head.toString('latin1');
  const kind = signatures.find(([signature]) => signature.test(text))?.[1];
  const detail = kind ? `it is ${kind}` : 'it does not start with a whole trace packet';
  return new AnalysisError('ERR_TRACEMARK_FOREIGN_TRACE', `${path} is not a Perfetto trace: ${detail}.`);
}
