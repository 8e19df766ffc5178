// ES modules get the CommonJS build, so that a program that uses both has one set of annotators.
import { createRequire } from 'node:module';
import type * as api from './index.js';

// Importing it would have Node parse the file a second time, to find its exports.
const tracemark = createRequire(import.meta.url)('./bundle.js') as typeof api;

export type * from './index.js';
export const {
  dataSource,
  domain,
  flowId,
  now,
  pauseProfiler,
  resumeProfiler,
  setFilter,
  setThreadName,
  status,
  TracingSession,
} = tracemark;
export type TracingSession = api.TracingSession;
