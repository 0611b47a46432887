// The exact rule, on likelihood ratios. Every file of this folder offers the same functions, and the build makes a
// module of each: kernels see the one that they are built with.

const RATIOS = memory.data<f32>([1 / MAX_RATIO, MAX_RATIO]);

/** The low bits of its f32 that a belief in 16 bits lacks. */
export const SHORT_DROPPED = RATIO_DROPPED_BITS;

export function neutral(): v128 {
  return one();
}

export function certain(): v128 {
  return constant(RATIOS, 1);
}

/** Two independent beliefs about one bit: g. Positive floats order like integers, whose min and max are the quickest. */
export function variableNode(a: v128, b: v128): v128 {
  return i32x4.min_s(i32x4.max_s(mul(a, b), constant(RATIOS, 0)), constant(RATIOS, 1));
}

/** The belief about the sum of two bits: f, the a ∗ b of the paper's (7) and (8). */
export function checkNode(a: v128, b: v128): v128 {
  return div(add(mul(a, b), one()), add(a, b));
}

/** The belief about the opposite bit, in the lanes of `mask`. */
export function flipped(a: v128, mask: v128): v128 {
  return pick(mask, div(one(), a), a);
}

/** A mask of the lanes that decide 1. A tie decides 0. */
export function isOne(a: v128): v128 {
  return f32x4.lt(a, neutral());
}

export function fromLlr(llr: v128): v128 {
  return ratioOfLlr(llr);
}

export function toLlr(a: v128): v128 {
  return mul(log2(a), splat(LN_2));
}

/** A float's bits, read as an integer, are its log₂ to within 0.09. */
const PER_STEP = memory.data<f32>([LN_2 / 8388608]);

/** Quicker than `toLlr`, with the right sign and about the right size. */
export function roughLlr(a: v128): v128 {
  return mul(f32x4.convert_i32x4_s(i32x4.sub(a, one())), constant(PER_STEP, 0));
}

export function toRatio(a: v128): v128 {
  return a;
}

/** A list adds up LLRs and costs. They are the logarithms of these weights, which it takes in bulk; or else the weights. */
export const WEIGHTS_NEED_LOGS = true;

export function weightOf(a: v128): v128 {
  return a;
}

/** For what deciding 0 adds to a path's metric. */
export function weightOfZero(a: v128): v128 {
  return add(one(), div(one(), a));
}

// A list's soft output works on such weights.

export function weightOfCost(cost: v128): v128 {
  const exponent = mul(atLeast(cost, splat(-LARGEST_EXPONENT)), splat(-LOG2_E));
  return v128.and(exp2(exponent), f32x4.lt(cost, splat(LARGEST_EXPONENT)));
}

/** With a `sign` of −1 it takes the smaller weight b away. */
export function weightSum(a: v128, b: v128, sign: f32): v128 {
  return sign < 0 ? sub(a, b) : add(a, b);
}

export function weightProduct(a: v128, b: v128): v128 {
  return mul(a, b);
}

export function weightRatio(a: v128, b: v128): v128 {
  return div(a, b);
}

export function fromWeight(weight: v128): v128 {
  return variableNode(weight, one());
}
