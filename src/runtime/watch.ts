// The part of the runtime option that JavaScript sees: stalls of the event loop, and the program's performance entries.
import type * as perfHooks from 'node:perf_hooks';
import { clearInterval, setInterval } from 'node:timers';
import { Categories } from '../annotate/annotator.js';
import { type Addon, Origin } from '../native.js';

const checkMillis = 10;
const shortestStallMillis = 20;
const checksPerHeapSample = 5;

const domains = new Categories(Origin.Runtime);

export class RuntimeWatch {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only loaded where it is needed
  private readonly hooks = require('node:perf_hooks') as typeof perfHooks;
  private readonly loop = domains.declare('node').category('loop');
  private readonly userTiming = domains.declare('node').category('performance');
  private readonly observer = new this.hooks.PerformanceObserver((list) => this.recordEntries(list.getEntries()));
  private readonly timer: NodeJS.Timeout;
  private lastCheck = this.hooks.performance.now();
  private lastIdle = this.hooks.performance.nodeTiming.idleTime;

  constructor(private readonly addon: Addon) {
    this.observer.observe({ entryTypes: ['mark', 'measure'] });
    let checks = 0;
    this.timer = setInterval(() => {
      this.checkForStall();
      if (++checks % checksPerHeapSample === 0) addon.sampleHeap();
    }, checkMillis).unref();
    addon.sampleHeap();
  }

  /** Records what would otherwise wait for the event loop, which may never turn again. */
  flush(): void {
    this.recordEntries(this.observer.takeRecords());
    this.checkForStall();
    this.addon.sampleHeap();
  }

  stop(): void {
    clearInterval(this.timer);
    this.observer.disconnect();
  }

  /** Returns a function from the times of `performance.now()` to those of the trace. */
  private traceClock(): (millis: number) => bigint {
    const { performance } = this.hooks;
    // The first reading after a long stretch is slow, which would skew the pair.
    performance.now();
    this.addon.now();
    const [millisNow, nanosNow] = [performance.now(), this.addon.now()];
    return (millis) => {
      const nanos = nanosNow + BigInt(Math.round((millis - millisNow) * 1e6));
      return nanos > 0n ? nanos : 0n;
    };
  }

  /** The timer fires as soon as a stall is over, so the stall is the time since the last check that was not idle. */
  private checkForStall(): void {
    const { performance } = this.hooks;
    const [now, idle] = [performance.now(), performance.nodeTiming.idleTime];
    const busy = now - this.lastCheck - (idle - this.lastIdle);
    [this.lastCheck, this.lastIdle] = [now, idle];
    if (busy < shortestStallMillis) return;
    const at = this.traceClock();
    const args = { tid: this.addon.threadId };
    this.loop.start('event loop stall', { timestamp: at(now - busy), args }).end({ timestamp: at(now) });
  }

  private recordEntries(entries: perfHooks.PerformanceEntry[]): void {
    const at = this.traceClock();
    for (const { entryType, name, startTime, duration, detail } of entries as (perfHooks.PerformanceEntry & {
      detail?: unknown;
    })[]) {
      if (!Number.isFinite(startTime + duration)) continue;
      const options = { timestamp: at(startTime), args: { detail: detail ?? undefined } };
      if (entryType === 'mark') this.userTiming.mark(name, options);
      else this.userTiming.start(name, options).end({ timestamp: at(startTime + duration) });
    }
  }
}
