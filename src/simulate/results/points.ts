import { bitsSent } from '../../code/polar-code.js';
import { type DecoderVariant, hasCheck } from '../../decoders/decoders.js';
import { decoderSettings, decoderVariants } from '../../decoders/settings.js';
import type { Tally } from '../../engine/backend.js';
import { emptyTally } from '../../engine/tally.js';
import { emptyWeights } from '../../engine/weights.js';
import { capacities } from '../../link/capacity.js';
import { builtInKind, CHANNELS, ebn0FromVariance, esn0FromVariance } from '../../link/channel.js';
import { bitsPerSymbol } from '../../link/constellations.js';
import { limitFer } from '../../link/limit.js';
import { energyRate, noisePoints, type SimulationConfig, STOP_SETTINGS } from '../config/experiment.js';
import { type Checks, weightedRates } from './importance.js';
import {
  currentRevision,
  type FrameRange,
  isCurrent,
  type ResultPoint,
  type Results,
  type RevisedVariant,
  revisionOf,
  withRevision,
} from './results.js';
import { bitErrorInterval, exactInterval } from './statistics.js';

export type Limit = keyof typeof STOP_SETTINGS;

/** What this run must reach at each point. A shard takes its share of the frames and of the errors. */
export function stopLimits({ frames, errors, time, shard }: SimulationConfig): Record<Limit, number> {
  const share = (total: number | null): number =>
    total === null ? Infinity : shard ? shareOf(total, shard.index, shard.count) : total;
  return { frames: share(frames), errors: Math.max(1, share(errors)), time: time ?? Infinity };
}

/** How many of the numbers below `total` are `index` modulo `count`. */
export function shareOf(total: number, index: number, count: number): number {
  return Math.max(0, Math.ceil((total - index) / count));
}

export function ownRange({ shard }: SimulationConfig, frames: number): FrameRange {
  return { first: shard?.index ?? 0, stride: shard?.count ?? 1, frames };
}

/** Whether a decoder may reject a frame, and whether it notices any error. A user's shows both by returning a status. */
export function checksOf(config: SimulationConfig, variant: DecoderVariant, { hasStatus = false }: Tally): Checks {
  const decoder = decoderSettings(config, variant);
  const mayReject = decoder.name === 'own decoder' ? hasStatus : decoder.rejectAbove !== undefined;
  return { mayReject, isChecked: mayReject || hasCheck(decoder.name, config.crc) };
}

/** A point's counts, to be added to. Where it shows no check, every error went unnoticed. */
export function tallyOf(point: Omit<Tally, 'rejections'> & Partial<ResultPoint>): Tally {
  const { rejections, fprInterval, frameErrors, falsePositives } = point;
  const unnoticed = fprInterval === null ? frameErrors : falsePositives;
  return { ...point, falsePositives: unnoticed, rejections: rejections ?? 0, hasStatus: rejections !== undefined };
}

/** The point with these counts, and all that follows from them. */
export function withCounts(
  point: ResultPoint,
  config: SimulationConfig,
  tally: Tally,
  seconds: number,
  coverage: FrameRange[],
): ResultPoint {
  const { frames, frameErrors, bitErrors, squaredBitErrors, rejections, iterations, qpFailures } = tally;
  const checks = checksOf(config, point, tally);
  const falsePositives = checks.isChecked ? tally.falsePositives : 0;
  const limits = stopLimits(config);
  const ferInterval = exactInterval(frameErrors, frames);
  const weighted = config.sampling && weightedRates(tally.weights ?? emptyWeights(), frames, config.k, checks);
  return {
    ...point,
    ...{ frames, frameErrors, bitErrors, squaredBitErrors, falsePositives, iterations, qpFailures },
    ...(config.mlErrors && { mlErrors: tally.mlErrors ?? 0 }),
    fer: frameErrors > 0 ? frameErrors / frames : null,
    ferInterval,
    ber: bitErrors > 0 ? bitErrors / (frames * config.k) : null,
    berInterval: bitErrorInterval(tally, config.k, ferInterval[1]),
    fpr: falsePositives > 0 ? falsePositives / frames : null,
    fprInterval: checks.isChecked ? exactInterval(falsePositives, frames) : null,
    ...(checks.mayReject && {
      rejections,
      rejectionRate: rejections > 0 ? rejections / frames : null,
      rejectionInterval: exactInterval(rejections, frames),
    }),
    meanIterations: frames > 0 ? iterations / frames : 0,
    ...weighted,
    seconds,
    done:
      frames >= limits.frames || (weighted?.effectiveErrors ?? frameErrors) >= limits.errors || seconds >= limits.time,
    coverage,
  };
}

/**
 * Every point of an experiment, with no frames yet: noise level by noise level, decoder by decoder within, and once for
 * each revision that `revisionsOf` lists.
 */
export function emptyPoints(config: SimulationConfig, revisionsOf: (point: ResultPoint) => number[]): ResultPoint[] {
  const { binary, level, showsNoise } = CHANNELS[builtInKind(config.channel)];
  const finite = (decibels: number): number | null => (Number.isFinite(decibels) && !showsNoise ? decibels : null);
  const rate = energyRate(config);
  return noisePoints(config).flatMap(({ variance, channel }, index) => {
    const place = {
      variance,
      ...(binary && { [level]: channel.noise }),
      ...(config.signalPower && { signalPower: config.signalPower[index] }),
      ebn0Db: finite(ebn0FromVariance(variance, rate * bitsPerSymbol(config.modulation))),
      esn0Db: finite(esn0FromVariance(variance)),
      ...capacities(channel),
      ...(channel.part && { capacityKnownState: null }),
      ...(channel.ownChannel && { capacityMeanState: null }),
      limitFer: limitFer(channel, config.k, bitsSent(config)),
    };
    return decoderVariants(config).flatMap((variant) => {
      const pointOf = (revision: number): ResultPoint => {
        const point = { ...withRevision(variant, revision), precision: 32, ...place } as ResultPoint;
        return withCounts(point, config, emptyTally(), 0, [ownRange(config, 0)]);
      };
      return revisionsOf(pointOf(1)).map(pointOf);
    });
  });
}

type Placed = RevisedVariant & { variance: number };

/** The revisions that these points hold of one decoder at one noise level, ascending. */
export function revisionsAt(points: readonly Placed[], at: Placed): number[] {
  const here = points.filter((point) => isSameVariant(point, at) && isSameVariance(point.variance, at.variance));
  return [...new Set(here.map(revisionOf))].sort((a, b) => a - b);
}

/** A point of another revision is done once this version's stands beside it: nothing more will be counted for it. */
export function closeSuperseded(points: ResultPoint[]): ResultPoint[] {
  return points.map((point) =>
    !isCurrent(point) && revisionsAt(points, point).includes(currentRevision(point)) ? { ...point, done: true } : point,
  );
}

/** The curves of some results: a point of each decoder setting, for each of its revisions. */
export function curveVariants({ config, points }: Pick<Results, 'config' | 'points'>): RevisedVariant[] {
  return decoderVariants(config).flatMap((variant) => {
    const own = points.filter((point) => isSameVariant(point, variant));
    const revisions = [...new Set(own.map(revisionOf))].sort((a, b) => a - b);
    return revisions.map((revision) => ({ ...own[0], revision }));
  });
}

export function isSameCurve(a: RevisedVariant, b: RevisedVariant): boolean {
  return isSameVariant(a, b) && revisionOf(a) === revisionOf(b);
}

export function isSameVariant(a: DecoderVariant, b: DecoderVariant): boolean {
  return a.decoder === b.decoder && a.alpha === b.alpha && a.list === b.list && a.csi === b.csi;
}

/** JavaScript engines may round a conversion from dB differently in the last digit. */
export function isSameVariance(a: number, b: number): boolean {
  return Math.abs(a - b) <= 1e-13 * a;
}

export function findPoint<Point extends Placed>(points: readonly Point[], wanted: ResultPoint): Point | undefined {
  return points.find((point) => isSameCurve(point, wanted) && isSameVariance(point.variance, wanted.variance));
}
