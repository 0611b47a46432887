import { platform } from '#platform';
import type { WellSpelt } from '../decoders/settings.js';
import { noteCrc } from '../design/make-code.js';
import type { BackendInfo } from '../engine/backend.js';
import { splitEngineOptions, withBackend } from '../engine/open-backend.js';
import { type EngineOptions, listenerOf, type OpenOptions } from '../engine/settings.js';
import { parseRun } from '../formats/documents/saved.js';
import { findNoiseAxis } from '../link/noise.js';
import { InputError, say } from '../options/errors.js';
import { type PluginOptions, resolve } from '../options/resolve.js';
import { checkOptions, type OptionsOf, pickSettings, type SettingTable, someOf } from '../options/setting.js';
import { anyText, onOrOff, valueType } from '../options/values.js';
import { compareDecoders, type Comparison } from './compare.js';
import {
  configOf,
  EXPERIMENT_SETTINGS,
  type ExperimentOptions,
  keptSettings,
  STOP_SETTINGS,
  withCodeOptions,
} from './config/experiment.js';
import { withHashes } from './part-hashes.js';
import { runNotes } from './results/advice.js';
import { type Experiment, extendConfig, optionsOfRun, startingResults } from './results/combine.js';
import { type Results, revisionNote } from './results/results.js';
import { isThresholds, type ThresholdResults } from './results/thresholds.js';
import { type Progress, runExperiment, type RunHooks } from './run.js';
import { findThresholds, planSearch, THRESHOLD_SETTINGS, type ThresholdProgress } from './thresholds.js';

const COMPARED_FRAMES = 100_000;

type Run = Results | ThresholdResults;

export const SAVING_SETTINGS = {
  out: {
    type: anyText('a path'),
    value: 'file',
    help: 'Save the results as the run goes. Each save is whole or not at all, and a second run on the file is refused. It needs Node.',
  },
  resume: {
    type: {
      ...valueType<boolean | Run>('true, or saved results', (given) => ['boolean', 'object'].includes(typeof given)),
      read: Boolean,
      form: 'switch',
    },
    default: false,
    help: 'Carry on from the saved results, or extend them. Without a noise level, the other settings come from them too. The library also takes the results themselves.',
  },
  force: { type: onOrOff, default: false, isRare: true, help: 'Replace a saved code or results.' },
} satisfies SettingTable;

const FORCE = someOf(SAVING_SETTINGS, 'force');

/** The options of `simulate`: the experiment's, the back end's, and these. */
export interface SimulateOptions
  extends ExperimentOptions, PluginOptions, EngineOptions, Omit<OptionsOf<typeof SAVING_SETTINGS>, 'resume'> {
  /** Results to carry on from, or true for those in `out`. The options may add points or decoders and move the stop rule. */
  resume?: Results | boolean;
  /** What captions and exports call the `trace`. */
  traceName?: string;
  signal?: AbortSignal;
  /** Called once the options are accepted and the back end is open. A search has no results to start from. */
  onStart?(backend: BackendInfo, start?: Results): void;
  /** Called after every batch. The run waits for a promise that it returns, and stops if that rejects. */
  onProgress?(progress: Progress): void | Promise<void>;
}

/** The options of `simulate` when it searches for a target FER. */
export interface ThresholdOptions
  extends Omit<SimulateOptions, 'k' | 'resume' | 'onProgress'>, OptionsOf<typeof THRESHOLD_SETTINGS> {
  targetFer: number;
  /** The same as for an ordinary run. The options may add sizes and decoders, and move the target and the stop rule. */
  resume?: ThresholdResults | boolean;
  onProgress?(progress: ThresholdProgress): void | Promise<void>;
}

type CompareOptions = Omit<SimulateOptions, 'onProgress' | 'out' | 'force' | 'resume'> & { resume?: Results };

function needsNode(): never {
  throw new InputError(say`a browser has no files for {out}: keep the results that you are given`);
}

/** Saves results whole or not at all. It replaces a file only with `force`, and never one that a run is writing. It needs Node. */
export async function saveResults(path: string, results: Run, options: { force?: boolean } = {}): Promise<void> {
  const file = await (platform.openRunFile ?? needsNode)(path, checkOptions(FORCE, options));
  await file.save(results).finally(() => file.close());
}

/** Saves a figure, a code's text or any other data, whole or not at all. It replaces a saved code or results only with `force`. It needs Node. */
export async function saveFile(
  path: string,
  data: string | Uint8Array,
  options: { force?: boolean } = {},
): Promise<void> {
  await (platform.saveFile ?? needsNode)(path, data, checkOptions(FORCE, options).force ?? false);
}

/** What a run rejects with when it is aborted, or fails after counting some frames. */
export interface StoppedRun<Counts = Results> extends Error {
  /** The counts so far. Those of `simulate` can be saved, and resumed from. */
  results?: Counts;
}

function withResults(error: unknown, results: unknown): unknown {
  if (typeof error !== 'object' || !error || !results) return error;
  // One signal may stop several runs, and each has counts of its own.
  const { name, message } = error as Error;
  const isTaken = 'results' in error || !Object.isExtensible(error);
  const own = isTaken ? Object.assign(new Error(message, { cause: error }), { name }) : error;
  return Object.defineProperty(own, 'results', { value: results });
}

const hasCounts = (run: Run): boolean =>
  isThresholds(run) ? run.runs.some(hasCounts) : run.points.some(({ frames }) => frames > 0);

/** Results that a program has read with `JSON.parse` may be of an earlier release. */
const upToDate = (saved: Run): Run =>
  'given' in saved && saved.config.generator ? saved : parseRun(JSON.stringify(saved));

const isSet = ([, value]: [string, unknown]): boolean => value !== undefined;

/** The experiment that these options ask for, on top of `base` if they take their other settings from a saved run. */
async function experimentOf(
  options: ExperimentOptions & Pick<SimulateOptions, 'traceName'>,
  saved?: Results,
  base?: ExperimentOptions,
  savedName?: string,
): Promise<Experiment & Pick<RunHooks, 'tie'> & { saved?: Results }> {
  const { traceName = saved?.traceName, ...rest } = options;
  if (Array.isArray(rest.k) && rest.k.length > 1)
    throw new InputError(say`a list of K needs {targetFer}: give that, or run each K on its own`, 'k');
  const own = Object.fromEntries(Object.entries(withCodeOptions(rest)).filter(isSet));
  // A saved design point is a variance, which one in dB replaces.
  const replaced = own.designEbn0 !== undefined && { designVariance: undefined };
  const kept = saved && keptSettings(saved.config);
  const { given, tie } = await resolve(EXPERIMENT_SETTINGS, { ...kept, ...base, ...replaced, ...own });
  const asked = configOf(given, saved?.config);
  const config = saved ? extendConfig(saved, asked, savedName) : asked;
  // A design point in dB is kept as a variance, and parts are found from their names.
  const names = [
    ...Object.keys(own),
    ...(base ? saved!.given : []),
    'parts',
    ...(own.designEbn0 === undefined ? [] : ['designVariance']),
  ];
  const experiment = { config, given: Object.keys(config).filter((name) => names.includes(name)), traceName };
  return { ...experiment, tie, saved: saved && withHashes(saved, tie, savedName) };
}

/** Without a noise level, a resumed run takes its settings from the saved one. A new stop rule replaces the old as a whole. */
function resumedOptions(options: ExperimentOptions, saved?: Results): ExperimentOptions | undefined {
  if (!saved || findNoiseAxis(options)) return undefined;
  const hasStopRule = Object.keys(pickSettings(options, STOP_SETTINGS)).length > 0;
  return { ...optionsOfRun(saved), ...(hasStopRule && { frames: null, errors: null, time: null }) };
}

/** Only a trace comes from outside, so without one a software adapter may skip its checks of bounds. */
const engineFor = ({ trace }: { trace?: unknown }, engine: OpenOptions): OpenOptions => ({
  ...engine,
  boundsChecks: engine.boundsChecks ?? trace !== undefined,
});

/** Measures error rates. An aborted run rejects with the signal's reason, whose `results` are the counts so far. */
export function simulate<Name extends string>(options: SimulateOptions & WellSpelt<Name>): Promise<Results>;
/** With `targetFer`, finds the SNR that this error rate needs, for each decoder and each K. */
export function simulate<Name extends string>(options: ThresholdOptions & WellSpelt<Name>): Promise<ThresholdResults>;
export async function simulate(options: SimulateOptions | ThresholdOptions): Promise<Run> {
  const [engine, { signal, onStart, onProgress, out, resume, force, ...asked }] = splitEngineOptions(options);
  checkOptions(SAVING_SETTINGS, { out, resume, force });
  if (resume === true && out === undefined)
    throw new InputError(say`{resume} needs the file to resume: name it with {out}`);
  const onNote = listenerOf(engine);
  noteCrc(asked, engine);
  // The plug-ins are loaded first, so that `out` is known to be none of them.
  await resolve({}, { plugin: asked.plugin });
  const saving = { resume: resume === true, force, onNote };
  const file = out === undefined ? undefined : await (platform.openRunFile ?? needsNode)(out, saving);
  let saved: Run | undefined, latest: Run | undefined;
  const hooks = {
    batch: engine.batch,
    signal,
    async onProgress(progress: Progress | ThresholdProgress): Promise<void> {
      latest = progress.results;
      await file?.saveIfDue(latest);
      await onProgress?.(progress as Progress & ThresholdProgress);
    },
  };

  async function measure(saved?: Results): Promise<Results> {
    const plain = asked as ExperimentOptions;
    const { tie, ...experiment } = await experimentOf(plain, saved, resumedOptions(plain, saved), out);
    const revised = saved && revisionNote(saved);
    if (revised) onNote(`${out ?? 'the saved run'}: ${revised}`);
    return withBackend(engineFor(experiment.config, { ...engine, signal }), (backend) => {
      const start = startingResults(experiment, backend.info, experiment.saved);
      onStart?.(backend.info, start);
      return runExperiment(backend, start, { ...hooks, tie });
    });
  }

  async function search(saved?: ThresholdResults): Promise<ThresholdResults> {
    const planned = await planSearch(asked, saved);
    return withBackend(engineFor(planned.given, { ...engine, signal }), (backend) => {
      onStart?.(backend.info);
      return findThresholds(backend, planned, hooks);
    });
  }

  try {
    saved = file?.text ? parseRun(file.text, out) : resume && resume !== true ? upToDate(resume) : undefined;
    signal?.throwIfAborted();
    if (saved && isThresholds(saved)) latest = await search(saved);
    else if ((asked as ThresholdOptions).targetFer === undefined) latest = await measure(saved);
    else if (!saved) latest = await search();
    else
      throw new InputError(
        say`the saved run has no {targetFer}: resume it without one, or write to another file`,
        'resume',
      );
    await file?.save(latest);
    runNotes(latest).forEach(onNote);
    return latest;
  } catch (error) {
    if (latest) await file?.saveAfterFailure(latest);
    if (latest && !isThresholds(latest)) runNotes(latest).forEach(onNote);
    throw withResults(error, signal?.aborted ? (latest ?? saved) : latest && hasCounts(latest) && latest);
  } finally {
    file?.close();
  }
}

/**
 * Tests each decoder against the next on the same frames. With `resume`, it uses the settings and the codes of that run.
 * If it is aborted, the reason's `results` are the comparisons so far.
 */
export async function compare<Name extends string>(options: CompareOptions & WellSpelt<Name>): Promise<Comparison[]> {
  const [engine, { signal, onStart, resume, ...asked }] = splitEngineOptions<CompareOptions>(options);
  noteCrc(asked, engine);
  const saved = resume && (upToDate(resume) as Results);
  const frames = asked.frames ?? saved?.config.frames ?? COMPARED_FRAMES;
  const base = resumedOptions({ frames }, saved);
  const { tie, ...experiment } = await experimentOf({ ...asked, frames }, saved, base);
  const revised = saved && revisionNote(saved);
  if (revised) listenerOf(engine)(revised);
  const comparisons: Comparison[] = [];
  await withBackend(engineFor(experiment.config, { ...engine, signal }), async (backend) => {
    onStart?.(backend.info);
    const start = startingResults(experiment, backend.info, experiment.saved);
    for await (const one of compareDecoders(backend, start, { batch: engine.batch, signal, tie }))
      comparisons.push(one);
  }).catch((error) => Promise.reject(withResults(error, (signal?.aborted || comparisons.length > 0) && comparisons)));
  return comparisons;
}
