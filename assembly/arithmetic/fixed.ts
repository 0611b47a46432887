// Min-sum in fixed point. A belief is a whole number of steps, which f32 holds exactly, or it is certain.
// exact.ts says what each function is for.
import { weightOfZero as cost } from './min-sum';

export { certain, flipped, isOne, neutral, checkNode, roughLlr, SHORT_DROPPED, WEIGHTS_NEED_LOGS } from './min-sum';
export { fromWeight, weightOfCost, weightProduct, weightRatio, weightSum } from './min-sum';

export function variableNode(a: v128, b: v128): v128 {
  const sum = add(a, b);
  return pick(
    f32x4.gt(f32x4.abs(sum), splat(MAX_LLR)),
    sum,
    clamp(sum, splat(-(<f32>innerLimit)), splat(<f32>innerLimit)),
  );
}

/** Halves go away from zero. Adding ½ before the floor would also raise the number just below ½. */
export function fromLlr(llr: v128): v128 {
  const size = atMost(mul(f32x4.abs(llr), splat(<f32>stepsPerLlr)), splat(<f32>channelLimit));
  const whole = f32x4.floor(size);
  return pick(splat(-0.0), llr, add(whole, v128.and(f32x4.ge(sub(size, whole), splat(0.5)), one())));
}

/** Adding 0 turns −0 into 0. */
export function toLlr(a: v128): v128 {
  return add(div(a, splat(<f32>stepsPerLlr)), splat(0));
}

export function toRatio(a: v128): v128 {
  return ratioOfLlr(toLlr(a));
}

export { toLlr as weightOf };

export function weightOfZero(a: v128): v128 {
  return cost(toLlr(a));
}
