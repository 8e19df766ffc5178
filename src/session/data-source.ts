import { types } from 'node:util';
import { knownOptions, messageOf, refuse } from '../errors.js';
import { addon, type Addon, type Notice } from '../native.js';
import { warnOnce } from '../warnings.js';
import { handleNotices, openInbox, sourceHandlers } from './notices.js';
import { hookProcess, onLastMoment } from './process-hooks.js';
import type { DataSource, DataSourceCallbacks, DataSourceInstance } from './types.js';

const callbackNames = ['onSetup', 'onStart', 'onStop'] as const;

interface Known {
  instance: DataSourceInstance;
  started: boolean;
  stopping: boolean;
  unhook: () => void;
}

class Source implements DataSource {
  private readonly instances = new Map<number, Known>();

  constructor(
    private readonly addon: Addon,
    private readonly name: string,
    private readonly callbacks: DataSourceCallbacks,
  ) {
    openInbox(addon);
    sourceHandlers.set(addon.registerSource(name), (notice) => this.handle(notice));
    onLastMoment(() => [...this.instances.keys()].forEach((id) => this.stop(id)));
    // A session that is already running may have asked for it. The caller needs this object before it hears of that.
    queueMicrotask(() => handleNotices(addon));
  }

  get enabled(): boolean {
    return this.started().length > 0;
  }

  readonly write = (packet: Uint8Array): boolean =>
    this.started().filter(({ instance }) => instance.write(packet)).length > 0;

  /** It looks for news first, since a thread in a long loop gets none otherwise. */
  private started(): Known[] {
    handleNotices(this.addon);
    return [...this.instances.values()].filter(({ started }) => started);
  }

  private handle({ kind, instance: id, bytes }: Notice): void {
    const known = this.instances.get(id);
    if (kind === 'setup') {
      const instance = { config: bytes, write: (packet: unknown) => this.writeTo(id, packet) };
      this.instances.set(id, { instance, started: false, stopping: false, unhook: hookProcess(this.addon) });
      void this.call('onSetup', instance);
    } else if (kind === 'start' && known) {
      known.started = true;
      void this.call('onStart', known.instance);
    } else {
      this.stop(id);
    }
  }

  private stop(id: number): void {
    const known = this.instances.get(id);
    if (!known || known.stopping) return;
    known.stopping = true;
    const close = (): void => {
      this.instances.delete(id);
      known.unhook();
      this.addon.closeInstance(id);
    };
    const pending = this.call('onStop', known.instance);
    if (pending) void pending.then(close);
    else close();
  }

  /** A callback's failure is a warning. Gives a promise only where the callback did. */
  private call(name: keyof DataSourceCallbacks, instance: DataSourceInstance): Promise<unknown> | undefined {
    const report = (error: unknown): undefined => {
      warnOnce('DATA_SOURCE', `${name} of the data source ${this.name} failed: ${messageOf(error)}`, name + this.name);
    };
    try {
      const result = this.callbacks[name]?.(instance);
      return types.isPromise(result) ? result.catch(report) : undefined;
    } catch (error) {
      report(error);
      return undefined;
    }
  }

  private writeTo(id: number, packet: unknown): boolean {
    const outcome = types.isUint8Array(packet) ? this.addon.writePacket(id, packet) : 'it is no Uint8Array';
    if (typeof outcome === 'boolean') return outcome;
    warnOnce('DATA_SOURCE', `A packet of the data source ${this.name} was refused: ${outcome}.`, this.name);
    return false;
  }
}

/** Registers a source of `TracePacket`s that the caller encodes. A system config or `dataSources` enables it. */
export function dataSource(name: string, callbacks?: DataSourceCallbacks): DataSource {
  if (typeof name !== 'string' || !/^[^\0]{1,256}$/.test(name)) {
    refuse('The name of a data source', '1 to 256 characters', name);
  }
  const given = knownOptions('dataSource()', callbacks, callbackNames);
  for (const key of callbackNames) {
    if (given[key] !== undefined && typeof given[key] !== 'function') refuse(key, 'a function', given[key]);
  }
  return addon ? new Source(addon, name, callbacks ?? {}) : { enabled: false, write: () => false };
}
