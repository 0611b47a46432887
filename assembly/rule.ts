// The update rule. The exact one works on likelihood ratios, min-sum on LLRs; the build makes a module of each.
import { add, atLeast, atMost, clamp, div, exp2, LN_2, log2, LOG2_E, mul, pick, splat } from './simd';

// MIN_SUM is a constant that scripts/build.js defines.

const RATIO_BITS: f32 = 60;
const MAX_RATIO: f32 = 1152921504606846976;
const MAX_LLR: f32 = 1e20;

export function neutral(): v128 {
  return splat(MIN_SUM ? 0 : 1);
}

export function certain(): v128 {
  return splat(MIN_SUM ? 1e30 : MAX_RATIO);
}

/** Two independent beliefs about one bit. */
export function both(a: v128, b: v128): v128 {
  return MIN_SUM ? add(a, b) : clamp(mul(a, b), splat(1 / MAX_RATIO), splat(MAX_RATIO));
}

/** The belief about the sum of two bits: the paper's a ∗ b. */
export function parity(a: v128, b: v128): v128 {
  if (!MIN_SUM) return div(add(mul(a, b), splat(1)), add(a, b));
  return atLeast(atMost(a, b), f32x4.neg(atLeast(a, b)));
}

/** The belief about the opposite bit, in the lanes of `mask`. */
export function flipped(a: v128, mask: v128): v128 {
  return MIN_SUM ? v128.xor(a, v128.and(mask, splat(-0.0))) : pick(mask, div(splat(1), a), a);
}

/** A mask of the lanes that decide 1. A tie decides 0. */
export function isOne(a: v128): v128 {
  return f32x4.lt(a, neutral());
}

export function fromLlr(llr: v128): v128 {
  if (MIN_SUM) return clamp(llr, splat(-MAX_LLR), splat(MAX_LLR));
  return exp2(clamp(mul(llr, splat(LOG2_E)), splat(-RATIO_BITS), splat(RATIO_BITS)));
}

export function toLlr(a: v128): v128 {
  return MIN_SUM ? a : mul(log2(a), splat(LN_2));
}

export function toRatio(a: v128): v128 {
  return MIN_SUM ? exp2(clamp(mul(a, splat(LOG2_E)), splat(-RATIO_BITS), splat(RATIO_BITS))) : a;
}

/** What deciding 0 adds to a list path's metric. */
export function costOfZero(a: v128): v128 {
  return MIN_SUM ? atLeast(f32x4.neg(a), splat(0)) : log2(add(splat(1), div(splat(1), a)));
}
