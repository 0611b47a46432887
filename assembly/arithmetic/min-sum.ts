// The min-sum rule, on LLRs. exact.ts says what each function is for.

const LLRS = memory.data<f32>([-MAX_LLR, MAX_LLR]);

export const SHORT_DROPPED = LLR_DROPPED_BITS;

export function neutral(): v128 {
  return splat(0);
}

export function certain(): v128 {
  return splat(CERTAIN_LLR);
}

export function variableNode(a: v128, b: v128): v128 {
  return add(a, b);
}

export function checkNode(a: v128, b: v128): v128 {
  return atLeast(atMost(a, b), f32x4.neg(atLeast(a, b)));
}

export function flipped(a: v128, mask: v128): v128 {
  return v128.xor(a, v128.and(mask, splat(-0.0)));
}

export function isOne(a: v128): v128 {
  return f32x4.lt(a, neutral());
}

export function fromLlr(llr: v128): v128 {
  return within(llr, LLRS);
}

export function toLlr(a: v128): v128 {
  return a;
}

export function toRatio(a: v128): v128 {
  return ratioOfLlr(a);
}

export const WEIGHTS_NEED_LOGS = false;
export { toLlr as roughLlr, toLlr as weightOf };

export function weightOfZero(a: v128): v128 {
  return atLeast(f32x4.neg(a), splat(0));
}

export function weightOfCost(cost: v128): v128 {
  return f32x4.neg(cost);
}

export function weightSum(a: v128, b: v128, sign: f32): v128 {
  const share = mul(splat(sign), ratioOfLlr(f32x4.neg(f32x4.abs(sub(a, b)))));
  return add(atLeast(a, b), mul(log2(add(one(), share)), splat(LN_2)));
}

export { fromLlr as fromWeight, variableNode as weightProduct };

export function weightRatio(a: v128, b: v128): v128 {
  return sub(a, b);
}
