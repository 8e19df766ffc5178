// What a test program gets besides the package's exports.
const { once } = require('node:events');
const { writeSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');
const tracemark = require('tracemark');

function spin(milliseconds) {
  const end = performance.now() + milliseconds;
  while (performance.now() < end);
}

/** Prints at once, even from a thread that never yields. */
function say(text) {
  writeSync(1, `${text}\n`);
}

/** Runs `body` on a worker thread, with this same kit and `input`. */
function worker(body, input) {
  const source = `(${body})({ ...require(${JSON.stringify(__filename)}).kit, require,
    input: require('node:worker_threads').workerData, parent: require('node:worker_threads').parentPort })`;
  return new Worker(source, { eval: true, workerData: input });
}

const kit = { ...tracemark, once, say, sleep, spin, worker };

async function main(body, input, require) {
  const result = await body({ ...kit, input, require });
  const exact = (_key, value) => (typeof value === 'bigint' ? String(value) : value);
  if (result !== undefined) console.log(`result: ${JSON.stringify(result, exact)}`);
}

module.exports = { kit, main };
