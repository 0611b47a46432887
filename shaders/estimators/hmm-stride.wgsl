// Interference of period P stands still among every P-th symbol. This finds P, if there is one.
// import estimators/hmm-forward

// From 0 to 1, so that no outlier outweighs the rest. `middle` is the noise that counts a half.
fn loudnessOf(t: u32, middle: f32) -> f32 {
  if (IS_BSC) {
    let pZero = value(params.hints + t);
    return select(1 - pZero, pZero, value(params.samples + t) < 0);
  }
  let noise = nearestNoise(t);
  return noise / (noise + middle);
}

// Leaves each symbol's loudness less the mean, and then zeros up to the end of the next quad.
fn storeLoudness() {
  let middle = params.middle * value(params.model + HMM_GAIN);
  var mean = 0.0;
  for (var t = 0u; t < params.symbols; t++) {
    let loudness = loudnessOf(t, middle);
    setValue(params.loudness + t, loudness);
    mean += loudness / f32(params.symbols);
  }
  for (var t = 0u; t < params.symbols + 4; t += 4) {
    setFour(params.loudness, t, select(vec4f(0), four(params.loudness, t) - mean, areSent(t)));
  }
}

// The lag up to `longest` at which the loudness best repeats, if it stands clear of a trough before it. Otherwise 1.
// Four lags share their loads.
fn bestLag() -> u32 {
  var best = 1u;
  var most = -1e30;
  var trough = 1e30;
  var rise = 0.0;
  var energy = 0.0;
  for (var first = 0u; first <= params.longest; first += 4) {
    var totals = vec4f(0);
    var late = four(params.loudness, first);
    for (var t = 0u; t + first < params.symbols; t += 4) {
      let later = four(params.loudness, t + first + 4);
      let shifted = mat4x4f(late, vec4f(late.yzw, later.x), vec4f(late.zw, later.xy), vec4f(late.w, later.xyz));
      totals += four(params.loudness, t) * shifted;
      late = later;
    }
    if (first == 0) { energy = totals.x; }
    for (var lag = first; lag <= min(first + 3, params.longest); lag++) {
      let repeat = totals[lag - first];
      trough = min(trough, repeat);
      if (lag >= 2 && repeat > most) {
        best = lag;
        rise = repeat - trough;
        most = repeat;
      }
    }
  }
  return select(1, best, rise > energy * HMM_STRIDE_RISE / sqrt(f32(params.symbols)));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn hmmStride(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  storeLoudness();
  let strides = vec2u(1, bestLag());
  useModel();
  var bits = vec2f(0);
  for (var i = 0u; i < 2 && strides.y > 1; i++) { bits[i] = forward(strides[i], UNUSED).x; }
  setValue(params.model + HMM_STRIDE, f32(select(1, strides.y, bits.x - bits.y > HMM_STRIDE_BITS)));
}
