// What the benchmark times. Each case runs in a process of its own, beside the floor.
import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base';
import { Tracer } from 'chrome-trace-event';
import { domain, type SessionOptions } from 'tracemark';
import { counterSample, namedRange, namedWithPayload, preparedRange, preparedWithPayload } from './loops.js';
import type { Loop } from './measure.js';

export interface Case {
  name: string;
  /** How many times the loop's body runs in one round. */
  count: number;
  /** The most that it may cost, in floors. */
  target?: number;
  /** For a session to a file. Without this, nothing records. */
  session?: SessionOptions;
  prepare(): Loop;
}

const sim = domain('sim');
const million = 1_000_000;

/** For the slower cases, where a shared loop costs nothing that shows. */
function repeat(body: (i: number) => unknown): () => Loop {
  return () => (count) => {
    for (let i = 0; i < count; i++) body(i);
  };
}

function usingScope(): void {
  using _ = sim.scope('step');
}

function performanceMeasure(i: number): void {
  performance.measure('step', { start: performance.now() });
  if (i % 10_000 === 0) performance.clearMeasures();
}

function chromeTraceEvent(): Loop {
  const tracer = new Tracer();
  tracer.resume();
  return (count) => {
    for (let i = 0; i < count; i++) {
      tracer.begin({ name: 'step' });
      tracer.end({ name: 'step' });
      // A loop that never yields must empty the stream itself.
      if (i % 1000 === 0) while (tracer.read() !== null);
    }
  };
}

function openTelemetry(): Loop {
  const tracer = new BasicTracerProvider().getTracer('sim');
  return repeat(() => tracer.startSpan('step').end())();
}

const nothing = (): void => undefined;
const recorded = { count: 10 * million, session: {} };
const slower = { count: million, session: {} };

export const cases: Case[] = [
  { name: 'prepared range', ...recorded, target: 1.5, prepare: preparedRange },
  { name: 'prepared range, payload', ...recorded, target: 2, prepare: preparedWithPayload },
  { name: "push('name'), pop()", ...recorded, target: 2, prepare: namedRange },
  { name: "push('name', { payload }), pop()", ...recorded, target: 2, prepare: namedWithPayload },
  { name: 'counter sample', ...recorded, target: 1, prepare: counterSample },
  { name: 'prepared range, nobody listening', count: 100 * million, target: 0.12, prepare: preparedRange },
  { name: "push('name'), nobody listening", count: 100 * million, target: 0.12, prepare: namedRange },
  {
    name: 'prepared range, filtered out',
    count: 100 * million,
    target: 0.12,
    session: { filter: '-sim' },
    prepare: preparedRange,
  },
  { name: 'prepared range, compress', ...recorded, session: { compress: true }, prepare: preparedRange },
  { name: 'wrapped function', ...slower, prepare: repeat(sim.range('step').wrap(nothing)) },
  { name: "start('name').end()", ...slower, prepare: repeat(() => sim.start('step').end()) },
  { name: "using scope('name')", ...slower, prepare: repeat(usingScope) },
  {
    name: 'mark with three args',
    ...slower,
    prepare: repeat((i) => sim.mark('hit', { args: { i, x: 0.5, by: 'n' } })),
  },
  { name: 'performance.measure', count: million / 5, prepare: repeat(performanceMeasure) },
  { name: 'OpenTelemetry span, no exporter', count: million / 5, prepare: openTelemetry },
  { name: 'chrome-trace-event', count: million / 5, prepare: chromeTraceEvent },
];
