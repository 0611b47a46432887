// Rayleigh fading: each block of `coherence` symbols has a channel gain h with |h| = √(−ln u) for a uniform u, and a uniform
// phase. So |h|² is exponential with mean 1.
// import common/blocks

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawGains(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) {
    let blocks = (t + vec4u(0, 1, 2, 3)) / params.coherence;
    let power = log2(uniforms(wordsOfBlocks(blocks, 0, AMPLITUDE_STREAM))) * -LN_2;
    setFour(params.amplitude, t, sqrt(max(power, vec4f(0))));
    if (params.gainPhase != UNUSED) { setFour(params.gainPhase, t, turns(wordsOfBlocks(blocks, 0, PHASE_STREAM))); }
  }
}
