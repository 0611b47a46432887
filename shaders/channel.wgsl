// Noise profiles and the channel.

// The values of params.profile.
const STATIONARY = 1u;

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawPieces(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var t = 0u;
  for (var piece = 0u; t < params.length; piece++) {
    let random = draw(piece, PROFILE_STREAM);
    var below = 0u;
    for (var step = params.length >> 1; step > 0; step >>= 1) {
      below += select(0u, step, tables[params.pieceThresholds + below + step - 1] <= random.x);
    }
    let level = tableFloat(params.stateLevels + random.y % params.stateCount);
    let end = min(t + below + 1, params.length);
    for (; t < end; t++) { setValue(noiseAt() + t, level); }
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawSinusoid(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let phase = turns(draw(0, PROFILE_STREAM)).x;
  for (var t = 0u; t < params.length; t += 4) {
    let wave = cosineOfTurns(phase + fract(vec4f(t + vec4u(0, 1, 2, 3)) / params.period) - 0.25);
    setQuad((noiseAt() + t) >> 2, params.noise * max(1 + params.depth * wave, vec4f(0)));
  }
}

// Permutes, modulates, adds noise and sets L₀, in one pass.
@compute @workgroup_size(WORKGROUP_SIZE)
fn transmit(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 0u; t < params.length; t += 4) {
    var levels = vec4f(params.noise);
    if (params.profile != STATIONARY) { levels = quad((noiseAt() + t) >> 2); }
    let bits = bitsOfSlots(t);
    let random = draw(t >> 2, NOISE_STREAM);
    var y = select(vec4f(1), vec4f(-1), areSet(codewordAt(), bits));
    if (IS_BSC) {
      y = select(y, -y, uniforms(random) < levels);
    } else {
      y += sqrt(levels) * gaussians(random);
    }
    if (params.keepSamples != 0) { setQuad((samplesAt() + t) >> 2, y); }
    setFirstIntrinsic(t, bits, y, levels);
  }
}
