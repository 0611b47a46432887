// The exact rule at any scale. A belief is an LLR, but a size below 2^−SQUEEZE_BITS is squeezed: 2^−(SQUEEZE_BITS + d)
// is kept as 2^−SQUEEZE_BITS / (1 + d). So order and signs hold, and no product of small beliefs underflows.
// exact.wgsl says what each function is for. What is missing here is as in min-sum.wgsl.

const LEAST_EXPONENT = vec4f(-125);

fn negatedIf(size: vec4f, isNegative: vec4<bool>) -> vec4f { return select(size, -size, isNegative); }
fn signsDiffer(a: vec4f, b: vec4f) -> vec4<bool> { return (a < NEUTRAL) != (b < NEUTRAL); }

// Whether a size is above 0, and a `larger` one below a limit.
fn isSmallSize(size: vec4f, larger: vec4f, limit: f32) -> vec4<bool> { return (size > NEUTRAL) & (larger < vec4f(limit)); }

// log₂ of the size that a kept size stands for.
fn exponentOfSize(size: vec4f) -> vec4f {
  let positive = max(size, exp2(LEAST_EXPONENT));
  return select(log2(positive), (1 - SQUEEZE_BITS) - SQUEEZED_LLR / positive, size < vec4f(SQUEEZED_LLR));
}

fn sizeOfExponent(exponent: vec4f) -> vec4f {
  let squeezed = SQUEEZED_LLR / max((1 - SQUEEZE_BITS) - exponent, vec4f(1));
  return select(exp2(clamp(exponent, LEAST_EXPONENT, NEUTRAL)), squeezed, exponent < vec4f(-SQUEEZE_BITS));
}

fn variableNode(a: vec4f, b: vec4f) -> vec4f {
  let total = a + b;
  let smaller = min(abs(a), abs(b));
  let larger = max(abs(a), abs(b));
  let areSmall = isSmallSize(min(smaller, abs(total)), larger, SMALL_LLR);
  let exponent = exponentOfSize(larger);
  let share = negatedIf(exp2(max(exponentOfSize(smaller) - exponent, LEAST_EXPONENT)), signsDiffer(a, b));
  let size = sizeOfExponent(exponent + log2(max(1 + share, vec4f(1e-7))));
  return select(total, negatedIf(size, total < NEUTRAL), areSmall);
}

// For sizes x and y, e^(x ∗ y) − 1 = (eˣ − 1)(eʸ − 1) / (eˣ + eʸ), which cancels nothing.
fn checkNode(a: vec4f, b: vec4f) -> vec4f {
  let smaller = min(abs(a), abs(b));
  let larger = max(abs(a), abs(b));
  let low = min(smaller, vec4f(LARGE_LLR));
  let x = expm1(low);
  let y = expm1(low + min(larger - smaller, vec4f(LARGE_LLR)));
  let share = y / (x + y + 2);
  let size = max(smaller - LARGE_LLR, NEUTRAL) + log1p(x * share);
  let factor = select(2 * share, larger, larger < vec4f(SMALL_LLR));
  let squeezed = sizeOfExponent(exponentOfSize(smaller) + exponentOfSize(factor) - 1);
  return negatedIf(select(size, squeezed, isSmallSize(smaller, size, SQUEEZED_LLR)), signsDiffer(a, b));
}

fn fromLlr(llr: vec4f) -> vec4f {
  let squeezed = negatedIf(sizeOfExponent(log2(max(abs(llr), exp2(LEAST_EXPONENT)))), llr < NEUTRAL);
  return select(clamp(llr, vec4f(-MAX_LLR), vec4f(MAX_LLR)), squeezed, isSmallSize(abs(llr), abs(llr), SQUEEZED_LLR));
}

// An LLR too small for f32 keeps its sign.
fn toLlr(a: vec4f) -> vec4f {
  let size = exp2(clamp(exponentOfSize(abs(a)), LEAST_EXPONENT, NEUTRAL));
  return select(a, negatedIf(size, a < NEUTRAL), isSmallSize(abs(a), abs(a), SQUEEZED_LLR));
}

fn toRatio(a: vec4f) -> vec4f { return exp2(clamp(a * LOG2_E, vec4f(-RATIO_BITS), vec4f(RATIO_BITS))); }

// Less the ln 2 that a neutral belief costs, which would drown small ones.
fn costOfZero(a: vec4f) -> vec4f {
  let llr = toLlr(a);
  let grown = expm1(min(abs(llr), vec4f(LARGE_LLR)));
  return max(-llr, NEUTRAL) - log1p(grown / (grown + 2));
}
