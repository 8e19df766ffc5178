// Under nsys, alternates our prepared range with the same calls from C.   nsys.js C_ADDON
import { createRequire } from 'node:module';
import { status } from 'tracemark';
import { preparedRange } from '../loops.js';
import { type Loop, measure, median, report, warmUp } from '../measure.js';

if (!status().nvtx.active) throw new Error(status().nvtx.reason);
const fromC = createRequire(__filename)(process.argv[2] ?? '') as Loop;
const ours = preparedRange();
warmUp(ours, 1_000_000);

// Many short turns, since nsys works in bursts that would otherwise fall on one side.
const count = 1000;
const pairs = Array.from({ length: 1001 }, () => ({
  c: measure(fromC, count).nanos,
  ours: measure(ours, count).nanos,
}));
report({
  c: median(pairs.map((pair) => pair.c)),
  ours: median(pairs.map((pair) => pair.ours)),
  ratio: median(pairs.map((pair) => pair.ours / pair.c)),
});
