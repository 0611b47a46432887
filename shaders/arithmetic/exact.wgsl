// The exact update rule, on likelihood ratios P(0)/P(1): no logarithm, and one division an update.
// Every file of this folder offers the same constants and functions.
//
// WGSL lets x/x, exp2(0) and log2(1) be slightly wrong. An erased bit must stay a tie, or rounding would decide it, so
// each function gives the neutral result by a comparison. A software adapter divides as its processor does, and
// would spend a seventh of SCAN's time on that.

const NEUTRAL = vec4f(1);
const CERTAIN = vec4f(MAX_RATIO);
// A belief in 16 bits is its f32 less this offset, without this many low bits: 7 bits of exponent and 9 of mantissa.
const SHORT_OFFSET = 64u << 23;
const SHORT_DROPPED = RATIO_DROPPED_BITS;

// Two independent beliefs about one bit: g. Positive floats order like integers, whose min and max need not mind NaN.
fn variableNode(a: vec4f, b: vec4f) -> vec4f {
  return bitcast<vec4f>(min(max(bitcast<vec4i>(a * b), bitcast<vec4i>(1 / CERTAIN)), bitcast<vec4i>(CERTAIN)));
}

// The belief about the sum of two bits: f, the a ∗ b of the paper's (7) and (8).
fn checkNode(a: vec4f, b: vec4f) -> vec4f {
  let even = a * b + 1;
  let odd = a + b;
  if (DIVIDES_EXACTLY) { return even / odd; }
  return select(even / odd, NEUTRAL, even == odd);
}

fn opposite(a: vec4f) -> vec4f { return select(1 / a, NEUTRAL, a == NEUTRAL); }

fn fromLlr(llr: vec4f) -> vec4f {
  return select(exp2(clamp(llr * LOG2_E, vec4f(-RATIO_BITS), vec4f(RATIO_BITS))), NEUTRAL, llr == vec4f(0));
}

fn toLlr(a: vec4f) -> vec4f { return select(log2(a) * LN_2, vec4f(0), a == NEUTRAL); }
// Quicker, with the right sign and about the right size: a float's bits, read as an integer, are its log₂ to within 0.09.
fn roughLlr(a: vec4f) -> vec4f { return vec4f(bitcast<vec4i>(a) - bitcast<i32>(1f)) * (LN_2 * 0x1p-23); }
fn toRatio(a: vec4f) -> vec4f { return a; }

// What deciding 0 adds to a list path's metric.
fn costOfZero(a: vec4f) -> vec4f { return max(toLlr(1 + 1 / a), vec4f(0)); }
