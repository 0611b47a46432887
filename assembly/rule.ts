// The update rule. The exact one works on likelihood ratios, min-sum on LLRs; the build makes a module of each.
import { add, atLeast, atMost, clamp, constant, div, exp2, LN_2, log2, LOG2_E, mul, pick, splat, one } from './simd';

// MIN_SUM is a constant that scripts/build.js defines.

/** The least and the most of a ratio, of its binary logarithm, and of a min-sum LLR. */
const RATIOS = memory.data<f32>([1 / 1152921504606846976.0, 1152921504606846976.0]);
const RATIO_BITS = memory.data<f32>([-60, 60]);
const LLRS = memory.data<f32>([-1e20, 1e20]);

function within(x: v128, bounds: usize): v128 {
  return clamp(x, constant(bounds, 0), constant(bounds, 1));
}

function ratioOfLlr(llr: v128): v128 {
  return exp2(within(mul(llr, splat(LOG2_E)), RATIO_BITS));
}

export function neutral(): v128 {
  return MIN_SUM ? splat(0) : one();
}

export function certain(): v128 {
  return MIN_SUM ? splat(1e30) : constant(RATIOS, 1);
}

/** Two independent beliefs about one bit. */
export function both(a: v128, b: v128): v128 {
  return MIN_SUM ? add(a, b) : within(mul(a, b), RATIOS);
}

/** The belief about the sum of two bits: the paper's a ∗ b. */
export function parity(a: v128, b: v128): v128 {
  if (!MIN_SUM) return div(add(mul(a, b), one()), add(a, b));
  return atLeast(atMost(a, b), f32x4.neg(atLeast(a, b)));
}

/** The belief about the opposite bit, in the lanes of `mask`. */
export function flipped(a: v128, mask: v128): v128 {
  return MIN_SUM ? v128.xor(a, v128.and(mask, splat(-0.0))) : pick(mask, div(one(), a), a);
}

/** A mask of the lanes that decide 1. A tie decides 0. */
export function isOne(a: v128): v128 {
  return f32x4.lt(a, neutral());
}

export function fromLlr(llr: v128): v128 {
  return MIN_SUM ? within(llr, LLRS) : ratioOfLlr(llr);
}

export function toLlr(a: v128): v128 {
  return MIN_SUM ? a : mul(log2(a), splat(LN_2));
}

export function toRatio(a: v128): v128 {
  return MIN_SUM ? ratioOfLlr(a) : a;
}

/** What deciding 0 adds to a list path's metric. */
export function costOfZero(a: v128): v128 {
  return MIN_SUM ? atLeast(f32x4.neg(a), splat(0)) : log2(add(one(), div(one(), a)));
}
