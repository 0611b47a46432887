// The random processes that the gain tracker takes a channel's complex gain h for. Each has mean power 1 and a state of two
// complex numbers, h and its slope, which from one symbol to a later one becomes A·state plus noise of covariance Q.

import { range } from '../../link/tools.js';

/** A's rows, then Q's three different entries. */
export const TRANSITION_FIELDS = 7;
/** The bandwidths of each kind of process. */
const BANDWIDTHS = 12;
export const GAIN_MODELS = 2 * BANDWIDTHS;

/** A first-order process forgets this share of itself a symbol. It suits phase noise. */
const FORGETTING = { least: 1e-5, factor: 2.3 };
/** A damped oscillator has this frequency, in cycles a symbol. It suits fading. */
const OSCILLATOR = { least: 4e-4, factor: 1.55, damping: 0.2 };

/** The shares of the received power that the first estimate tries as noise. */
export const NOISE_SHARES = [0.8, 0.6, 0.42, 0.27, 0.15, 0.07, 0.025, 0.007, 0.0015, 0.0002];

export const GAIN_TRACKER = {
  /** No noise is taken for less than this share of the received power. */
  LEAST_NOISE: 2e-5,
  /** Nor the gain for less than this share. */
  LEAST_POWER: 0.02,
  /** The variance of an observation that says nothing. */
  NO_OBSERVATION: 1e12,
  /** A doubtful symbol keeps this share of the weight of a certain one. Without it, its observation could lie anywhere. */
  LEAST_WEIGHT: 0.2,
  /** A turn is taken out only if it makes the pilots likelier by this many bits. A fade's passing drift is no offset. */
  TURN_BITS: 8,
  /** The data symbols' measure of the noise has a relative error of about this over the root of their number. */
  MOMENT_DEVIATION: 3,
  /** A share of noise is not tried if that measure holds this many bits against it. */
  MOST_MOMENT_BITS: 6,
  /** log₂ of the least weight of a constellation point. */
  LEAST_BITS: -60,
};
/** The turns that are tried on either side of 0, up to half a cycle from one pilot to the next. */
export const TURN_STEPS = 64;

/** A and Q of one process, over `gap` symbols. */
function transition(model: number, gap: number): number[] {
  let a = [Math.exp(-gap * FORGETTING.least * FORGETTING.factor ** model), 0, 0, 0];
  if (model >= BANDWIDTHS) {
    const { least, factor, damping } = OSCILLATOR;
    const angle = 2 * Math.PI * least * factor ** (model - BANDWIDTHS) * gap;
    const slowing = Math.sqrt(1 - damping ** 2);
    const decay = Math.exp(-damping * angle);
    const [cosine, sine] = [decay * Math.cos(slowing * angle), (decay * Math.sin(slowing * angle)) / slowing];
    a = [cosine + damping * sine, sine, -sine, cosine - damping * sine];
  }
  // The process is stationary with covariance I, so Q = I − A·Aᵀ.
  return [...a, 1 - a[0] ** 2 - a[1] ** 2, -(a[0] * a[2] + a[1] * a[3]), 1 - a[2] ** 2 - a[3] ** 2];
}

/** For each gap, for each field, for each process. */
export function transitionTable(gaps: number[]): Float32Array {
  const rows = gaps.map((gap) => range(GAIN_MODELS).map((model) => transition(model, gap)));
  return Float32Array.from(rows.flatMap((row) => range(TRANSITION_FIELDS).flatMap((i) => row.map((of) => of[i]))));
}
