// The level that the first attempt takes for every symbol: σ²(t) = σ̄².

@compute @workgroup_size(WORKGROUP_SIZE)
fn assumeNoise(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 4 * member; t < params.symbols; t += 4 * TEAM) { setFour(params.noise, t, vec4f(params.assumedNoise)); }
}
