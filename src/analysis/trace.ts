import { AnalysisError, hasCode } from './errors.js';
import { lackingData, notableFindings } from './findings/notable.js';
import { defaultLimit, lacking } from './findings/rows.js';
import { findSlices } from './findings/slices.js';
import { CallCollector, slowSteps } from './findings/slow-steps.js';
import { StallCollector, stalls } from './findings/stalls.js';
import { noSchedulerEvents, threadTimes } from './findings/thread-times.js';
import { ask } from './findings/windows.js';
import { checkOptions, checkString } from './options.js';
import { findTraceFile, type TraceFile } from './read/file.js';
import { readPackets } from './read/packets.js';
import { FileSource, type Listeners, maxEventsInMemory, type Source } from './read/source.js';
import { toObjects } from './sql/engine.js';
import { Engines } from './sql/engines.js';
import { countEvents, PerfettoSource } from './sql/perfetto-source.js';
import { RangeTable } from './stats/ranges.js';
import { createSurvey, type Survey, surveyWarnings, toStats } from './stats/survey.js';
import type * as types from './types.js';

function emitWarning(message: string): void {
  process.emitWarning(message, { type: 'TracemarkWarning', code: 'TRACEMARK_INCOMPLETE_TRACE' });
}

/** The `Trace` of the public API. The command and the MCP server also use its other members. */
export class OpenTrace implements types.Trace {
  readonly engines: Engines;
  /** All that `onWarning` has been told. */
  readonly warnings = new Set<string>();
  private source: Source | undefined;
  private knownSurvey: Survey | undefined;
  private isClosed = false;

  private constructor(
    readonly file: TraceFile,
    private readonly options: types.OpenOptions,
  ) {
    this.engines = new Engines(file, options, (message) => this.warn(message));
  }

  static async open(path: string, options: types.OpenOptions = {}): Promise<OpenTrace> {
    checkString('The file name', path);
    checkOptions(options, 'engine', 'onWarning', 'onProgress');
    const trace = new OpenTrace(await findTraceFile(path), options);
    if (options.engine === 'perfetto') await trace.engines.perfetto();
    else await trace.recognize();
    return trace;
  }

  async query<Row = Record<string, types.SqlValue>>(sql: string): Promise<Row[]> {
    this.assertOpen();
    checkString('The SQL', sql);
    return toObjects<Row>(await this.engines.query(sql));
  }

  async stats(options: types.StatsOptions = {}): Promise<types.Stats> {
    checkOptions(options, 'by', 'tree');
    const { by, tree } = options;
    if (by ?? tree) {
      const { survey, table } = await this.surveyWith(() => ({ table: new RangeTable(options) }));
      return toStats(survey, table, by);
    }
    const survey = await this.survey();
    return toStats(survey, survey.ranges, by);
  }

  async findings(): Promise<types.Finding[]> {
    const survey = await this.survey();
    const { rows: threads } = await this.threadTimes();
    return notableFindings(await this.events(), survey, threads);
  }

  async slices(options: types.SliceOptions = {}) {
    checkOptions(options, 'name', 'from', 'to', 'order', 'limit');
    const { reading } = await this.survey();
    return findSlices(await this.events(), reading, { ...options, limit: options.limit ?? defaultLimit });
  }

  async hotSpots(options: types.LimitOption = {}) {
    const limit = limitOf(options);
    return (await this.survey()).mainThreads.hotSpots(limit);
  }

  async slowSteps(options: types.SlowStepOptions = {}) {
    checkOptions(options, 'name', 'budget', 'limit');
    const { name, budget, limit = defaultLimit } = options;
    const { calls } =
      name === undefined && limit <= defaultLimit
        ? await this.survey()
        : await this.surveyWith(() => ({ calls: new CallCollector(limit, name) }));
    return ask(await this.events(), slowSteps(calls, (await this.survey()).reading, { budget, limit }));
  }

  async stalls(options: types.LimitOption = {}) {
    const limit = limitOf(options);
    const { stalls: found } =
      limit <= defaultLimit
        ? await this.survey()
        : await this.surveyWith(() => ({ stalls: new StallCollector(limit) }));
    return ask(await this.events(), stalls(found, (await this.survey()).reading, limit));
  }

  async memoryGrowth(options: types.LimitOption = {}) {
    const limit = limitOf(options);
    return (await this.survey()).memory.growth(limit);
  }

  async flowLatency(options: types.LimitOption = {}) {
    const limit = limitOf(options);
    const { flows, reading } = await this.survey();
    flows.warnings().forEach((message) => this.warn(message));
    return flows.latencies(reading, limit);
  }

  async threadTimes(options: types.LimitOption = {}): Promise<types.Answer<types.ThreadTime>> {
    const limit = limitOf(options);
    if (!(await this.survey()).reading.hasKernelEvents) return lacking(noSchedulerEvents);
    if (!this.engines.canUsePerfetto)
      return lacking(`Only trace processor reads kernel events. ${this.engines.advice}`);
    const engine = await this.engines.perfetto();
    engine.warnings.forEach((message) => this.warn(message));
    return threadTimes(engine, limit);
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.engines.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async lackingData(): Promise<string[]> {
    return lackingData(await this.survey(), await this.threadTimes());
  }

  /** The trace as a stream of events. */
  async events(): Promise<Source> {
    this.assertOpen();
    return (this.source ??= await PerfettoSource.read(await this.engines.perfetto()));
  }

  async survey(): Promise<Survey> {
    this.assertOpen();
    return this.knownSurvey ?? (await this.surveyWith(() => ({}))).survey;
  }

  /** Plays the trace to some listeners. The first time, the survey is taken in the same pass. */
  async surveyWith<T extends Listeners>(create: () => T): Promise<T & { survey: Survey }> {
    const source = await this.events();
    if (this.knownSurvey) return { ...(await source.play(create)), survey: this.knownSurvey };
    let made!: { own: T; survey: ReturnType<typeof createSurvey> };
    const { reading } = await source.play(() => {
      made = { own: create(), survey: createSurvey() };
      return Object.fromEntries([...Object.values(made.own), ...Object.values(made.survey)].entries());
    });
    const survey = { ...made.survey, reading };

    if (reading.caveats.unread.size > 0 && reading.count <= maxEventsInMemory && this.engines.canUsePerfetto) {
      // What we passed over may hold more events, such as atrace's. If it holds none, our reading was whole.
      if ((await countEvents(await this.engines.perfetto())) > reading.count) {
        this.source = undefined;
        return this.surveyWith(create);
      }
      reading.caveats.unread.clear();
    }
    this.knownSurvey = survey;
    surveyWarnings(survey).forEach((message) => this.warn(message));
    return { ...made.own, survey };
  }

  /** Fails early on a file that is no trace, and leaves other formats to trace processor. */
  private async recognize(): Promise<void> {
    try {
      let packets = 0;
      await readPackets(this.file, () => packets++, { shouldContinue: () => packets === 0 });
      this.source = new FileSource(this.file, this.options.onProgress);
    } catch (error) {
      if (!hasCode(error, 'ERR_TRACEMARK_FOREIGN_TRACE')) throw error;
      if (this.engines.canUsePerfetto) await this.engines.perfetto();
      else throw new AnalysisError(error.code, `${error.message}\n${this.engines.adviceOn(error)}`);
    }
  }

  private warn(message: string): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    (this.options.onWarning ?? emitWarning)(message);
  }

  private assertOpen(): void {
    if (this.isClosed) throw new AnalysisError('ERR_TRACEMARK_STATE', 'The trace is closed.');
  }
}

function limitOf(options: types.LimitOption): number {
  checkOptions(options, 'limit');
  return options.limit ?? defaultLimit;
}
