// The HMM estimator on four frames. docs/decoders.md describes the model; shaders/hmm.wgsl is its twin.
import { llrScale, usableNoise } from './channel';
import { fromLlr, toRatio } from './rule';
import { bitOfSlot, extrinsic, isBsc, n, noise } from './setup';
import { add, atLeast, atMost, clamp, div, exp2, get, LANES, LN_2, log2, LOG2_E, mul, pick, set, splat, sub } from './simd';
import { clampedSample } from './window';

const STATES: usize = 8;
/** The given noise level counts as this many samples towards the frame's mean. */
const PRIOR_SAMPLES: f32 = 16;
/** No symbol may rule a state out by more bits than this, nor one sign by more than the second. */
const STATE_BITS: f32 = 30;
const SIGN_BITS: f32 = 60;
const LEAST_PROBABILITY: f32 = 1e-6;

const levels = memory.data(128, 16);
const heights = memory.data(128, 16);
const nearSlopes = memory.data(128, 16);
const farSlopes = memory.data(128, 16);
const belief = memory.data(128, 16);

/** E[y²] − 1, held within what the distance to the nearer of ±1 allows. */
function frameMean(group: usize, given: f32): v128 {
  let distances = splat(0);
  let powers = splat(0);
  for (let t: usize = 0; t < n; t++) {
    const size = f32x4.abs(clampedSample(group, t));
    distances = add(distances, mul(sub(size, splat(1)), sub(size, splat(1))));
    powers = add(powers, sub(mul(size, size), splat(1)));
  }
  const total = clamp(powers, distances, add(distances, distances));
  const prior = atMost(splat(given), mul(total, splat(4 / <f32>n)));
  return div(add(total, mul(prior, splat(PRIOR_SAMPLES))), splat(<f32>n + PRIOR_SAMPLES));
}

function prepareStates(mean: v128, relativeLevels: usize): void {
  for (let s: usize = 0; s < STATES; s++) {
    const level = usableNoise(mul(mean, v128.load32_splat(relativeLevels + 4 * s)));
    set(levels, s, level);
    // Likelihoods are relative to the widest state's, so that an outlier cannot underflow them all.
    const widest = get(levels, 0);
    const excess = sub(div(splat(LOG2_E / 2), widest), div(splat(LOG2_E / 2), level));
    set(heights, s, isBsc ? sub(splat(1), level) : f32x4.sqrt(div(widest, level)));
    set(nearSlopes, s, isBsc ? splat(0) : excess);
    set(farSlopes, s, mul(llrScale(level), splat(-LOG2_E)));
  }
}

function resetBelief(): void {
  for (let s: usize = 0; s < STATES; s++) set(belief, s, splat(1 / <f32>STATES));
}

/** Weighs the belief by one symbol's likelihoods and steps it to the next symbol. Returns the normaliser. */
function advance(near: usize, pNear: v128, redraw: f32): v128 {
  const pFar = sub(splat(1), pNear);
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
  prepareStates(isBsc ? splat(given) : frameMean(group, given), relativeLevels);
  resetBelief();
  let stationaryBits = splat(0);
  let squaredNoise = splat(0);
  for (let t: usize = 0; t < n; t++) {
    const record = work + t * recordBytes;
    const y = clampedSample(group, t);
    const size = f32x4.abs(y);
    const distance = mul(sub(size, splat(1)), sub(size, splat(1)));
    for (let s: usize = 0; s < STATES; s++) {
      const near = mul(get(heights, s), exp2(atLeast(mul(distance, get(nearSlopes, s)), splat(-STATE_BITS))));
      set(record, s, near);
      set(record, STATES + s, mul(near, exp2(atLeast(mul(size, get(farSlopes, s)), splat(-SIGN_BITS)))));
      set(record, 2 * STATES + s, get(belief, s));
    }
    const ratio = blind ? splat(1) : toRatio(get(extrinsic(group), bitOfSlot(t)));
    const agreeing = div(pick(f32x4.lt(y, splat(0)), splat(1), ratio), add(ratio, splat(1)));
    const pNear = clamp(agreeing, splat(LEAST_PROBABILITY), splat(1 - LEAST_PROBABILITY));
    set(record, 3 * STATES, pNear);
    const far = mul(sub(splat(1), pNear), get(record, STATES + meanState));
    const stationary = add(mul(pNear, get(record, meanState)), far);
    stationaryBits = add(stationaryBits, log2(div(stationary, advance(record, pNear, redraw))));
    const pFlipped = div(far, stationary);
    squaredNoise = add(squaredNoise, isBsc ? pFlipped : add(distance, mul(pFlipped, mul(size, splat(4)))));
  }

  const odds = exp2(clamp(stationaryBits, splat(-STATE_BITS), splat(STATE_BITS)));
  const pDrifting = div(splat(1), add(odds, splat(1)));
  const pStationary = mul(odds, pDrifting);
  const stationaryLevel = div(squaredNoise, splat(<f32>n));
  const stationaryScale = mul(pStationary, llrScale(stationaryLevel));
  resetBelief();
  for (let t = n; t-- > 0; ) {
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
    advance(record, get(record, 3 * STATES), redraw);
  }
}
