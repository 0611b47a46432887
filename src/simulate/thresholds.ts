import type { DecoderVariant } from '../decoders/decoders.js';
import { decoderVariants } from '../decoders/settings.js';
import { CODE_SETTINGS, payloadRate } from '../design/code-settings.js';
import { splitEngineOptions, withBackend } from '../engine/open-backend.js';
import { loadParts } from '../engine/plugins.js';
import { axisCount, bitsPerSymbol } from '../link/modulation.js';
import { findNoiseAxis, NOISE_AXES } from '../link/noise-points.js';
import { esn0FromVariance } from '../link/snr.js';
import { InputError, say } from '../options/errors.js';
import { checkOptions, type OptionsOf, type SettingTable } from '../options/setting.js';
import { distinct, listOf, numberIn } from '../options/values.js';
import { noisePoints, resolveConfig, type ExperimentOptions, type SimulationConfig } from './config/experiment.js';
import { extendConfig } from './results/combine.js';
import { isSameVariant } from './results/points.js';
import type { Results } from './results/results.js';
import { isThresholds, nextEsn0, onGrid, thresholdResults, type ThresholdResults } from './results/thresholds.js';
import type { SimulateOptions } from './simulate-options.js';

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

/** The options of `simulate` when it searches for a target FER. */
export interface ThresholdOptions
  extends Omit<SimulateOptions, 'k' | 'resume' | 'onProgress'>, OptionsOf<typeof THRESHOLD_SETTINGS> {
  targetFer: number;
  /** Results to carry on from. The options may add sizes and decoders, and move the target and the stop rule. */
  resume?: ThresholdResults;
  onProgress?(progress: ThresholdProgress): void | Promise<void>;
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
    throw new InputError(
      `${frames} frames a point cannot show a FER of ${targetFer}: raise frames, or drop it`,
      'frames',
    );
}

interface Search {
  k: number;
  variant: DecoderVariant;
  saved?: Results;
}

/** One search for each K and decoder. Each step of it resumes an ordinary run with one more point. */
export async function findThresholds(
  options: ThresholdOptions,
  simulate: (options: SimulateOptions) => Promise<Results>,
): Promise<ThresholdResults> {
  const [engine, { signal, onProgress, resume, traceName, k, targetFer, ...given }] = splitEngineOptions(options);
  const { k: sizes = [undefined] } = checkOptions(THRESHOLD_SETTINGS, { k, targetFer });
  if (resume && !isThresholds(resume))
    throw new InputError('the saved run has no target FER: resume it without one, or write to another file', 'resume');
  const experiment: ExperimentOptions = (await loadParts(given)).options;
  const errors = experiment.errors ?? DEFAULT_ERRORS;
  const stop = { errors, frames: experiment.frames ?? Math.ceil((MOST_FRAMES * errors) / targetFer) };
  const noNoise = Object.fromEntries(NOISE_AXES.map((axis) => [axis, undefined]));
  const configOf = (size?: number): SimulationConfig =>
    resolveConfig({ ...experiment, ...stop, k: size, ...(!findNoiseAxis(experiment) && { esn0: 0 }) });
  /** The options of one search, with a user's decoder as it was given. */
  const optionsOf = ({ k, variant }: Search, esn0: number[]): SimulateOptions => {
    const decoder = [given.decoder].flat().find((one) => typeof one === 'object' && one.name === variant.decoder);
    return {
      ...given,
      ...stop,
      ...noNoise,
      ...(!given.code && { k }),
      ...variant,
      ...(decoder && { decoder }),
      esn0,
      traceName,
    };
  };

  const searches: Search[] = (resume?.runs ?? []).map((saved) => ({
    k: saved.config.k,
    variant: decoderVariants(saved.config)[0],
    saved,
  }));
  for (const config of distinct<number | undefined>(sizes).map(configOf)) {
    checkSearchable(config, targetFer);
    for (const variant of decoderVariants(config))
      if (!searches.some((other) => other.k === config.k && isSameVariant(other.variant, variant)))
        searches.push({ k: config.k, variant });
  }
  // Before any work, and before anything is saved over them.
  for (const search of searches)
    if (search.saved)
      extendConfig(
        search.saved,
        resolveConfig((await loadParts({ ...optionsOf(search, [0]), traceName: undefined })).options),
      );

  const config = { ...JSON.parse(JSON.stringify({ ...given, plugin: undefined })), k, targetFer };
  const document = (): ThresholdResults =>
    thresholdResults(
      config,
      searches.flatMap(({ saved }) => saved ?? []),
    );
  const boundsChecks = engine.boundsChecks ?? given.trace !== undefined;
  return withBackend({ ...engine, boundsChecks, signal }, async (backend) => {
    for (const [run, search] of searches.entries()) {
      const own = configOf(given.code ? undefined : search.k);
      const start = findNoiseAxis(experiment) ? esn0FromVariance(noisePoints(own)[0].variance) : leastEsn0(own);
      const report = ({ results }: { results: Results }): void | Promise<void> => {
        search.saved = results;
        return onProgress?.({ results: document(), run, fraction: run / searches.length, secondsLeft: null });
      };
      let esn0: number | undefined = search.saved?.config.esn0![0] ?? onGrid(start);
      for (; esn0 !== undefined; esn0 = nextEsn0(search.saved, targetFer))
        search.saved = await simulate({
          ...optionsOf(search, [esn0]),
          backend,
          batch: engine.batch,
          signal,
          resume: search.saved,
          onProgress: report,
        });
    }
    return document();
  });
}
