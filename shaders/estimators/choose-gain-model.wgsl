// Picks the process under which all symbols' observations of the gain are likeliest. A Kalman filter gives that likelihood
// as the product of each observation's density given those before it.
// import estimators/kalman

@compute @workgroup_size(WORKGROUP_SIZE)
fn chooseGainModel(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let power = value(params.fit + FOUND_POWER);
  var best = vec2f(3e38, 0);
  for (var first = 0u; first < GAIN_MODELS; first += 4) {
    let step = transitionOf(0, first + vec4u(0, 1, 2, 3), power);
    var tracker = ignorant(power);
    var costs = vec4f();
    for (var t = 0u; t < params.frameLength; t++) {
      let seen = seenAt(t);
      costs += surprise(tracker, seen);
      tracker = predicted(observed(tracker, seen), step);
    }
    for (var i = 0u; i < 4; i++) { best = select(best, vec2f(costs[i], f32(first + i)), costs[i] < best.x); }
  }
  setValue(params.fit + FOUND_MODEL, best.y);
}
