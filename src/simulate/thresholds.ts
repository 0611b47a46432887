import type { PolarCode } from '../code/polar-code.js';
import type { DecoderVariant } from '../decoders/decoders.js';
import { decoderVariants } from '../decoders/settings.js';
import { CODE_SETTINGS, payloadRate } from '../design/code-settings.js';
import type { Backend } from '../engine/backend.js';
import { esn0FromVariance } from '../link/channel.js';
import { axisCount, bitsPerSymbol } from '../link/constellations.js';
import { findNoiseAxis } from '../link/noise.js';
import { InputError, say } from '../options/errors.js';
import { resolve, type Resolved } from '../options/resolve.js';
import type { SettingTable } from '../options/setting.js';
import { distinct, listOf, numberIn } from '../options/values.js';
import {
  configOf,
  EXPERIMENT_SETTINGS,
  type ExperimentOptions,
  keptSettings,
  noisePoints,
  restoreConfig,
  type SimulationConfig,
  withCodeOptions,
} from './config/experiment.js';
import { withHashes } from './part-hashes.js';
import { type Experiment, extendConfig, startingResults } from './results/combine.js';
import { isSameVariant } from './results/points.js';
import type { Results } from './results/results.js';
import { nextEsn0, onGrid, thresholdResults, type ThresholdResults } from './results/thresholds.js';
import { type Progress, runExperiment, type RunHooks } from './run.js';

const DEFAULT_ERRORS = 200;
/** A point that falls below the target stops at this many times the frames that one on it would take. */
const MOST_FRAMES = 2;

export const THRESHOLD_SETTINGS = {
  targetFer: {
    type: numberIn(1e-12, 0.9),
    value: 'rate',
    help: `Find the SNR that this frame error rate needs. It does so for each decoder and each of a list of K, with ${DEFAULT_ERRORS} errors a point unless told otherwise.`,
  },
  k: {
    ...CODE_SETTINGS.k,
    type: listOf(CODE_SETTINGS.k.type, 256),
    help: `${CODE_SETTINGS.k.help} With a target FER it may be a list or a range.`,
  },
} satisfies SettingTable;

/** A report from a search for a target FER. */
export interface ThresholdProgress {
  /** The results so far. They can be saved, and resumed from. */
  results: ThresholdResults;
  /** The index of the run under way. */
  run: number;
  fraction: number;
  secondsLeft: null;
}

/** Shannon's limit on a steady channel: no code does better, so the search goes up from there, through cheap points. */
function leastEsn0(config: SimulationConfig): number {
  const axes = axisCount(config.modulation);
  const rate = (payloadRate(config) * bitsPerSymbol(config.modulation)) / axes;
  return esn0FromVariance(1 / (axes * (4 ** rate - 1)));
}

function checkSearchable({ channel, shard, frames, sampling }: SimulationConfig, targetFer: number): void {
  if (channel === 'bec' || channel === 'bsc')
    throw new InputError(
      say`{targetFer} finds an Es/N0, and the ${channel.toUpperCase()} has none: use {channel awgn}`,
    );
  if (shard)
    throw new InputError(
      'a search picks its points as it goes, and cannot be sharded: give each job its own K',
      'shard',
    );
  if (!sampling && frames! * targetFer < 5)
    throw new InputError(say`${frames!} frames a point cannot show a FER of ${targetFer}: raise {frames}, or drop it`);
}

const SEARCH_SETTINGS = { ...EXPERIMENT_SETTINGS, ...THRESHOLD_SETTINGS };

/** The search for one K and one decoder. Each of its steps carries an ordinary run on, with one more point. */
interface Search {
  k: number;
  variant: DecoderVariant;
  saved?: Results;
}

interface Plan extends Resolved<typeof SEARCH_SETTINGS> {
  targetFer: number;
  searches: Search[];
  /** The Es/N0 from which to search at a K. */
  startAt(k: number): number;
  /** A search's run, with a point at this Es/N0. */
  stepOf(search: Search, esn0: number): Experiment;
}

/** Checks a search's options. Without a target, a resumed search takes its other settings from the saved one. */
export async function planSearch(
  { traceName, ...options }: { traceName?: string; targetFer?: number; code?: PolarCode },
  resumed?: ThresholdResults,
): Promise<Plan> {
  const own = Object.entries(withCodeOptions(options)).filter(([, value]) => value !== undefined);
  const first = resumed?.runs[0].config;
  const base = {
    ...(first && { ...keptSettings(first), decoder: distinct(resumed.runs.flatMap(({ config }) => config.decoder)) }),
    ...(options.targetFer === undefined && withCodeOptions(resumed!.config as ExperimentOptions)),
  };
  const { given, tie } = await resolve(SEARCH_SETTINGS, { ...base, ...Object.fromEntries(own) });
  const { k: sizes = [undefined], targetFer = NaN, ...experiment } = given;
  if (sizes.length > 1 && typeof experiment.construction === 'object')
    throw new InputError(say`an information set is for one K: give one {k}, or name a {construction}`);
  const errors = experiment.errors ?? DEFAULT_ERRORS;
  const stop = { errors, frames: experiment.frames ?? Math.ceil((MOST_FRAMES * errors) / targetFer) };
  const axis = findNoiseAxis(experiment);
  const configAt = (k?: number): SimulationConfig =>
    configOf({ ...experiment, ...stop, k, ...(!axis && { esn0: [0] }) }, first);

  function stepOf({ k, variant, saved }: Search, esn0: number): Experiment {
    // The level to start from may have chosen the profile.
    const level = axis && { [axis]: undefined, profile: configAt(k).profile };
    const step = { ...experiment, ...stop, ...level, k, ...variant, esn0 };
    const asked = restoreConfig(step);
    const config = saved ? extendConfig(saved, asked) : asked;
    return {
      config,
      given: Object.keys(config).filter((name) => name in step),
      traceName: traceName ?? saved?.traceName,
    };
  }

  const searches = (resumed?.runs ?? []).map((saved): Search => {
    const search = { k: saved.config.k, variant: decoderVariants(saved.config)[0], saved };
    // Another experiment is refused before any work, and before anything is saved over it.
    stepOf(search, 0);
    return { ...search, saved: withHashes(saved, tie) };
  });
  for (const config of distinct<number | undefined>(sizes).map(configAt)) {
    checkSearchable(config, targetFer);
    for (const variant of decoderVariants(config))
      if (!searches.some((other) => other.k === config.k && isSameVariant(other.variant, variant)))
        searches.push({ k: config.k, variant });
  }
  const startAt = (k: number): number =>
    axis ? esn0FromVariance(noisePoints(configAt(k))[0].variance) : leastEsn0(configAt(k));
  return { given, tie, targetFer, searches, startAt, stepOf };
}

export async function findThresholds(
  backend: Backend,
  { given, tie, targetFer, searches, startAt, stepOf }: Plan,
  hooks: Pick<RunHooks, 'batch' | 'signal'> & { onProgress(progress: ThresholdProgress): Promise<void> },
): Promise<ThresholdResults> {
  const document = (): ThresholdResults =>
    thresholdResults(
      { ...given, targetFer },
      searches.flatMap(({ saved }) => saved ?? []),
    );
  for (const [run, search] of searches.entries()) {
    const onProgress = ({ results }: Progress): Promise<void> => {
      search.saved = results;
      return hooks.onProgress({ results: document(), run, fraction: run / searches.length, secondsLeft: null });
    };
    let esn0: number | undefined = search.saved?.config.esn0![0] ?? onGrid(startAt(search.k));
    for (; esn0 !== undefined; esn0 = nextEsn0(search.saved, targetFer)) {
      const start = startingResults(stepOf(search, esn0), backend.info, search.saved);
      search.saved = await runExperiment(backend, start, { ...hooks, tie, onProgress });
    }
  }
  return document();
}
