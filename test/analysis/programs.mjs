// Programs that several test files record. Each is copied as text, so it can use nothing around it.

/** A little of everything that an annotator can do. */
export async function everything({ domain, flowId, now, once, sleep, spin, worker }) {
  const sim = domain('sim');
  const physics = sim.category('physics');
  const alive = sim.counter('alive', { unit: 'count' });
  const energy = sim.counter('energy', { unit: 'MeV' });
  const flow = flowId();
  sim.mark('launch', { flow });
  const helper = worker(({ domain, input, setThreadName }) => {
    setThreadName('helper');
    for (let i = 0; i < 20; i++) domain('sim').run('step', () => undefined, i === 0 ? { flow: input } : { payload: i });
  }, flow);
  for (let i = 0; i < 30; i++) {
    sim.push('step', { payload: i });
    physics.run('move', () => physics.run('collide', () => spin(0.05)));
    physics.mark('tick', {
      args: { size: [1, 2.5, { deep: true }], 'odd.key': 'text', big: 2n ** 62n + 1n, none: NaN },
    });
    alive.set(100 - i);
    energy.add(0.25);
    sim.pop();
  }
  await once(helper, 'exit');
  await Promise.all([3, 1, 2, 1].map((time) => sim.run('fetch', () => sleep(time))));
  const gpu = sim.track('gpu');
  const start = now();
  for (const name of ['stream 1', 'stream 2']) {
    const stream = sim.track(name, { parent: gpu, merge: 'streams' });
    stream.start('kernel', { timestamp: start - 5000n }).end({ timestamp: start - 1000n, args: { blocks: 4 } });
    stream.mark('sync', { timestamp: start - 3000n });
  }
  sim.run('naïve 名前 🎉 "quoted"\nline', () => undefined, { endFlow: flow });
  sim.push('never ends');
}

/** Ranges with exactly the durations given, as `{ name: [nanoseconds, ...] }`. */
export function exactRanges({ domain, input, now }) {
  let timestamp = now();
  for (const [name, durations] of Object.entries(input)) {
    for (const duration of durations) {
      domain('sim')
        .start(name, { timestamp })
        .end({ timestamp: (timestamp += BigInt(duration)) });
    }
  }
}

/** Twenty steps of about 20 ms. If `input` names one, its "load" takes 300 ms more. */
export function steps({ domain, input }) {
  const sim = domain('sim');
  const wait = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  for (let i = 0; i < 20; i++) {
    sim.push('step', { payload: i });
    sim.run('solve', () => wait(10));
    sim.run('output', () => sim.run('load', () => wait(i === input ? 310 : 10)));
    sim.pop();
  }
}
