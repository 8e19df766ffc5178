import type * as workers from 'node:worker_threads';
import { addon } from '../native.js';

// Loading worker_threads takes a quarter of our time to start, and on Linux the main thread knows itself by its id.
export const { isMainThread, threadId } =
  addon?.threadId === process.pid
    ? { isMainThread: true, threadId: 0 }
    : // eslint-disable-next-line @typescript-eslint/no-require-imports -- only loaded where it is needed
      (require('node:worker_threads') as typeof workers);
