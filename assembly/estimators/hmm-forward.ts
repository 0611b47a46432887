// The forward recursion of the tracker's hidden Markov model (HMM), which docs/tracking.md describes:
//
//   α(t + 1) = Aᵀ·(α(t) ∘ b(t)) / c(t)
//
// α is the belief about the noise's state before a symbol, b each state's likelihood of that symbol, A the transition
// matrix, and c the sum of α ∘ b. This is the scaled form of Rabiner's tutorial (Proc. IEEE, 1989).
import { symbols } from '../common/shape';
import { add, constant, div, LANES, log2, mul, one, pick, splat, sub } from '../common/simd';
import {
  BEFORE,
  calm,
  Constant,
  CONSTANTS,
  FIRST,
  impulseLikelihood,
  P_FIRST,
  P_SECOND,
  readComplex,
  readReal,
  REDRAWN,
  redraws,
  ROW,
  SCALE,
  SECOND,
  shares,
  steadyBits,
  steadyRest,
  steadySquare,
  TIMES,
} from './hmm-levels';
import { dimensions } from './symbols';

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
export function forward(samples: usize, bitPriors: usize, stride: v128, records: usize, recordBytes: usize): v128 {
  const step = i32x4.trunc_sat_f32x4_s(stride);
  const last = i32x4.splat(<i32>symbols - 1);
  let times = i32x4.splat(0);
  let phase = times;
  let bits = splat(0);
  // The part of the ratio that is not in `bits`, from 1 to 2: moving an exponent is cheaper than a logarithm.
  let rest = one();
  steadySquares = splat(0);
  memory.copy(records + BEFORE, shares, ROW);
  for (let visit: usize = 0; visit < symbols; visit++) {
    const record = records + visit * recordBytes;
    v128.store(record, times, TIMES);
    if (dimensions == 1) inline.always(readReal(record, times, samples, bitPriors));
    else readComplex(record, times, bitPriors);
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
