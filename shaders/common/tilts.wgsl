// A vector holds a number for each of four tilts: the first four, or the last.
// import common/random

// The tilt that the frame is drawn under.
fn ownTilt() -> u32 { return draw(0, TILT_STREAM).x % TILT_COUNT; }

// From a table that has `stride` numbers for each tilt.
fn ofFourTilts(at: u32, stride: u32) -> vec4f {
  return vec4f(tableFloat(at), tableFloat(at + stride), tableFloat(at + 2 * stride), tableFloat(at + 3 * stride));
}

fn power(exponents: vec4f) -> vec4f { return exp2(clamp(exponents, vec4f(-MOST_TILT_EXPONENT), vec4f(MOST_TILT_EXPONENT))); }
