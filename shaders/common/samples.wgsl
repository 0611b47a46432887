// Samples and noise levels. The stage needs the region `samples`.

// False for the time slots that are only padding.
fn areSent(t: u32) -> vec4<bool> { return t + vec4u(0, 1, 2, 3) < vec4u(params.symbols); }

fn usableNoise(levels: vec4f) -> vec4f {
  if (IS_BSC) { return clamp(levels, vec4f(NOISE_FLOOR), vec4f(0.5)); }
  return max(levels, vec4f(NOISE_FLOOR));
}

// The LLR of a sample of +1.
fn llrScaleAt(levels: vec4f) -> vec4f {
  let usable = usableNoise(levels);
  // A crossover of ½ must say exactly nothing, however a card rounds.
  if (IS_BSC) { return select(max(log2((1 - usable) / usable) * LN_2, vec4f(0)), vec4f(0), usable == vec4f(0.5)); }
  return 2 / usable;
}

fn clampedSamples(t: u32) -> vec4f { return clamp(four(params.samples, t), vec4f(-MAX_SAMPLE), vec4f(MAX_SAMPLE)); }
