import betaQuantile from '@stdlib/stats-base-dists-beta-quantile';
import { momentsOf, NO_EVENTS, type WeightedEvents, type Weights } from '../../engine/weights.js';
import { distinct } from '../../options/values.js';
import { pointTitle, type ResultPoint, type Results } from './results.js';

// What weighted counts say, and how far to believe them.

/** Below this many effective errors, the frames that matter most may not have failed yet. */
const TRUSTED_ERRORS = 30;
/** The effective errors are at most this many times those of the next weight that would make up the whole sum. */
const NEXT_EVENTS = 6;
/** A gap that starts within this factor of the heaviest event hides what lies beyond it. */
const GAP_REACH = 4;
/** A run whose heaviest event leads the typical one by more than this has met its heavy events. */
const MOST_LEAD = 10;
/** The plain frames crowd just under the bound, so an error within this factor of it says that those fail too. */
const BOUND_REACH = 4;
/** Tilted frames take longer to decode, so a smaller gain in frames is none in time. */
const LEAST_GAIN = 2;
/** Below this rate an interval only scales, and the beta quantile would lose its digits. */
const SCALING_RATE = 1e-6;

type Limits = Pick<Weights, 'bound' | 'gaps'>;

/** What the next event may weigh: as much as the heaviest so far, or more if the next frames lie across a gap. */
function nextWeight({ largest }: WeightedEvents, { gaps }: Pick<Limits, 'gaps'>): number {
  const near = gaps.filter(([low, high]) => low <= GAP_REACH * largest && high > largest);
  return Math.max(largest, ...near.map(([low, high]) => high * Math.min(1, largest / low)));
}

/** How many events of equal weight would give the same relative error: (Σw)² ÷ Σw², or fewer if one more could upset the sum. */
export function effectiveCount(events: WeightedEvents, limits: Pick<Limits, 'gaps'>): number {
  const { sum, squares } = momentsOf(events);
  return sum === 0 ? 0 : Math.min(sum ** 2 / squares, (NEXT_EVENTS * sum) / nextWeight(events, limits));
}

const isTrusted = (events: WeightedEvents, limits: Limits): boolean =>
  limits.bound === 1 || effectiveCount(events, limits) >= TRUSTED_ERRORS;

/** A frame's term is not its weight, so gaps mean nothing here. */
const isBerTrusted = (weights: Weights): boolean =>
  isTrusted(weights.frameErrors, weights) && isTrusted(weights.bitErrors, { ...weights, gaps: [] });

/**
 * Where weights are spread widely, a run that stops early is one that has not yet met its heavy events. So the next record
 * is the weight that typically makes up the sum, times the cube of the last record's lead over that.
 */
function nextRecord(events: WeightedEvents, limits: Limits): number {
  const { sum, squares } = momentsOf(events);
  const typical = squares / sum;
  // The rarer the frames that make up the sum, the further above them an unseen error can lie.
  const mostLead = Math.max(MOST_LEAD, 1 / Math.cbrt(typical));
  const record = typical * Math.min(mostLead, (events.largest / typical) ** 3);
  return Math.max(nextWeight(events, limits), BOUND_REACH * record >= limits.bound ? limits.bound : record);
}

/** An end of the Clopper–Pearson interval of the equal weights that have this sum and sum of squares. */
function intervalEnd(chance: number, sum: number, squares: number, frames: number): number {
  const [events, rate] = [sum ** 2 / squares, sum / frames];
  if (events / rate - events + 1 < 1e-6) return chance > 0.5 ? 1 : Math.min(1, rate) * chance ** (1 / events);
  const scale = Math.min(1, rate / SCALING_RATE);
  return scale * betaQuantile(chance, events, (scale * events) / rate - events + 1);
}

/**
 * A 95% interval for a weighted rate, after Fay and Feuer (1997): its upper end allows for one more event. That event
 * weighs what the next record may, or, until the estimate can be trusted, as much as any frame can.
 */
export function weightedInterval(events: WeightedEvents, limits: Limits, frames: number): [number, number] {
  if (frames === 0) return [0, 1];
  const { sum, squares } = momentsOf(events);
  const extra = limits.bound > 1 && isTrusted(events, limits) ? nextRecord(events, limits) : limits.bound;
  return [
    sum > 0 ? intervalEnd(0.025, sum, squares, frames) : 0,
    intervalEnd(0.975, sum + extra, squares + extra ** 2, frames),
  ];
}

export type Checks = { isChecked: boolean; mayReject: boolean };

/** The fields of a point that follow from its weights. */
export function weightedRates(
  { rejections = NO_EVENTS, ...weights }: Weights,
  frames: number,
  k: number,
  { isChecked, mayReject }: Checks,
): Partial<ResultPoint> {
  const { frameErrors, bitErrors, falsePositives, bound } = weights;
  const rateOf = (events: WeightedEvents, trials = frames): number | null =>
    events.sum === '0' ? null : Math.min(1, momentsOf(events).sum / trials);
  const ferInterval = weightedInterval(frameErrors, weights, frames);
  const belowFer = (ends: number[]): [number, number] => [
    Math.min(ends[0], ferInterval[1]),
    Math.min(ends[1], ferInterval[1]),
  ];
  const trusted = isTrusted(frameErrors, weights);
  const [fer, ber] = [rateOf(frameErrors), rateOf(bitErrors, frames * k)];
  const factor = Math.exp(1.96 / Math.sqrt(effectiveCount(bitErrors, { gaps: [] })));
  const variance = fer === null ? 0 : momentsOf(frameErrors).squares / frames - fer ** 2;
  return {
    ...{ fer, ferInterval, ber },
    berInterval: belowFer(
      ber === null
        ? weightedInterval(NO_EVENTS, weights, frames)
        : [ber / factor, isBerTrusted(weights) ? ber * factor : 1],
    ),
    fpr: isChecked ? rateOf(falsePositives) : null,
    fprInterval: isChecked ? belowFer(weightedInterval(falsePositives, weights, frames)) : null,
    meanIterations: weights.frames > 0 ? weights.iterations / weights.frames : 0,
    effectiveErrors: effectiveCount(frameErrors, weights),
    gain: bound === 1 ? 1 : trusted && variance > 0 ? (fer! * (1 - fer!)) / variance : null,
    trusted,
    weights,
    ...(mayReject && {
      rejectionRate: rateOf(rejections),
      rejectionInterval: belowFer(weightedInterval(rejections, weights, frames)),
      weights: { ...weights, rejections },
    }),
  };
}

/** A point's rate, or null if only its upper bound should be shown: no event was seen, or too few weighted ones. */
export function shownRate(point: ResultPoint, metric: 'fer' | 'ber' | 'fpr' | 'rejectionRate'): number | null {
  const { weights, trusted, [metric]: rate = null } = point;
  if (!weights || rate === null) return rate;
  const events = { fer: weights.frameErrors, fpr: weights.falsePositives, rejectionRate: weights.rejections! };
  return trusted && (metric === 'ber' ? isBerTrusted(weights) : isTrusted(events[metric], weights)) ? rate : null;
}

/** Lines that name the points where importance sampling cannot be trusted, or gains nothing. */
export function samplingNotes({ points }: Pick<Results, 'points'>): string[] {
  const cases: [(point: ResultPoint) => boolean, string][] = [
    [
      ({ trusted }) => !trusted,
      `the estimate cannot be trusted: it has under ${TRUSTED_ERRORS} effective errors, so it may be far too low; only its interval holds, so run longer`,
    ],
    [
      ({ weights }) => weights!.bound === 1,
      'importance sampling has no gain, and drew plain frames: either errors are common here, or the noise is a trace, which it cannot make worse',
    ],
    [
      ({ weights, gain }) => weights!.bound > 1 && (gain ?? Infinity) < LEAST_GAIN,
      'importance sampling has no gain: plain sampling is as quick',
    ],
  ];
  return cases.flatMap(([applies, text]) => {
    const named = points.filter((point) => point.weights && point.frames > 0 && applies(point));
    const levelOf = (point: ResultPoint): number =>
      Number((point.crossover ?? point.erasure ?? point.variance).toPrecision(4));
    const levelsOf = (title: string): number[] => named.filter((point) => pointTitle(point) === title).map(levelOf);
    const places = distinct(named.map(pointTitle)).map((title) => `${title} at ${levelsOf(title).join(', ')}`);
    return places.length > 0 ? `${places.join('; ')}: ${text}` : [];
  });
}
