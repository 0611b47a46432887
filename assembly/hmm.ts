// The HMM estimator on four frames. docs/decoders.md describes the model; shaders/hmm.wgsl is its twin.
import { llrScale, usableNoise } from './channel';
import { fromLlr, toRatio } from './rule';
import { bitOfSlot, extrinsic, isBsc, n, noise, NOISE_FLOOR } from './setup';
import {
  add,
  atLeast,
  atMost,
  clamp,
  constant,
  div,
  exp2,
  get,
  LANES,
  LN_2,
  log2,
  LOG2_E,
  mul,
  pick,
  set,
  splat,
  sub,
  one,
} from './simd';
import { clampedSample } from './window';

const STATES: usize = 8;
/** The given noise level counts as this many samples towards the frame's mean. */
const PRIOR_SAMPLES: f32 = 16;
/** The least likelihood of the nearer of ±1, the least share of that for the farther, and of either by the decoder. */
const LEAST_NEAR: f32 = 1 / 34359738368.0;
const LEAST_FAR: f32 = 1 / 1152921504606846976.0;
const LEAST_PROBABILITY: f32 = 1e-6;
/** A squared distance counts up to this many mean variances, so that an outlier still tells the states apart. */
const MAX_DISTANCE: f32 = 60;
const MAX_ODDS_BITS: f32 = 30;

const levels = memory.data(128, 16);
const heights = memory.data(128, 16);
const belief = memory.data(128, 16);

/** E[y²] − 1, held within what the distance to the nearer of ±1 allows. */
function frameMean(group: usize, given: f32): v128 {
  let distances = splat(0);
  let powers = splat(0);
  for (let t: usize = 0; t < n; t++) {
    const size = f32x4.abs(clampedSample(group, t));
    distances = add(distances, mul(sub(size, one()), sub(size, one())));
    powers = add(powers, sub(mul(size, size), one()));
  }
  const total = clamp(powers, distances, add(distances, distances));
  const prior = atMost(splat(given), mul(total, splat(4 / <f32>n)));
  return div(add(total, mul(prior, splat(PRIOR_SAMPLES))), splat(<f32>n + PRIOR_SAMPLES));
}

function prepareStates(mean: v128, relativeLevels: usize): void {
  for (let s: usize = 0; s < STATES; s++) {
    const level = usableNoise(mul(mean, constant(relativeLevels, s)));
    set(levels, s, level);
    set(heights, s, isBsc ? sub(one(), level) : f32x4.sqrt(div(get(levels, 0), level)));
  }
}

/** Stores factors[s]·xᵏ, where k is 6 over the state's relative level, and no power falls below `least`. */
function storePowers(x: v128, least: v128, factors: usize, target: usize): void {
  const x2 = atLeast(mul(x, x), least);
  const x3 = atLeast(mul(x2, x), least);
  const x4 = atLeast(mul(x2, x2), least);
  const x6 = atLeast(mul(x3, x3), least);
  const x12 = atLeast(mul(x6, x6), least);
  const x24 = atLeast(mul(x12, x12), least);
  const x48 = atLeast(mul(x24, x24), least);
  set(target, 0, mul(get(factors, 0), x2));
  set(target, 1, mul(get(factors, 1), x3));
  set(target, 2, mul(get(factors, 2), x4));
  set(target, 3, mul(get(factors, 3), x6));
  set(target, 4, mul(get(factors, 4), atLeast(mul(x4, x4), least)));
  set(target, 5, mul(get(factors, 5), x12));
  set(target, 6, mul(get(factors, 6), x24));
  set(target, 7, mul(get(factors, 7), atLeast(mul(x48, x48), least)));
}

function resetBelief(): void {
  for (let s: usize = 0; s < STATES; s++) set(belief, s, splat(1 / <f32>STATES));
}

/** Weighs the belief by one symbol's likelihoods and steps it to the next symbol. Returns the normaliser. */
function advance(near: usize, pNear: v128, redraw: f32): v128 {
  const pFar = sub(one(), pNear);
  let total = splat(0);
  for (let s: usize = 0; s < STATES; s++) {
    const weighed = mul(get(belief, s), add(mul(pNear, get(near, s)), mul(pFar, get(near, STATES + s))));
    set(belief, s, weighed);
    total = add(total, weighed);
  }
  const stay = div(splat(1 - redraw), total);
  const arrive = splat(redraw / <f32>STATES);
  for (let s: usize = 0; s < STATES; s++) set(belief, s, add(mul(get(belief, s), stay), arrive));
  return total;
}

/**
 * Replaces L₀, and fills the noise region with the track. `work` holds 25 vectors a symbol: each state's likelihood
 * for the nearer and the farther of ±1, its forward probability, and the decoder's probability of the nearer.
 */
export function hmm(
  group: usize,
  work: usize,
  blind: bool,
  given: f32,
  relativeLevels: usize,
  meanState: usize,
  redraw: f32,
): void {
  const recordBytes = (3 * STATES + 1) * LANES;
  const leastMean = NOISE_FLOOR / load<f32>(relativeLevels + 4 * (STATES - 1));
  const mean = isBsc ? splat(given) : atLeast(frameMean(group, given), splat(leastMean));
  const slope = div(splat(-LOG2_E / 12), mean);
  prepareStates(mean, relativeLevels);
  resetBelief();
  let stationaryBits = splat(0);
  let squaredNoise = splat(0);
  for (let t: usize = 0; t < n; t++) {
    const record = work + t * recordBytes;
    const y = clampedSample(group, t);
    const size = f32x4.abs(y);
    const distance = mul(sub(size, one()), sub(size, one()));
    if (isBsc) {
      memory.copy(record, heights, STATES * LANES);
      memory.copy(record + STATES * LANES, levels, STATES * LANES);
    } else {
      const near = exp2(atLeast(mul(distance, slope), splat((-MAX_DISTANCE * LOG2_E) / 12)));
      const far = exp2(atLeast(mul(mul(size, splat(4)), slope), splat(-60)));
      inline.always(storePowers(near, splat(LEAST_NEAR), heights, record));
      inline.always(storePowers(far, splat(LEAST_FAR), record, record + STATES * LANES));
    }
    for (let s: usize = 0; s < STATES; s++) set(record, 2 * STATES + s, get(belief, s));
    const ratio = blind ? one() : toRatio(get(extrinsic(group), bitOfSlot(t)));
    const agreeing = div(pick(f32x4.lt(y, splat(0)), one(), ratio), add(ratio, one()));
    const pNear = clamp(agreeing, splat(LEAST_PROBABILITY), splat(1 - LEAST_PROBABILITY));
    set(record, 3 * STATES, pNear);
    const far = mul(sub(one(), pNear), get(record, STATES + meanState));
    const stationary = add(mul(pNear, get(record, meanState)), far);
    stationaryBits = add(stationaryBits, log2(div(stationary, inline.always(advance(record, pNear, redraw)))));
    const pFlipped = div(far, stationary);
    squaredNoise = add(squaredNoise, isBsc ? pFlipped : add(distance, mul(pFlipped, mul(size, splat(4)))));
  }

  const odds = exp2(clamp(stationaryBits, splat(-MAX_ODDS_BITS), splat(MAX_ODDS_BITS)));
  const pDrifting = div(one(), add(odds, one()));
  const pStationary = mul(odds, pDrifting);
  const stationaryLevel = div(squaredNoise, splat(<f32>n));
  const stationaryScale = mul(pStationary, llrScale(stationaryLevel));
  resetBelief();
  for (let t = n; t-- > 0;) {
    const record = work + t * recordBytes;
    let near = splat(0);
    let far = splat(0);
    let level = splat(0);
    let total = splat(0);
    for (let s: usize = 0; s < STATES; s++) {
      const weight = mul(get(record, 2 * STATES + s), get(belief, s));
      near = add(near, mul(weight, get(record, s)));
      far = add(far, mul(weight, get(record, STATES + s)));
      level = add(level, mul(weight, get(levels, s)));
      total = add(total, weight);
    }
    const y = clampedSample(group, t);
    const drifting = v128.xor(mul(log2(div(near, far)), splat(LN_2)), v128.and(y, splat(-0.0)));
    set(group, bitOfSlot(t), fromLlr(add(mul(pDrifting, drifting), mul(stationaryScale, y))));
    set(noise(group), t, add(mul(pDrifting, div(level, total)), mul(pStationary, stationaryLevel)));
    inline.always(advance(record, get(record, 3 * STATES), redraw));
  }
}
