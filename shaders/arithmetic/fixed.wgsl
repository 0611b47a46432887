// Min-sum in fixed point. A belief is a whole number of steps, which f32 holds exactly, or it is certain.
// exact.wgsl says what each function is for.

const NEUTRAL = vec4f(0);
const CERTAIN = vec4f(CERTAIN_LLR);
const SHORT_OFFSET = 0u;
const SHORT_DROPPED = LLR_DROPPED_BITS;

fn variableNode(a: vec4f, b: vec4f) -> vec4f {
  let total = a + b;
  let limit = vec4f(f32(params.innerLimit));
  return select(clamp(total, -limit, limit), total, abs(total) > vec4f(MAX_LLR));
}

fn checkNode(a: vec4f, b: vec4f) -> vec4f { return max(min(a, b), -max(a, b)); }

fn opposite(a: vec4f) -> vec4f { return -a; }

// Halves go away from zero. Adding ½ before the floor would also raise the number just below ½.
fn fromLlr(llr: vec4f) -> vec4f {
  let size = min(abs(llr) * f32(params.stepsPerLlr), vec4f(f32(params.channelLimit)));
  let steps = floor(size) + vec4f(size - floor(size) >= vec4f(0.5));
  return select(steps, -steps, llr < NEUTRAL);
}

// WGSL's division need not be exact. A tie is 0, never −0.
fn toLlr(a: vec4f) -> vec4f {
  return select(a * ldexp(1f, -i32(firstTrailingBit(params.stepsPerLlr))), NEUTRAL, a == NEUTRAL);
}

fn toRatio(a: vec4f) -> vec4f { return exp2(clamp(toLlr(a) * LOG2_E, vec4f(-RATIO_BITS), vec4f(RATIO_BITS))); }
fn costOfZero(a: vec4f) -> vec4f { return max(-toLlr(a), NEUTRAL); }
