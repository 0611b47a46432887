// One gain serves all frames, and it is the expected one, until the samples prove otherwise. Evidence is in nats.

import type { Modulation } from '../../link/constellations.js';
import { clamp, cut, sumOf } from '../../link/tools.js';
import { type GainModel, gainModel, remembered } from './gain-model.js';
import { type Evidence, exactGain, searchGain } from './gain-search.js';
import { type Converter, findConverter, type Histogram } from './histogram.js';
import { MAX_VALUE, meterFor } from './vectors.js';

const POOLED_VALUES = 2 ** 16;
/** Evidence against the expected gain. The model is not exact, so the bar rises with the number of values. */
const [CHANGE_NATS, CHANGE_NATS_PER_VALUE] = [9, 1e-4];
/** It rises for a handful of values too, which may lie close together by chance. */
const FEW_VALUES_NATS = 6;
/** Evidence that one frame of many has a gain of its own: in all, and by the likelihood alone. */
const [OWN_NATS, OWN_LIKELIHOOD_NATS] = [14, 8];
/** Frames that are tried, spread over all, to tell whether most differ; and their mean evidence if so. */
const [SPREAD_FRAMES, SPREAD_NATS] = [16, 2.5];
/** A frame is suspect if its level is this many deviations from the usual one, and a shift gains it this many nats. */
const [SUSPECT_DEVIATIONS, SUSPECT_NATS] = [4, 3];
/** A frame's level cuts magnitudes at this many times their median, so that impulses do not rule it. */
const LEVEL_CAP = 2.5;
/** Noise that a code could bear does not raise a frame's level by this factor. */
const LOUD_LEVEL = 1.7;
/** Shares of frames with an unusual level: the least that matters, and the most that are still the exception. */
const ODD_SHARES = { least: 0.005, few: 1 / 8 };
/** Where so many suspects in a row had no gain of their own, the less suspect ones are not tried. */
const MOST_MISSES = 2;

interface Hints {
  expected: number;
  /** Payload bits a value. */
  rate: number;
  /** Whether weak evidence is enough to leave the expected gain. Complex samples seldom come at any agreed scale. */
  isLoose: boolean;
  /** The noise over the signal's power, if the user knows it. */
  variance?: number;
}

function spreadOver<Item>(items: Item[], most: number): Item[] {
  const length = Math.min(most, items.length);
  return Array.from({ length }, (_, i) => items[Math.floor(((i + 0.5) * items.length) / length)]);
}

/** At most so many values, or pairs of them, spread over the frames. Each is divided by its frame's divisor, and then cut. */
export function poolOf(frames: Float32Array[], most: number, parts: 1 | 2 = 1, divisors?: number[]): Float32Array {
  const [width, limit] = [frames[0].length, divisors ? MAX_VALUE : Infinity];
  const stride = parts * (Math.ceil((frames.length * width) / parts / most) | 1);
  const pooled = new Float32Array(parts * Math.ceil((frames.length * width) / stride));
  for (let f = 0, at = 0, to = 0; f < frames.length; f++, at -= width) {
    const frame = frames[f];
    const factor = divisors ? 1 / divisors[f] : 1;
    for (; at < width; at += stride) {
      pooled[to++] = cut(limit, frame[at] * factor);
      if (parts === 2) pooled[to++] = cut(limit, frame[at + 1] * factor);
    }
  }
  return pooled;
}

/** Gains that differ by no more than this share decode alike. */
const nearness = ({ levels }: GainModel): number => (levels.length === 1 ? 0.05 : 0.02 / levels.length);
const isNear = (model: GainModel, gain: number, other: number): boolean =>
  Math.abs(gain / other - 1) <= nearness(model);

function commonGain(model: GainModel, pooled: Float32Array, histogram: Histogram, hints: Hints): number {
  const { expected, variance, rate, isLoose } = hints;
  const exact = exactGain(model, pooled);
  if (exact) return isNear(model, exact, expected) ? expected : exact;
  const { gain, evidenceAgainst } = searchGain(model, histogram, rate);
  if (isNear(model, gain, expected)) return expected;
  const { total: count, counts, means } = histogram;
  const power = sumOf(means, (mean, i) => counts[i] * mean ** 2) / count;
  const fromPower = variance === undefined ? undefined : Math.sqrt(power / (1 + variance));
  const { total, likelihood } = evidenceAgainst(expected);
  // A stated noise level that agrees with the power speaks for the expected gain, and outweighs the code's rate.
  const agrees = fromPower && Math.abs(Math.log(fromPower / expected)) < 0.1 + 2 / Math.sqrt(count);
  const bar = (CHANGE_NATS + CHANGE_NATS_PER_VALUE * count + FEW_VALUES_NATS / Math.sqrt(count)) / (isLoose ? 4 : 1);
  if ((agrees ? likelihood - CHANGE_NATS : total) < bar) return expected;
  // It also settles a gain that the samples' shape leaves open.
  const isOpen = fromPower && [fromPower, fromPower * 0.9, gain * 0.9].every((near) => evidenceAgainst(near).total < 2);
  return isOpen ? fromPower : gain;
}

/** Returns by how many nats a shift fits a frame better to the pool. That is cheap to find, but loud frames gain too. */
function shiftTest(pool: Histogram): (frame: Histogram) => number {
  const first = pool.bins[0];
  const logCounts = new Float64Array(pool.bins.at(-1)! - first + 1);
  pool.bins.forEach((bin, i) => (logCounts[bin - first] = Math.log(1 + 2 * pool.counts[i])));
  const meanBin = (of: Histogram): number => of.bins.reduce((sum, bin, i) => sum + bin * of.counts[i], 0) / of.total;
  const centre = meanBin(pool);
  return (frame) => {
    function fitAt(shift: number): number {
      let sum = 0;
      for (let i = 0; i < frame.bins.length; i++) {
        const at = frame.bins[i] - shift - first;
        if (at >= 0 && at < logCounts.length) sum += frame.counts[i] * logCounts[at];
      }
      return sum;
    }
    return Math.max(...[Math.round(meanBin(frame) - centre), -8, -6, -4, -3, -2, 2, 3, 4, 6, 8].map(fitAt)) - fitAt(0);
  };
}

/** How to tell the frames that have a gain of their own. It is plain data, for the workers. */
export interface OddFrames {
  modulation?: Modulation;
  rate: number;
  common: number;
  pool: Histogram;
  converter: Converter;
  /** At the common gain, a frame's level has this cap. It is usual within `reach` of `level`. */
  cap: number;
  level: number;
  reach: number;
  /** What a shift must gain a frame of unusual level, for its gain to be searched. */
  leastNats: number;
  /** Whether any frame of the sample was suspect, and whether every frame has its own. */
  hasSuspects?: boolean;
  doMostDiffer: boolean;
}

type Verdict = Evidence & { gain: number };

function judge(frame: Float32Array, { modulation, rate, common, converter }: OddFrames): Verdict {
  const [model, { length }] = [gainModel(modulation), frame];
  // A few coarse values may be equal by chance.
  const exact = converter.step === 0 || length >= 32 ? exactGain(model, frame) : undefined;
  const search = exact ? undefined : searchGain(model, model.histogramOf(frame, converter), rate);
  const gain = exact ?? search!.gain;
  if (isNear(model, gain, common)) return { gain, total: 0, likelihood: 0 };
  return { gain, ...(search?.evidenceAgainst(common) ?? { total: length, likelihood: length }) };
}

const isProven = ({ total, likelihood }: Evidence): boolean => total > OWN_NATS && likelihood > OWN_LIKELIHOOD_NATS;

export const usualTest =
  ({ doMostDiffer, level, reach }: OddFrames) =>
  (own: number): boolean =>
    !doMostDiffer && Math.abs(own - level) <= reach;

/** Returns the nats that a shift gains a frame, or −∞ if its level is usual. */
function suspicion(odd: OddFrames): (frame: Float32Array, level: number) => number {
  const isUsual = usualTest(odd);
  let test: ReturnType<typeof shiftTest> | undefined;
  return (frame, level) =>
    isUsual(level)
      ? -Infinity
      : (test ??= shiftTest(odd.pool))(gainModel(odd.modulation).histogramOf(frame, odd.converter));
}

/** Returns a function from a frame, and its level, to its gain. No frame's gain depends on which others come with it. */
export function gainFinder(odd: OddFrames): (frame: Float32Array, level: number) => number {
  const natsOf = suspicion(odd);
  return (frame, level) => {
    if (!odd.doMostDiffer && natsOf(frame, level) <= odd.leastNats) return odd.common;
    const verdict = judge(frame, odd);
    return odd.doMostDiffer || isProven(verdict) ? verdict.gain : odd.common;
  };
}

/** Whether a frame is far louder than the rest, in a way that may be its gain. Its power would then pass for their noise. */
export const mayBeAmplified = (frame: Float32Array, level: number, odd: OddFrames): boolean =>
  !odd.doMostDiffer && level > LOUD_LEVEL * odd.level && suspicion(odd)(frame, level) > SUSPECT_NATS;

function levelsOf(frames: Float32Array[], { common, cap }: Pick<OddFrames, 'common' | 'cap'>): number[] {
  const meter = meterFor(frames[0].length);
  return frames.map((frame) => meter.load(frame).measure(0, common, cap).level);
}

/** Whether more frames are so like those of a full pool that another search would tell nothing new. */
export function areAlike(frames: Float32Array[], odd: OddFrames): boolean {
  const model = gainModel(odd.modulation);
  // The level of QAM scatters too widely to vouch for its gain.
  if (model.levels.length > 1 || odd.doMostDiffer || odd.pool.total < POOLED_VALUES / 2) return false;
  return Math.abs(sumOf(levelsOf(frames, odd)) / frames.length / odd.level - 1) < 0.4 * nearness(model);
}

/** What some of the frames show together, and the level of each. */
function pooledFit(
  pooledFrames: Float32Array[],
  frames: Float32Array[],
  modulation: Modulation | undefined,
  hints: Hints,
): [OddFrames, number[]] {
  const [model, pooled] = [gainModel(modulation), poolOf(pooledFrames, POOLED_VALUES)];
  const converter = findConverter(pooled);
  const pool = model.histogramOf(pooled, converter);
  const common = Math.fround(commonGain(model, pooled, pool, hints));

  const { counts, means, total } = pool;
  let left = total / 2;
  const cap = (LEVEL_CAP * means[counts.findIndex((count) => (left -= count) <= 0)]) / common;
  const [mean, square] = [1, 2].map(
    (n) => sumOf(means, (size, i) => counts[i] * Math.min(size / common, cap) ** n) / total,
  );
  const deviation = Math.sqrt(Math.max(0, square - mean ** 2) / frames[0].length);
  const levels = levelsOf(frames, { common, cap });
  const level = Float64Array.from(levels).sort()[levels.length >> 1];
  const reach = Math.max(SUSPECT_DEVIATIONS * deviation, 0.5 * nearness(model) * level);
  const odd = { modulation, rate: hints.rate, common, pool, converter, cap, level, reach };
  return [{ ...odd, leastNats: SUSPECT_NATS, doMostDiffer: false }, levels];
}

/**
 * The gain that a sample of frames shares, and how to tell those that do not.
 * @param frames Real values: ±1, or one axis of the modulation scaled to power 1, times the gain, plus noise.
 */
export function findGains(frames: Float32Array[], modulation: Modulation | undefined, hints: Hints): OddFrames {
  let [odd, levels] = pooledFit(frames, frames, modulation, hints);
  const isUsual = usualTest(odd);
  const usual = frames.filter((_, i) => isUsual(levels[i]));
  // A few loud frames look like more noise, and at a low SNR that passes for a lower gain.
  const share = 1 - usual.length / frames.length;
  if (share > ODD_SHARES.least && share <= ODD_SHARES.few) [odd, levels] = pooledFit(usual, frames, modulation, hints);
  return calibrated(odd, frames, levels);
}

/** Tries the sample's suspects, to learn whether loud noise passes for a gain here, and whether most frames differ. */
function calibrated(odd: OddFrames, frames: Float32Array[], levels: number[]): OddFrames {
  const natsOf = suspicion(odd);
  const suspects = frames
    .map((frame, i) => ({ frame, nats: natsOf(frame, levels[i]) }))
    .filter(({ nats }) => nats > -Infinity)
    .sort((a, b) => b.nats - a.nats);
  if (suspects.length === 0) return odd;
  const verdictOn = remembered((frame: Float32Array) => judge(frame, odd));
  const isDoubtful = (frame: Float32Array): boolean => verdictOn(frame).total > OWN_NATS / 2;
  // Among a few frames, each is much of the pool, and none can be called usual.
  const isFew = frames.length <= 8;
  let [misses, leastNats, hasDoubts] = [0, SUSPECT_NATS, isFew];
  for (const { frame, nats } of isFew ? [] : suspects.slice(0, SPREAD_FRAMES)) {
    if (nats <= leastNats) break;
    hasDoubts ||= isDoubtful(frame);
    misses = isProven(verdictOn(frame)) ? 0 : misses + 1;
    if (misses === MOST_MISSES) leastNats = nats;
  }
  // Where gains differ widely, the pool is so blurred that no shift stands out. Any two frames then show it.
  hasDoubts ||= suspects.length > ODD_SHARES.few * frames.length && spreadOver(frames, 2).some(isDoubtful);
  // Each frame's say is capped, so that a few odd ones do not speak for the rest.
  const tried = hasDoubts ? spreadOver(frames, SPREAD_FRAMES) : [];
  const says = sumOf(tried, (frame) => clamp(verdictOn(frame).likelihood, 0, OWN_LIKELIHOOD_NATS));
  const doMostDiffer = says >= SPREAD_NATS * tried.length + OWN_LIKELIHOOD_NATS;
  return { ...odd, leastNats, doMostDiffer, hasSuspects: true, ...(isFew && { reach: -1, leastNats: -Infinity }) };
}
