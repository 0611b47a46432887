import type { PolarCode } from '../code/polar-code.js';
import type { DecoderVariant } from '../decoders/decoders.js';
import type { Precision } from '../decoders/scan.js';
import { decoderSettings } from '../decoders/settings.js';
import { designPointCode, informationMask, informationSetOfMask } from '../design/design-code.js';
import type { DesignHooks } from '../design/monte-carlo.js';
import { codeWith } from '../design/resolve-code.js';
import type { Backend, SimulateJob } from '../engine/backend.js';
import { addTally, emptyTally } from '../engine/tally.js';
import type { Channel } from '../link/channel.js';
import type { NoisePoint } from '../link/noise.js';
import type { Resolved } from '../options/resolve.js';
import { weightedJob } from './choose-tilts.js';
import { noisePoints, type SimulationConfig } from './config/experiment.js';
import { countFrames, warmUp } from './count-frames.js';
import { withHashes } from './part-hashes.js';
import { isSameVariance, ownRange, stopLimits, tallyOf, withCounts } from './results/points.js';
import type { ResultPoint, Results } from './results/results.js';

/** What a run needs beside its results. */
export interface RunHooks extends Pick<Resolved<unknown>, 'tie'> {
  batch?: number;
  signal?: AbortSignal;
  onProgress?(progress: Progress): void | Promise<void>;
}

/** What `simulate` reports to `onProgress` after each batch of frames. */
export interface Progress {
  /** The results so far. They can be saved, and resumed from. */
  results: Results;
  /** The index of the point under way. */
  point: number;
  /** The finished share of a Monte Carlo construction, while one runs. */
  constructing?: number;
  /** The finished share of the run. Every point counts alike. */
  fraction: number;
  /** A guess from the speed and error rate so far; null until there is one. */
  secondsLeft: number | null;
}

/** The share of a point that is done, by whichever limit it is closest to. */
function pointFraction(results: Results, point: ResultPoint): number {
  const limits = stopLimits(results.config);
  return point.done
    ? 1
    : Math.max(
        point.frames / limits.frames,
        (point.effectiveErrors ?? point.frameErrors) / limits.errors,
        point.seconds / limits.time,
      );
}

/** Points that have not started are assumed to take as long as the one under way. */
export function estimateProgress(results: Results, current: number): Pick<Progress, 'fraction' | 'secondsLeft'> {
  const fractions = results.points.map((point) => pointFraction(results, point));
  const left = fractions.reduce((sum, fraction) => sum + 1 - fraction, 0);
  const measured = fractions.findLastIndex((fraction, index) => index <= current && fraction > 0);
  const secondsLeft = measured < 0 ? null : (left * results.points[measured].seconds) / fractions[measured];
  return { fraction: 1 - left / fractions.length, secondsLeft };
}

/** One point's frames as a single job. */
export function pointJob(
  config: SimulationConfig,
  code: PolarCode,
  channel: Channel,
  variant: DecoderVariant & { precision?: Precision },
): SimulateJob {
  const limits = stopLimits(config);
  return {
    code,
    channel,
    decoder: { ...decoderSettings(config, variant), ...(variant.precision && { precision: variant.precision }) },
    assumedNoise: channel.noise * config.mismatch,
    seed: config.seed,
    ...ownRange(config, limits.frames),
    errorLimit: limits.errors,
    ...(config.mlErrors && { mlErrors: true }),
  };
}

/** The code that a run used at a noise level, or a new one if it has not got that far. */
export async function pointCode({ config, codes }: Results, point: NoisePoint, hooks: DesignHooks): Promise<PolarCode> {
  const isShared = config.designVariance !== null;
  const recorded = codes.find((code) => isShared || isSameVariance(code.variance, point.variance));
  return recorded
    ? codeWith(config, informationSetOfMask(recorded.informationMask))
    : designPointCode(config, point, hooks);
}

/** Carries the results on until every point has met the stop rule. Each report is a new, complete document. */
export async function runExperiment(
  backend: Backend,
  start: Results,
  { batch, signal, onProgress, tie }: RunHooks,
): Promise<Results> {
  const { config } = start;
  const limits = stopLimits(config);
  let results = start;
  const report = (point: number, constructing?: number): void | Promise<void> =>
    onProgress?.({ results, point, constructing, ...estimateProgress(results, point) });

  for (const { variance, channel } of noisePoints(config)) {
    const open = start.points.flatMap((point, index) =>
      !point.done && isSameVariance(point.variance, variance) ? [index] : [],
    );
    if (open.length === 0) continue;
    await report(open[0]);
    const onTrials = (done: number, total: number): void | Promise<void> => report(open[0], done / total);
    const code = await pointCode(results, { variance, channel }, { backend: async () => backend, signal, onTrials });
    if (!results.codes.some((recorded) => isSameVariance(recorded.variance, variance))) {
      results = { ...results, codes: [...results.codes, { variance, informationMask: informationMask(code) }] };
    }
    if (Object.keys(config.parts ?? {}).some((name) => !results.partHashes?.[name])) results = withHashes(results, tie);
    for (const index of open) {
      const point = start.points[index];
      const plain = tie(pointJob(config, code, channel, point));
      const job = config.sampling ? await weightedJob(backend, plain, signal) : plain;
      const tally = emptyTally();
      addTally(tally, tallyOf(point));
      await warmUp(backend, job, signal);
      const onCounted = (_: unknown, seconds: number): void | Promise<void> => {
        const updated = withCounts(point, config, tally, point.seconds + seconds, [ownRange(config, tally.frames)]);
        results = { ...results, points: results.points.map((other, i) => (i === index ? updated : other)) };
        return report(index);
      };
      while (!results.points[index].done) {
        const spent = results.points[index].seconds - point.seconds;
        const seconds = limits.time - results.points[index].seconds;
        await countFrames({
          backend,
          job,
          tally,
          seconds,
          batch,
          signal,
          onCounted: (part, more) => onCounted(part, spent + more),
        });
      }
    }
  }
  return results;
}
