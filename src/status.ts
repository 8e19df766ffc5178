import { addon, loadFailure } from './native.js';

export interface BackendStatus {
  active: boolean;
  /** What the backend is attached to, or why it is not and how to turn it on. */
  reason: string;
}

const backends = ['perfetto', 'system', 'nvtx', 'roctx', 'atrace', 'nvtxCapture', 'roctxCapture'] as const;

export type Status = Record<(typeof backends)[number], BackendStatus>;

/** Says for each backend whether it is active, and why not. */
export function status(): Status {
  const known = addon?.status();
  const off = { active: false, reason: loadFailure ?? 'TRACEMARK=0 has turned everything off.' };
  return Object.fromEntries(backends.map((name) => [name, known?.[name] ?? { ...off }])) as Status;
}
