// The timed loops. Each is a function of its own, so that V8 optimises it for its one use.
import { domain } from 'tracemark';
import type { Loop } from './measure.js';

const sim = domain('sim');

export function preparedRange(): Loop {
  const range = sim.range('step');
  return (count) => {
    for (let i = 0; i < count; i++) {
      range.push();
      range.pop();
    }
  };
}

export function namedRange(): Loop {
  return (count) => {
    for (let i = 0; i < count; i++) {
      sim.push('step');
      sim.pop();
    }
  };
}

export function preparedWithPayload(): Loop {
  const range = sim.range('step');
  return (count) => {
    for (let i = 0; i < count; i++) {
      range.push(i);
      range.pop();
    }
  };
}

export function namedWithPayload(): Loop {
  return (count) => {
    for (let i = 0; i < count; i++) {
      sim.push('step', { payload: i });
      sim.pop();
    }
  };
}

export function counterSample(): Loop {
  const alive = sim.counter('alive');
  return (count) => {
    for (let i = 0; i < count; i++) alive.set(i);
  };
}
