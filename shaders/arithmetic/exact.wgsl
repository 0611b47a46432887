// The exact rule, on likelihood ratios: no logarithm, and one division an update.
// Every file of this folder offers the same constants and functions.

const NEUTRAL = vec4f(1);
const CERTAIN = vec4f(MAX_RATIO);

// Two independent beliefs about one bit. Positive floats order like integers, whose min and max need not mind NaN.
fn variableNode(a: vec4f, b: vec4f) -> vec4f {
  return bitcast<vec4f>(min(max(bitcast<vec4i>(a * b), bitcast<vec4i>(1 / CERTAIN)), bitcast<vec4i>(CERTAIN)));
}

// The belief about the sum of two bits: the a ∗ b of the paper's (7) and (8).
fn checkNode(a: vec4f, b: vec4f) -> vec4f { return (a * b + 1) / (a + b); }

fn opposite(a: vec4f) -> vec4f { return 1 / a; }
fn fromLlr(llr: vec4f) -> vec4f { return exp2(clamp(llr * LOG2_E, vec4f(-RATIO_BITS), vec4f(RATIO_BITS))); }
fn toLlr(a: vec4f) -> vec4f { return log2(a) * LN_2; }
fn toRatio(a: vec4f) -> vec4f { return a; }

// What deciding 0 adds to a list path's metric.
fn costOfZero(a: vec4f) -> vec4f { return max(toLlr(1 + 1 / a), vec4f(0)); }
