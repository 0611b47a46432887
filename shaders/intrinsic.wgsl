// From samples and noise levels to L₀, and what the estimators share.

const NOISE_FLOOR = 1e-6;
// Estimators clamp samples here, so that sums of their fourth powers stay finite.
const MAX_SAMPLE = 1e4;
// The values of params.estimateFrom.
const FROM_SAMPLES = 1u;
const FROM_EXTRINSIC = 2u;
const FROM_DECISION = 3u;

fn usableNoise(levels: vec4f) -> vec4f {
  if (IS_BSC) { return clamp(levels, vec4f(NOISE_FLOOR), vec4f(0.5)); }
  return max(levels, vec4f(NOISE_FLOOR));
}

// The LLR of a sample of +1.
fn llrScale(levels: vec4f) -> vec4f {
  let usable = usableNoise(levels);
  if (IS_BSC) { return log2((1 - usable) / usable) * LN_2; }
  return 2 / usable;
}

// Sets L₀ for the time slots t…t+3, which carry `bits`. The padding of a short code is known to be 0.
fn setIntrinsic(t: u32, bits: vec4u, llrs: vec4f) {
  let beliefs = select(CERTAIN, fromLlr(llrs), areSent(t));
  setValue(bits.x, beliefs.x);
  setValue(bits.y, beliefs.y);
  setValue(bits.z, beliefs.z);
  setValue(bits.w, beliefs.w);
}

// Sets L₀ from what the decoder is told: one noise level, or for the genie each symbol's.
fn setFirstIntrinsic(t: u32, bits: vec4u, y: vec4f, levels: vec4f) {
  setIntrinsic(t, bits, y * select(vec4f(params.llrScale), llrScale(levels), params.genie != 0));
}

fn samples(t: u32) -> vec4f { return quad((samplesAt() + t) >> 2); }
fn clampedSamples(t: u32) -> vec4f { return clamp(samples(t), vec4f(-MAX_SAMPLE), vec4f(MAX_SAMPLE)); }
