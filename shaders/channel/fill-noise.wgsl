// The noise levels of a stationary channel: σ²(t) = level.

@compute @workgroup_size(WORKGROUP_SIZE)
fn fillNoise(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) { setFour(params.trueNoise, t, vec4f(params.level)); }
}
