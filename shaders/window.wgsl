// The search for the best box window, and the estimate from a mix of boxes.

// Leaves the prefix sums, and box ṁ as the frame's mix.
@compute @workgroup_size(WORKGROUP_SIZE)
fn searchWindow(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let mean = bitcast<f32>(words[mixAt() + MIX_MEAN]);
  var total = 0.0;
  for (var t = 0u; t < params.n; t += 4) {
    let z = quad((noiseAt() + t) >> 2) - mean;
    let sums = total + vec4f(z.x, z.x + z.y, z.x + z.y + z.z, sum(z));
    setQuad((2 * scratchAt() + t) >> 2, sums);
    total = sums.w;
  }

  let ends = readEnds();
  var once = 0.0;
  var onceAtDouble = 0.0;
  var twiceAtDouble = 0.0;
  var best = 1u;
  var least = 0.0;
  for (var m = 1u; m <= params.n >> 1; m++) {
    once += correlation(m);
    onceAtDouble += correlation(2 * m - 1);
    twiceAtDouble += onceAtDouble;
    onceAtDouble += correlation(2 * m);
    twiceAtDouble += onceAtDouble;
    let edges = edgeSums(ends, m);
    let product = (f32(m) * ends.energy + twiceAtDouble - 2 * once + 2 * dot(edges, edges)) / (4 * f32(m) * f32(m));
    let error = product - 2 * agreement(ends, m, once, edges);
    if (m == 1 || error < least) {
      least = error;
      best = m;
    }
  }
  words[mixAt()] = best;
  words[mixAt() + MIX_COUNT] = 1;
  words[mixAt() + MIX_BOXES] = best;
  words[mixAt() + MIX_WEIGHTS] = bitcast<u32>(1.0f);
}

// The sum of the mirrored z over t − m…t + m.
fn windowSum(ends: Ends, t: i32, m: i32) -> f32 {
  let n = i32(params.n);
  let high = prefix(select(2 * n - 3 - t - m, t + m, t + m < n));
  let low = prefix(select(m - t, t - m - 1, t > m));
  return select(2 * ends.allButLast + ends.last - high, high, t + m < n) - select(ends.first - low, low, t > m);
}

// Sets L₀ from the mix, and leaves the noise track in the first half of the scratch space.
@compute @workgroup_size(WORKGROUP_SIZE)
fn applyWindow(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let mean = bitcast<f32>(words[mixAt() + MIX_MEAN]);
  let count = words[mixAt() + MIX_COUNT];
  let ends = readEnds();
  for (var t = 0u; t < params.n; t += 4) {
    let centres = quad((noiseAt() + t) >> 2) - mean;
    let times = vec4i(min(t + vec4u(0, 1, 2, 3), vec4u(params.n - 1)));
    var levels = vec4f(mean);
    for (var i = 0u; i < count; i++) {
      let m = i32(words[mixAt() + MIX_BOXES + i]);
      let sums = vec4f(windowSum(ends, times.x, m), windowSum(ends, times.y, m), windowSum(ends, times.z, m), windowSum(ends, times.w, m));
      levels += (sums - centres) * (bitcast<f32>(words[mixAt() + MIX_WEIGHTS + i]) / f32(2 * m));
    }
    setQuad((scratchAt() + t) >> 2, levels);
    setIntrinsic(t, bitsOfSlots(t), samples(t) * llrScale(levels));
  }
}
