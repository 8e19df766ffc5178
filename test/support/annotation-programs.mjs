// Random annotation programs, a function that runs them, and a plain model of what a listener should see.
import fc from 'fast-check';

const annotator = fc.nat(2);
const name = fc.constantFrom('a', 'b', 'c');
const payload = fc.option(fc.integer(), { nil: undefined });
const step = (op, weight, fields) => ({ weight, arbitrary: fc.record({ op: fc.constant(op), ...fields }) });

const { program } = fc.letrec((tie) => ({
  program: fc.array(
    fc.oneof(
      { maxDepth: 2, depthSize: 'max' },
      step('push', 5, { annotator, name, payload }),
      step('pop', 5, { annotator }),
      step('preparedPush', 3, { annotator, payload }),
      step('preparedPop', 3, { annotator }),
      step('scope', 6, { annotator, name, payload }),
      step('start', 3, { annotator, name, payload }),
      step('end', 6, { handle: fc.nat(5) }),
      step('mark', 1, { annotator, name, payload }),
      step('set', 1, { annotator, value: fc.integer() }),
      step('add', 1, { annotator, value: fc.integer({ min: -9, max: 9 }) }),
      step('filter', 2, { on: fc.tuple(fc.boolean(), fc.boolean(), fc.boolean()) }),
      step('run', 1, { annotator, name, throws: fc.boolean(), body: tie('program') }),
    ),
    { maxLength: 30, size: 'max' },
  ),
}));

export const randomPrograms = (count, seed) => fc.sample(program, { numRuns: count, seed, unbiased: true });

export const categories = ['one', 'one.sub', 'two'];

/** A program body. Each program runs on a thread of its own, named by its index. Gives the time after every step. */
export async function runPrograms({ input, worker, once }) {
  const body = ({ domain, input: { steps, index }, now, parent, setFilter, setThreadName }) => {
    setThreadName(`program ${index}`);
    setFilter();
    const names = ['one', 'one.sub', 'two'];
    const annotators = [domain('one'), domain('one').category('sub'), domain('two')];
    const prepared = annotators.map((annotator) => annotator.range('prepared'));
    const counters = annotators.map((annotator, number) => annotator.counter(`counter ${index}.${number}`));
    const handles = [];
    const times = [now()];
    const perform = (step) => {
      const [on, options] = [
        annotators[step.annotator],
        step.payload === undefined ? undefined : { payload: step.payload },
      ];
      const inRun = () => {
        times.push(now());
        step.body.forEach(perform);
        if (step.throws) throw step;
      };
      const actions = {
        push: () => on.push(step.name, options),
        pop: () => on.pop(),
        preparedPush: () => prepared[step.annotator].push(step.payload),
        preparedPop: () => prepared[step.annotator].pop(),
        scope: () => handles.unshift(on.scope(step.name, options)),
        start: () => handles.unshift(on.start(step.name, options)),
        end: () => handles[step.handle]?.end(),
        mark: () => on.mark(step.name, options),
        set: () => counters[step.annotator].set(step.value),
        add: () => counters[step.annotator].add(step.value),
        filter: () => setFilter(step.on.map((isOn, number) => (isOn ? '' : '-') + names[number])),
        run: () => on.run(step.name, inRun),
      };
      try {
        actions[step.op]();
      } catch (error) {
        if (error !== step) throw error;
      }
      times.push(now());
    };
    steps.forEach(perform);
    parent.postMessage(times);
  };
  const times = [];
  for (const [index, steps] of input.entries()) {
    const thread = worker(body, { steps, index });
    const [[message]] = await Promise.all([once(thread, 'message'), once(thread, 'exit')]);
    times.push(message);
  }
  return times;
}

/**
 * What a listener should hear, in order: `{ call, step, ...range }`, where `call` is push, pop, start, end, mark or
 * sample and `step` counts the program's steps. A range that outlives the one around it is popped and started anew.
 */
export function model(steps) {
  const heard = [];
  const [stack, handles, totals] = [[], [], [0, 0, 0]];
  let [on, step] = [[true, true, true], 0];

  const open = (call, { annotator, name, payload }, owner) => {
    const range = { category: categories[annotator], name, payload, call, owner, open: on[annotator] };
    if (range.open) heard.push({ call, step, range });
    if (call === 'push') stack.push(range);
    return range;
  };
  const close = (range) => {
    const inside = stack.includes(range) ? stack.slice(stack.indexOf(range) + 1).reverse() : [];
    if (stack.includes(range)) stack.splice(stack.indexOf(range), 1);
    if (!range?.open) return;
    for (const inner of range.call === 'push' ? inside : []) {
      if (!inner.open || inner.call !== 'push') continue;
      inner.call = 'start';
      heard.push({ call: 'pop', step, range: inner }, { call: 'start', step, range: inner, continued: true });
    }
    range.open = false;
    heard.push({ call: range.call === 'push' ? 'pop' : 'end', step, range });
  };
  const innermost = (owner) => stack.findLast((range) => range.owner === owner);

  const perform = (given) => {
    const { op, annotator } = given;
    if (op === 'push') open('push', given, `plain ${annotator}`);
    if (op === 'pop') close(innermost(`plain ${annotator}`));
    if (op === 'preparedPush') open('push', { ...given, name: 'prepared' }, `prepared ${annotator}`);
    if (op === 'preparedPop') close(innermost(`prepared ${annotator}`));
    if (op === 'scope' || op === 'start') handles.unshift(open(op === 'scope' ? 'push' : 'start', given));
    if (op === 'end') close(handles[given.handle]);
    if (op === 'mark') open('mark', given);
    if (op === 'set' || op === 'add') {
      totals[annotator] = given.value + (op === 'add' ? totals[annotator] : 0);
      if (on[annotator]) heard.push({ call: 'sample', step, annotator, value: totals[annotator] });
    }
    if (op === 'filter') on = given.on;
    if (op === 'run') {
      const range = open('push', given);
      step++;
      given.body.forEach(perform);
      close(range);
    }
    step++;
  };
  steps.forEach(perform);
  return heard;
}

/** Renames the ids of overlapping ranges by their order of starting, so that a tool's calls compare with the model's. */
export function numberRanges(calls) {
  const numbers = new Map();
  let started = 0;
  return calls.map(({ id, ...call }) => {
    if (call.call === 'start') numbers.set(id, ++started);
    return call.call === 'start' || call.call === 'end' ? { ...call, id: numbers.get(id) } : call;
  });
}

/** The model's calls as a tool hears them, which includes the closing of what is open when the thread ends. */
export function modelForTools(steps) {
  const heard = model(steps);
  const open = [...new Set(heard.map(({ range }) => range))].filter((range) => range?.open);
  const pops = open.filter(({ call }) => call === 'push').reverse();
  return {
    heard: [...heard, ...pops.map((range) => ({ call: 'pop', range }))],
    endsAtExit: open.filter(({ call }) => call === 'start').length,
  };
}
