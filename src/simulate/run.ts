import type { Backend, SimulateJob } from '../backend/backend.js';
import type { DecoderVariant } from '../backend/decoders.js';
import { addTally, emptyTally } from '../backend/tally.js';
import type { Channel } from '../channel/channel.js';
import type { PolarCode } from '../code/polar-code.js';
import { weightedJob } from './choose-tilts.js';
import type { SimulationConfig } from './config.js';
import { countFrames, warmUp } from './count-frames.js';
import { countWeighted } from './count-weighted.js';
import { codeWith, designPointCode, informationMask, informationSetOfMask } from './design.js';
import { isSameVariance, ownRange, stopLimits, withCounts } from './points.js';
import { estimateProgress, type Progress } from './progress.js';
import { decoderSettings, noisePoints } from './resolve-config.js';
import type { Results } from './results.js';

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
  variant: DecoderVariant,
): SimulateJob {
  const limits = stopLimits(config);
  return {
    code,
    channel,
    decoder: decoderSettings(config, variant),
    assumedNoise: channel.noise * config.mismatch,
    seed: config.seed,
    ...ownRange(config, limits.frames),
    errorLimit: limits.errors,
  };
}

/** The code that a run used at a noise level, if it got that far. */
export function recordedCode({ config, codes }: Results, variance: number): PolarCode | undefined {
  const isShared = config.designVariance !== null;
  const recorded = codes.find((code) => isShared || isSameVariance(code.variance, variance));
  return recorded && codeWith(config, informationSetOfMask(recorded.informationMask));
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
    const code =
      recordedCode(results, variance) ??
      (await designPointCode(
        config,
        { variance, channel },
        {
          backend: async () => backend,
          signal,
          onTrials,
        },
      ));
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
