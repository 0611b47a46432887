// The model of four frames, and the likelihoods of a symbol under each of its levels.
//
// The tracker's loops count in bytes and load at constant offsets, which takes a third off their instructions.

/** A vector for each state. */
export const ROW: usize = HMM_STATES * LANES;

export const levels = memory.data(ROW + LANES, 16);
export const shares = memory.data(ROW, 16);
export const redraws = memory.data(ROW, 16);
export const impulses = memory.data(ROW, 16);
/** A level's likelihood is 2^(height − slope·distance²). Here and in `levels` the steady level follows the states'. */
export const heights = memory.data(ROW + LANES, 16);
export const slopes = memory.data(ROW + LANES, 16);

// What a visit to a symbol leaves for the backward pass. Of a real sample, FIRST and SECOND hold each level's likelihood
// if the nearer of ±1 was sent, and if the farther was. Of a complex one they hold its likelihood, and that times its
// mean squared noise. Either way the likelihood is P_FIRST·first + P_SECOND·second, and likewise the noise.
export const BEFORE: usize = 0;
export const FIRST: usize = ROW;
export const SECOND: usize = 2 * ROW;
export const P_FIRST: usize = 3 * ROW;
export const P_SECOND: usize = P_FIRST + LANES;
export const NOISE_FIRST: usize = P_SECOND + LANES;
export const NOISE_SECOND: usize = NOISE_FIRST + LANES;
/** The sums of both rows, weighed by the chances of an impulse. */
export const IMPULSE_FIRST: usize = NOISE_SECOND + LANES;
export const IMPULSE_SECOND: usize = IMPULSE_FIRST + LANES;
/** 1 over the symbol's likelihood, and the chance of a redraw after it. */
export const SCALE: usize = IMPULSE_SECOND + LANES;
export const REDRAWN: usize = SCALE + LANES;
export const TIMES: usize = REDRAWN + LANES;
/** A real sample's squared distance to −1, less that to +1. */
export const GAP: usize = TIMES + LANES;

export let reach: v128 = i32x4(0, 0, 0, 0);
/** The chance that a symbol is no impulse. */
export let calm: v128 = i32x4(0, 0, 0, 0);
// The steady level's likelihood of the symbol last read is 2^steadyBits·steadyRest, so that no floor flatters it.
let steadyBits: v128 = i32x4(0, 0, 0, 0);
let steadyRest: v128 = i32x4(0, 0, 0, 0);
let steadySquare: v128 = i32x4(0, 0, 0, 0);

/** A cubic within 10⁻⁴ of 2ˣ for |x| ≤ ½; the number whose addition rounds to an integer; and the floor. */
const EXP2 = memory.data<f32>([0.05517167, 0.24261112, 0.69326099, 0.99992807, 12582912, LEAST_BITS]);
export const CONSTANTS = memory.data<f32>([HMM_STEP, 1 - 2 * HMM_STEP, 0.5, 4, -0.0]);
export const enum Constant {
  step,
  noStep,
  half,
  four,
  sign,
}

export function useModel(model: usize): void {
  memory.copy(levels, model + HMM_LEVELS * LANES, ROW);
  memory.copy(shares, model + HMM_SHARES * LANES, ROW);
  memory.copy(redraws, model + HMM_REDRAWS * LANES, ROW);
  memory.copy(impulses, model + HMM_IMPULSES * LANES, ROW);
  v128.store(ROW, get(model, HMM_STEADY), levels);
  let widest = splat(0);
  calm = one();
  for (let s: usize = 0; s < ROW; s += LANES) {
    widest = atLeast(widest, v128.load(s, levels));
    calm = sub(calm, v128.load(s, impulses));
  }
  reach = f32x4.sqrt(mul(widest, splat(HMM_REACH)));
  for (let s: usize = 0; s <= ROW; s += LANES) {
    const level = v128.load(s, levels);
    v128.store(s, slopeAt(level), slopes);
    v128.store(
      s,
      isBsc ? log2(sub(one(), level)) : mul(log2(div(widest, level)), splat(<f32>params.dimensions / 2)),
      heights,
    );
  }
}

export function levelBits(s: usize, distance: v128): v128 {
  return sub(v128.load(s, heights), mul(distance, v128.load(s, slopes)));
}

/** The likelihood of a level, whose place in the record is `at`. */
export function likelihood(record: usize, at: usize): v128 {
  const first = mul(v128.load(record, P_FIRST), v128.load(at, FIRST));
  return add(first, mul(v128.load(record, P_SECOND), v128.load(at, SECOND)));
}

export function impulseLikelihood(record: usize): v128 {
  const first = mul(v128.load(record, P_FIRST), v128.load(record, IMPULSE_FIRST));
  return add(first, mul(v128.load(record, P_SECOND), v128.load(record, IMPULSE_SECOND)));
}

/** Most of the tracker's arithmetic is here, so it is shorter than exp2(), and its caller holds its constants. */
function quickExp2(x: v128, c3: v128, c2: v128, c1: v128, c0: v128, rounder: v128, least: v128): v128 {
  const held = atLeast(x, least);
  const shifted = add(held, rounder);
  const f = sub(held, sub(shifted, rounder));
  return i32x4.add(add(mul(add(mul(add(mul(c3, f), c2), f), c1), f), c0), i32x4.shl(shifted, 23));
}

/** Fills both rows. Returns the steady level's likelihood of the farther of ±1, over that of the nearer. */
function weighDistances(record: usize, near: v128, gap: v128): v128 {
  const far = add(near, gap);
  const c3 = constant(EXP2, 0);
  const c2 = constant(EXP2, 1);
  const c1 = constant(EXP2, 2);
  const c0 = constant(EXP2, 3);
  const rounder = constant(EXP2, 4);
  const least = constant(EXP2, 5);
  for (let s: usize = 0; s < ROW; s += LANES) {
    const height = v128.load(s, heights);
    const slope = v128.load(s, slopes);
    const first = inline.always(quickExp2(sub(height, mul(near, slope)), c3, c2, c1, c0, rounder, least));
    const second = inline.always(quickExp2(sub(height, mul(far, slope)), c3, c2, c1, c0, rounder, least));
    v128.store(record + s, first, FIRST);
    v128.store(record + s, second, SECOND);
  }
  return inline.always(quickExp2(sub(splat(0), mul(gap, v128.load(ROW, slopes))), c3, c2, c1, c0, rounder, least));
}

/** The same on the BSC, where quickExp2() would err the same way at every symbol. */
function weighFlip(record: usize): v128 {
  for (let s: usize = 0; s < ROW; s += LANES) {
    v128.store(record + s, sub(one(), v128.load(s, levels)), FIRST);
    v128.store(record + s, v128.load(s, levels), SECOND);
  }
  return div(v128.load(ROW, levels), sub(one(), v128.load(ROW, levels)));
}

function sumImpulses(record: usize): void {
  let first = splat(0);
  let second = splat(0);
  for (let s: usize = 0; s < ROW; s += LANES) {
    first = add(first, mul(v128.load(s, impulses), v128.load(record + s, FIRST)));
    second = add(second, mul(v128.load(s, impulses), v128.load(record + s, SECOND)));
  }
  v128.store(record, first, IMPULSE_FIRST);
  v128.store(record, second, IMPULSE_SECOND);
}

function readReal(record: usize, times: v128): void {
  const y = inline.always(getAt(params.samples, times));
  const sign = v128.and(y, constant(CONSTANTS, Constant.sign));
  const gain = inline.always(gainAt(times));
  const size = isBsc ? one() : atMost(v128.xor(y, sign), add(reach, add(gain, gain)));
  const near = mul(sub(size, gain), sub(size, gain));
  const gap = mul(mul(size, gain), constant(CONSTANTS, Constant.four));
  const steadyFar = isBsc ? weighFlip(record) : weighDistances(record, near, gap);
  inline.always(sumImpulses(record));
  let pNear = constant(CONSTANTS, Constant.half);
  if (params.bitPriors != UNUSED) {
    const pZero = getAt(params.bitPriors, times);
    pNear = pick(i32x4.shr_s(sign, 31), sub(one(), pZero), pZero);
  }
  const pFar = sub(one(), pNear);
  v128.store(record, pNear, P_FIRST);
  v128.store(record, pFar, P_SECOND);
  v128.store(record, mul(pNear, near), NOISE_FIRST);
  v128.store(record, mul(pFar, add(near, gap)), NOISE_SECOND);
  v128.store(record, v128.or(gap, sign), GAP);
  const flipped = mul(pFar, steadyFar);
  steadyBits = inline.always(levelBits(ROW, near));
  steadyRest = add(pNear, flipped);
  steadySquare = add(near, div(mul(gap, flipped), steadyRest));
}

function readComplex(record: usize, times: v128): void {
  const nearest = readSymbol(times, reach);
  // The steady level comes last, and its values stay.
  for (let s: usize = 0; s <= ROW; s += LANES) {
    steadyBits = levelBits(s, nearest);
    steadyRest = weighAxis(0, v128.load(s, slopes));
    steadySquare = add(nearest, meanExcess);
    steadyRest = mul(steadyRest, weighAxis(1, v128.load(s, slopes)));
    steadySquare = add(steadySquare, meanExcess);
    if (s == ROW) break;
    const whole = atLeast(mul(flooredExp2(steadyBits), steadyRest), splat(<f32>(2.0 ** LEAST_BITS)));
    v128.store(record + s, whole, FIRST);
    v128.store(record + s, mul(whole, steadySquare), SECOND);
  }
  sumImpulses(record);
  v128.store(record, one(), P_FIRST);
  v128.store(record, splat(0), P_SECOND);
  v128.store(record, splat(0), NOISE_FIRST);
  v128.store(record, one(), NOISE_SECOND);
}

// The forward recursion of the tracker's hidden Markov model (HMM), which docs/tracking.md describes:
//
//   α(t + 1) = Aᵀ·(α(t) ∘ b(t)) / c(t)
//
// α is the belief about the noise's state before a symbol, b each state's likelihood of that symbol, A the transition
// matrix, and c the sum of α ∘ b. This is the scaled form of Rabiner's tutorial (Proc. IEEE, 1989).

/** The belief that is not drawn again, and a copy of its last. */
const staying = memory.data(ROW + LANES, 16);

/** The steady model's sum of squared noise, over the last pass. */
export let steadySquares: v128 = i32x4(0, 0, 0, 0);

/** Weighs a record's belief by its likelihoods, and moves it on to the next symbol's. */
function advance(record: usize, next: usize): void {
  const ofFirst = mul(calm, v128.load(record, P_FIRST));
  const ofSecond = mul(calm, v128.load(record, P_SECOND));
  const impulse = inline.always(impulseLikelihood(record));
  let total = splat(0);
  let redrawn = splat(0);
  for (let s: usize = 0; s < ROW; s += LANES) {
    const own = add(mul(ofFirst, v128.load(record + s, FIRST)), mul(ofSecond, v128.load(record + s, SECOND)));
    const weighed = mul(v128.load(record + s, BEFORE), add(own, impulse));
    const leaving = mul(weighed, v128.load(s, redraws));
    v128.store(s, sub(weighed, leaving), staying);
    total = add(total, weighed);
    redrawn = add(redrawn, leaving);
  }
  v128.store(ROW, v128.load(ROW - LANES, staying), staying);
  const scale = div(one(), total);
  const step = mul(scale, constant(CONSTANTS, Constant.step));
  const noStep = mul(scale, constant(CONSTANTS, Constant.noStep));
  redrawn = mul(redrawn, scale);
  let below = v128.load(staying);
  let here = below;
  for (let s: usize = 0; s < ROW; s += LANES) {
    const above = v128.load(s, staying + LANES);
    const stays = add(mul(here, noStep), mul(add(below, above), step));
    v128.store(next + s, add(stays, mul(redrawn, v128.load(s, shares))), BEFORE);
    below = here;
    here = above;
  }
  v128.store(record, scale, SCALE);
  v128.store(record, redrawn, REDRAWN);
}

/**
 * Visits every `stride`-th symbol from the first, then from the second, and so on, and starts a record every
 * `recordBytes`, with one more at the end. Returns log₂ of the steady model's evidence over the chain's.
 */
export function forward(stride: v128, recordBytes: usize): v128 {
  const step = i32x4.trunc_sat_f32x4_s(stride);
  const last = i32x4.splat(<i32>symbols - 1);
  let times = i32x4.splat(0);
  let phase = times;
  let bits = splat(0);
  // The part of the ratio that is not in `bits`, from 1 to 2: moving an exponent is cheaper than a logarithm.
  let rest = one();
  steadySquares = splat(0);
  memory.copy(params.workValues + BEFORE, shares, ROW);
  for (let visit: usize = 0; visit < symbols; visit++) {
    const record = params.workValues + visit * recordBytes;
    v128.store(record, times, TIMES);
    if (params.dimensions == 1) inline.always(readReal(record, times));
    else readComplex(record, times);
    inline.always(advance(record, record + recordBytes));
    steadySquares = add(steadySquares, steadySquare);
    rest = mul(rest, mul(steadyRest, v128.load(record, SCALE)));
    const exponent = i32x4.shr_s(i32x4.sub(rest, one()), 23);
    rest = i32x4.sub(rest, i32x4.shl(exponent, 23));
    bits = add(bits, add(steadyBits, f32x4.convert_i32x4_s(exponent)));
    times = i32x4.add(times, step);
    const isPastEnd = i32x4.gt_s(times, last);
    phase = i32x4.sub(phase, isPastEnd);
    times = pick(isPastEnd, phase, times);
  }
  return add(bits, log2(rest));
}
