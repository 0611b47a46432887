// Gives a frame the starting model, at the scale of its gains.
// import estimators/symbols

// The level of the rival model, in which the noise stands still.
fn steadyLevel(nearest: f32, excess: f32) -> f32 {
  if (IS_BSC) { return params.assumedNoise; }
  // QAM's own power varies too much to show the noise's.
  if (AXIS_BITS > 1) { return max(params.assumedNoise, nearest); }
  let mean = clamp(excess, nearest, 2 * nearest);
  return mix(mean, min(params.assumedNoise, 4 * mean), HMM_GIVEN_WEIGHT / (f32(params.symbols) + HMM_GIVEN_WEIGHT));
}

// The sums of the squared gains, of the noise to the nearest point, and of the power beyond the signal's.
fn sums() -> vec3f {
  var totals = vec3f(0);
  if (HAS_QUADRATURE || HAS_AMPLITUDE) {
    for (var t = 0u; t < params.symbols; t++) {
      let gain = gainOf(t) * gainOf(t);
      totals += vec3f(gain, nearestNoise(t), dot(valuesOf(t), valuesOf(t)) - gain);
    }
    return totals;
  }
  for (var t = 0u; t < params.symbols; t += 4) {
    let sizes = select(vec4f(1), abs(clampedSamples(t)), areSent(t));
    totals += vec3f(0, dot(sizes - 1, sizes - 1), sum(sizes * sizes - 1));
  }
  return vec3f(f32(params.symbols), totals.yz);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn hmmStart(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let means = sums() / f32(params.symbols);
  let gain = max(means.x, NOISE_FLOOR);
  for (var i = 0u; i < HMM_STEADY; i++) {
    var start = tableFloat(params.prior + i);
    if (i - HMM_LEVELS < HMM_STATES) { start = usableNoise(vec4f(gain * start)).x; }
    setValue(params.model + i, start);
  }
  setValue(params.model + HMM_STEADY, usableNoise(vec4f(steadyLevel(means.y, means.z / DIMENSIONS))).x);
  setValue(params.model + HMM_GAIN, gain);
  setValue(params.model + HMM_PENALTY, 0);
  setValue(params.model + HMM_STRIDE, 1);
}
