// Gives a frame the tracker's starting model, at the scale of its channel gains. The rival, steady model starts from the
// moment estimate σ² = mean(|y|² − |h|²), held near the noise to the nearest point.
// import common/ordered-sum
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
  var totals = vec4f(0);
  if (HAS_QUADRATURE || HAS_AMPLITUDE) {
    for (var first = 0u; first < params.symbols; first += TEAM) {
      let t = min(first + member, params.symbols - 1);
      let gain = gainOf(t) * gainOf(t);
      let terms = vec4f(gain, nearestNoise(t), dot(valuesOf(t), valuesOf(t)) - gain, 0);
      totals = addInOrder(totals, select(vec4f(0), terms, t == first + member));
    }
    return totals.xyz;
  }
  for (var first = 0u; first < params.symbols; first += 4 * TEAM) {
    let t = first + 4 * member;
    let sizes = select(vec4f(1), abs(clampedSamples(min(t, params.timeLength - 4))), areSent(t));
    totals = addInOrder(totals, vec4f(0, dot(sizes - 1, sizes - 1), sum(sizes * sizes - 1), 0));
  }
  return vec3f(f32(params.symbols), totals.yz);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn hmmStart(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let means = sums() / f32(params.symbols);
  if (member != 0) { return; }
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
