// Min-sum in fixed point. A belief is a whole number of steps, which f32 holds exactly, or it is certain.
// exact.wgsl says what each function is for. What is missing here is as in min-sum.wgsl.

fn variableNode(a: vec4f, b: vec4f) -> vec4f {
  let total = a + b;
  let limit = vec4f(f32(params.innerLimit));
  return select(clamp(total, -limit, limit), total, abs(total) > vec4f(MAX_LLR));
}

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
