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
import type { NoisePoint } from '../link/noise-points.js';
import { weightedJob } from './choose-tilts.js';
import { noisePoints, type SimulationConfig } from './config/experiment.js';
import { countFrames, warmUp } from './count-frames.js';
import { countWeighted } from './count-weighted.js';
import { estimateProgress, type Progress } from './progress.js';
import { isSameVariance, ownRange, stopLimits, withCounts } from './results/points.js';
import type { Results } from './results/results.js';

export interface RunHooks {
  /** Frames in one job. By default it follows the measured speed. No count depends on it. */
  batch?: number;
  signal?: AbortSignal;
  /** Called after every batch. The run waits for a promise that it returns, and stops if that rejects. */
  onProgress?(progress: Progress): void | Promise<void>;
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
  { batch, signal, onProgress }: RunHooks,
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
    for (const index of open) {
      const point = start.points[index];
      const plain = pointJob(config, code, channel, point);
      const job = config.sampling ? await weightedJob(backend, plain, signal) : plain;
      const tally = emptyTally();
      addTally(tally, point);
      await warmUp(backend, job, signal);
      const onCounted = (_: unknown, seconds: number): void | Promise<void> => {
        const updated = withCounts(point, config, tally, point.seconds + seconds, [ownRange(config, tally.frames)]);
        results = { ...results, points: results.points.map((other, i) => (i === index ? updated : other)) };
        return report(index);
      };
      while (!results.points[index].done) {
        const spent = results.points[index].seconds - point.seconds;
        const seconds = limits.time - results.points[index].seconds;
        await (job.weigh ? countWeighted : countFrames)({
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
