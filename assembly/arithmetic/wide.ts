// The exact rule at any scale. A belief is an LLR, but a size below 2^−SQUEEZE_BITS is squeezed: 2^−(SQUEEZE_BITS + d)
// is kept as 2^−SQUEEZE_BITS / (1 + d). So order and signs hold, and no product of small beliefs underflows.
// exact.ts says what each function is for.
import { fromLlr as clamped } from './min-sum';

export { certain, flipped, isOne, neutral, roughLlr, SHORT_DROPPED, toRatio, WEIGHTS_NEED_LOGS } from './min-sum';
export { fromWeight, weightOfCost, weightProduct, weightRatio, weightSum } from './min-sum';

const LEAST_EXPONENT: f32 = -125;

function withSignOf(size: v128, signed: v128): v128 {
  return pick(splat(-0.0), signed, size);
}

/** A mask of the lanes whose size is above 0, and whose `larger` size is below a limit. */
function isSmall(size: v128, larger: v128, limit: f32): v128 {
  return v128.and(f32x4.gt(size, splat(0)), f32x4.lt(larger, splat(limit)));
}

/** log₂ of the size that a kept size stands for. */
function exponentOf(size: v128): v128 {
  const squeezed = sub(splat(1 - SQUEEZE_BITS), div(splat(SQUEEZED_LLR), size));
  return pick(f32x4.lt(size, splat(SQUEEZED_LLR)), squeezed, log2(size));
}

function powerOfTwo(exponent: v128): v128 {
  return exp2(atLeast(exponent, splat(LEAST_EXPONENT)));
}

function sizeOf(exponent: v128): v128 {
  const squeezed = div(splat(SQUEEZED_LLR), sub(splat(1 - SQUEEZE_BITS), exponent));
  return pick(f32x4.lt(exponent, splat(-SQUEEZE_BITS)), squeezed, powerOfTwo(exponent));
}

export function variableNode(a: v128, b: v128): v128 {
  const sum = add(a, b);
  const smaller = atMost(f32x4.abs(a), f32x4.abs(b));
  const larger = atLeast(f32x4.abs(a), f32x4.abs(b));
  const areSmall = isSmall(atMost(smaller, f32x4.abs(sum)), larger, SMALL_LLR);
  if (!v128.any_true(areSmall)) return sum;
  const exponent = exponentOf(larger);
  const share = withSignOf(powerOfTwo(sub(exponentOf(smaller), exponent)), v128.xor(a, b));
  return pick(areSmall, withSignOf(sizeOf(add(exponent, log2(atLeast(add(one(), share), splat(1e-7))))), sum), sum);
}

/** For sizes x and y, e^(x ∗ y) − 1 = (eˣ − 1)(eʸ − 1) / (eˣ + eʸ), which cancels nothing. */
export function checkNode(a: v128, b: v128): v128 {
  const smaller = atMost(f32x4.abs(a), f32x4.abs(b));
  const larger = atLeast(f32x4.abs(a), f32x4.abs(b));
  const low = atMost(smaller, splat(LARGE_LLR));
  const x = expm1(low);
  const y = expm1(add(low, atMost(sub(larger, smaller), splat(LARGE_LLR))));
  const share = div(y, add(add(x, y), splat(2)));
  let size = add(sub(smaller, low), log1p(mul(x, share)));
  const isSqueezed = isSmall(smaller, size, SQUEEZED_LLR);
  if (v128.any_true(isSqueezed)) {
    const factor = pick(f32x4.lt(larger, splat(SMALL_LLR)), larger, add(share, share));
    size = pick(isSqueezed, sizeOf(sub(add(exponentOf(smaller), exponentOf(factor)), one())), size);
  }
  return withSignOf(size, v128.xor(a, b));
}

export function fromLlr(llr: v128): v128 {
  const size = f32x4.abs(llr);
  return pick(isSmall(size, size, SQUEEZED_LLR), withSignOf(sizeOf(log2(size)), llr), clamped(llr));
}

/** An LLR too small for f32 keeps its sign. */
export function toLlr(a: v128): v128 {
  const size = f32x4.abs(a);
  const isSqueezed = isSmall(size, size, SQUEEZED_LLR);
  return v128.any_true(isSqueezed) ? pick(isSqueezed, withSignOf(powerOfTwo(exponentOf(size)), a), a) : a;
}

export { toLlr as weightOf };

/** Less the ln 2 that a neutral belief costs, which would drown small ones. */
export function weightOfZero(a: v128): v128 {
  const llr = toLlr(a);
  const size = f32x4.abs(llr);
  const grown = expm1(atMost(size, splat(LARGE_LLR)));
  return sub(atLeast(f32x4.neg(llr), splat(0)), log1p(div(grown, add(grown, splat(2)))));
}
