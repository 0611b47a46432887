// The HMM estimator on four frames. docs/decoders.md describes the model.
import { flipped, fromLlr, toRatio } from 'arithmetic';
import {
  DECISION_LLR,
  FAR_BITS,
  HMM_MEAN_STATE,
  HMM_REDRAW,
  HMM_STATES,
  LEAST_PROBABILITY,
  LN_2,
  LOG2_E,
  MAX_DISTANCE,
  MAX_ODDS_BITS,
  NEAR_BITS,
  NOISE_FLOOR,
  PRIOR_SAMPLES,
  UNUSED,
} from 'constants';
import { believePadding, clampedSample, llrScaleAt, slotBit, usableNoise } from '../common/beliefs';
import { bitMask } from '../common/bits';
import { isBsc, symbols } from '../common/shape';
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
  log2,
  mul,
  pick,
  set,
  splat,
  sub,
  one,
} from '../common/simd';

const STATES: usize = HMM_STATES;
const LEAST_NEAR: f32 = 1 / <f32>((<u64>1) << (<u64>-NEAR_BITS));
const LEAST_FAR: f32 = 1 / <f32>((<u64>1) << (<u64>-FAR_BITS));

const levels = memory.data(128, 16);
const heights = memory.data(128, 16);
const belief = memory.data(128, 16);

/** E[y²] − 1, held within what the distance to the nearer of ±1 allows. */
function frameMean(samples: usize, given: f32): v128 {
  let distances = splat(0);
  let powers = splat(0);
  for (let t: usize = 0; t < symbols; t++) {
    const size = f32x4.abs(clampedSample(samples, t));
    distances = add(distances, mul(sub(size, one()), sub(size, one())));
    powers = add(powers, sub(mul(size, size), one()));
  }
  const total = clamp(powers, distances, add(distances, distances));
  const prior = atMost(splat(given), mul(total, splat(4 / <f32>symbols)));
  return div(add(total, mul(prior, splat(PRIOR_SAMPLES))), splat(<f32>symbols + PRIOR_SAMPLES));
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
function advance(near: usize, pNear: v128): v128 {
  const pFar = sub(one(), pNear);
  let total = splat(0);
  for (let s: usize = 0; s < STATES; s++) {
    const weighed = mul(get(belief, s), add(mul(pNear, get(near, s)), mul(pFar, get(near, STATES + s))));
    set(belief, s, weighed);
    total = add(total, weighed);
  }
  const stay = div(splat(1 - HMM_REDRAW), total);
  const arrive = splat(HMM_REDRAW / <f32>STATES);
  for (let s: usize = 0; s < STATES; s++) set(belief, s, add(mul(get(belief, s), stay), arrive));
  return total;
}

/**
 * Replaces L₀, and fills the noise region with the track. `work` holds 25 vectors a symbol: each state's likelihood
 * for the nearer and the farther of ±1, its forward probability, and the decoder's probability of the nearer.
 */
export function hmm(
  samples: usize,
  extrinsic: usize,
  decided: usize,
  beliefs: usize,
  noise: usize,
  bitOfSlot: usize,
  relativeLevels: usize,
  assumedNoise: f32,
  workValues: usize,
): void {
  const recordBytes = (3 * STATES + 1) * LANES;
  const leastMean = NOISE_FLOOR / load<f32>(relativeLevels + 4 * (STATES - 1));
  const mean = isBsc ? splat(assumedNoise) : atLeast(frameMean(samples, assumedNoise), splat(leastMean));
  const slope = div(splat(-LOG2_E / 12), mean);
  believePadding(beliefs, bitOfSlot);
  prepareStates(mean, relativeLevels);
  resetBelief();
  let stationaryBits = splat(0);
  let squaredNoise = splat(0);
  for (let t: usize = 0; t < symbols; t++) {
    const record = workValues + t * recordBytes;
    const y = clampedSample(samples, t);
    const size = f32x4.abs(y);
    const distance = mul(sub(size, one()), sub(size, one()));
    if (isBsc) {
      memory.copy(record, heights, STATES * LANES);
      memory.copy(record + STATES * LANES, levels, STATES * LANES);
    } else {
      const near = exp2(atLeast(mul(distance, slope), splat((-MAX_DISTANCE * LOG2_E) / 12)));
      const far = exp2(atLeast(mul(mul(size, splat(4)), slope), splat(FAR_BITS)));
      inline.always(storePowers(near, splat(LEAST_NEAR), heights, record));
      inline.always(storePowers(far, splat(LEAST_FAR), record, record + STATES * LANES));
    }
    for (let s: usize = 0; s < STATES; s++) set(record, 2 * STATES + s, get(belief, s));
    let ratio = one();
    if (extrinsic != UNUSED) ratio = toRatio(get(extrinsic, slotBit(bitOfSlot, t)));
    if (decided != UNUSED)
      ratio = toRatio(flipped(fromLlr(splat(DECISION_LLR)), bitMask(decided, slotBit(bitOfSlot, t))));
    const agreeing = div(pick(f32x4.lt(y, splat(0)), one(), ratio), add(ratio, one()));
    const pNear = clamp(agreeing, splat(LEAST_PROBABILITY), splat(1 - LEAST_PROBABILITY));
    set(record, 3 * STATES, pNear);
    const far = mul(sub(one(), pNear), get(record, STATES + HMM_MEAN_STATE));
    const stationary = add(mul(pNear, get(record, HMM_MEAN_STATE)), far);
    stationaryBits = add(stationaryBits, log2(div(stationary, inline.always(advance(record, pNear)))));
    const pFlipped = div(far, stationary);
    squaredNoise = add(squaredNoise, isBsc ? pFlipped : add(distance, mul(pFlipped, mul(size, splat(4)))));
  }

  const odds = exp2(clamp(stationaryBits, splat(-MAX_ODDS_BITS), splat(MAX_ODDS_BITS)));
  const pDrifting = div(one(), add(odds, one()));
  const pStationary = mul(odds, pDrifting);
  const stationaryLevel = div(squaredNoise, splat(<f32>symbols));
  const stationaryScale = mul(pStationary, llrScaleAt(stationaryLevel));
  resetBelief();
  for (let t = symbols; t-- > 0;) {
    const record = workValues + t * recordBytes;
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
    const y = clampedSample(samples, t);
    const drifting = v128.xor(mul(log2(div(near, far)), splat(LN_2)), v128.and(y, splat(-0.0)));
    set(beliefs, slotBit(bitOfSlot, t), fromLlr(add(mul(pDrifting, drifting), mul(stationaryScale, y))));
    set(noise, t, add(mul(pDrifting, div(level, total)), mul(pStationary, stationaryLevel)));
    inline.always(advance(record, get(record, 3 * STATES)));
  }
}
