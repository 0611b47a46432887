// One gain serves all frames, and it is the expected one, until the samples prove otherwise. Evidence is in nats.

import type { Modulation } from '../../link/constellations.js';
import { clamp } from '../../link/tools.js';
import { type GainModel, gainModel, remembered } from './gain-model.js';
import { type Evidence, exactGain, searchGain } from './gain-search.js';
import { findConverter, type Histogram } from './histogram.js';

const [POOLED_VALUES, POOLED_FRAMES] = [2 ** 16, 256];
/** Evidence against the expected gain. The model is not exact, so the bar rises with the number of values. */
const [CHANGE_NATS, CHANGE_NATS_PER_VALUE] = [9, 1e-4];
/** It rises for a handful of values too, which may lie close together by chance. */
const FEW_VALUES_NATS = 6;
/** Evidence that one frame of many has a gain of its own: in all, and by the likelihood alone. */
const [OWN_NATS, OWN_LIKELIHOOD_NATS] = [14, 8];
/** Frames that are tried, spread over all, to tell whether most differ; and their mean evidence if so. */
const [SPREAD_FRAMES, SPREAD_NATS] = [16, 2.5];
/** The search for odd frames ends after so many suspects in a row were not. */
const MOST_MISSES = 4;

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

function poolOf(frames: Float32Array[]): Float32Array {
  const width = frames[0].length;
  const chosen = spreadOver(frames, Math.max(POOLED_FRAMES, POOLED_VALUES / width) | 0);
  const stride = Math.ceil((chosen.length * width) / POOLED_VALUES) | 1;
  const pooled = new Float32Array(Math.ceil((chosen.length * width) / stride));
  return pooled.map((_, i) => chosen[Math.floor((i * stride) / width)][(i * stride) % width]);
}

/** Gains this near to each other decode alike. */
const isNear = ({ levels }: GainModel, gain: number, other: number): boolean =>
  Math.abs(gain / other - 1) <= (levels.length === 1 ? 0.05 : 0.02 / levels.length);

function commonGain(model: GainModel, pooled: Float32Array, histogram: Histogram, hints: Hints): number {
  const { expected, variance, rate, isLoose } = hints;
  const exact = exactGain(model, pooled);
  if (exact) return isNear(model, exact, expected) ? expected : exact;
  const { gain, evidenceAgainst } = searchGain(model, histogram, rate);
  const count = histogram.total;
  const power = pooled.reduce((sum, value) => sum + value ** 2, 0) / count;
  const fromPower = variance === undefined ? undefined : Math.sqrt(power / (1 + variance));
  const { total, likelihood } = evidenceAgainst(expected);
  // A stated noise level that agrees with the power speaks for the expected gain, and outweighs the code's rate.
  const agrees = fromPower && Math.abs(Math.log(fromPower / expected)) < 0.1 + 2 / Math.sqrt(count);
  const bar = (CHANGE_NATS + CHANGE_NATS_PER_VALUE * count + FEW_VALUES_NATS / Math.sqrt(count)) / (isLoose ? 4 : 1);
  if (isNear(model, gain, expected) || (agrees ? likelihood - CHANGE_NATS : total) < bar) return expected;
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

/**
 * The gain that the frames share, and the `own` of those that do not fit it.
 * @param frames Real values: ±1, or one axis of the modulation scaled to power 1, times the gain, plus noise.
 */
export function findGains(
  frames: Float32Array[],
  modulation: Modulation | undefined,
  hints: Hints,
): { common: number; own: Map<number, number> } {
  if (frames.length === 0) return { common: hints.expected, own: new Map() };
  const [model, pooled, all] = [gainModel(modulation), poolOf(frames), [...frames.keys()]];
  const converter = findConverter(pooled);
  const count = (values: Float32Array): Histogram => model.histogramOf(values, converter);
  const histogram = count(pooled);
  const [common, own] = [commonGain(model, pooled, histogram, hints), new Map<number, number>()];
  if (frames.length === 1) return { common, own };

  const judge = remembered((frame: number): Evidence & { gain: number } => {
    const { length } = frames[frame];
    // A few coarse values may be equal by chance.
    const exact = converter.step === 0 || length >= 32 ? exactGain(model, frames[frame]) : undefined;
    const search = exact ? undefined : searchGain(model, count(frames[frame]), hints.rate);
    const gain = exact ?? search!.gain;
    if (isNear(model, gain, common)) return { gain, total: 0, likelihood: 0 };
    return { gain, ...(search?.evidenceAgainst(common) ?? { total: length, likelihood: length }) };
  });
  const isDoubtful = (frame: number): boolean => judge(frame).total > OWN_NATS / 2;
  // Among a few frames, each is much of the pool.
  const [isFew, suspicion] = [frames.length <= 8, shiftTest(histogram)];
  const nats = frames.map((frame) => suspicion(count(frame)));
  let [misses, hasDoubts] = [0, false];
  for (const frame of isFew ? all : all.filter((one) => nats[one] > 3).sort((a, b) => nats[b] - nats[a])) {
    const { gain, total, likelihood } = judge(frame);
    if (total > OWN_NATS && likelihood > OWN_LIKELIHOOD_NATS) own.set(frame, gain);
    hasDoubts ||= isDoubtful(frame);
    misses = own.has(frame) ? 0 : misses + 1;
    if (misses === MOST_MISSES && !isFew) break;
  }
  // Where gains differ widely, the pool is so blurred that no shift stands out. Any two frames then show it.
  if (!hasDoubts && !spreadOver(all, 2).some(isDoubtful)) return { common, own };
  // Each frame's say is capped, so that a few odd ones do not speak for the rest.
  const says = spreadOver(all, SPREAD_FRAMES).map((frame) => clamp(judge(frame).likelihood, 0, OWN_LIKELIHOOD_NATS));
  const doMostDiffer = says.reduce((sum, nats) => sum + nats) >= SPREAD_NATS * says.length + OWN_LIKELIHOOD_NATS;
  return { common, own: doMostDiffer ? new Map(all.map((frame) => [frame, judge(frame).gain])) : own };
}
