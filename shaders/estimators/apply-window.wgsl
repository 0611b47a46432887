// The noise levels that a mix of boxes gives: the paper's (14) and (17), on the mirrored ẑ² of (11).
//
//   σ²(t) = Σ λ(m)·(ẑ²(t − m) + … + ẑ²(t + m) − ẑ²(t)) / 2m, over the boxes m with their weights λ
//
// import estimators/boxes

// The sum of the mirrored z over t − m…t + m.
fn windowSum(ends: Ends, t: i32, m: i32) -> f32 {
  let n = i32(params.symbols);
  let high = prefix(select(2 * n - 3 - t - m, t + m, t + m < n));
  let low = prefix(select(m - t, t - m - 1, t > m));
  return select(2 * ends.allButLast + ends.last - high, high, t + m < n) - select(ends.first - low, low, t > m);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn applyWindow(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let mean = bitcast<f32>(words[wordsAt(params.mean)]);
  let mixAt = wordsAt(params.mix);
  let count = words[mixAt + MIX_COUNT];
  let ends = readEnds();
  for (var t = 4 * member; t < params.symbols; t += 4 * TEAM) {
    let centres = four(params.zSquared, t) - mean;
    let times = vec4i(min(t + vec4u(0, 1, 2, 3), vec4u(params.symbols - 1)));
    var levels = vec4f(mean);
    for (var i = 0u; i < count; i++) {
      let m = i32(words[mixAt + MIX_BOXES + i]);
      let sums = vec4f(windowSum(ends, times.x, m), windowSum(ends, times.y, m), windowSum(ends, times.z, m), windowSum(ends, times.w, m));
      levels += (sums - centres) * (bitcast<f32>(words[mixAt + MIX_WEIGHTS + i]) / f32(2 * m));
    }
    setFour(params.noise, t, levels);
  }
}
