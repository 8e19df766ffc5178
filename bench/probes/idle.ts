// The bytes that a range allocates while nobody listens.
import { GCProfiler } from 'node:v8';
import { namedRange, preparedRange } from '../loops.js';
import { report, warmUp } from '../measure.js';

const count = 10_000_000;
const loops = [preparedRange(), namedRange()];
for (const loop of loops) warmUp(loop, count);
const profiler = new GCProfiler();
profiler.start();
const before = process.memoryUsage().heapUsed;
for (const loop of loops) loop(count);
const bytes = (process.memoryUsage().heapUsed - before) / (loops.length * count);
report({ bytes, collections: profiler.stop().statistics.length });
