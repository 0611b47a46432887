// Permutes, modulates, adds noise and sets the beliefs, in one pass.
// import common/random
// import common/beliefs

@compute @workgroup_size(WORKGROUP_SIZE)
fn transmit(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) {
    var levels = vec4f(params.steadyLevel);
    if (params.trueNoise != UNUSED) { levels = four(params.trueNoise, t); }
    let bits = bitsOfSlots(t);
    let random = draw(t >> 2, NOISE_STREAM);
    var y = select(vec4f(1), vec4f(-1), areSet(params.sent, bits));
    if (IS_TILTED) {
      y *= 1 + four(params.outwardNoise, t);
    } else if (ERASES) {
      y = select(y, vec4f(0), uniforms(random) <= levels);
    } else if (IS_BSC) {
      y = select(y, -y, uniforms(random) < levels);
    } else {
      y += sqrt(levels) * gaussians(random);
    }
    if (params.samples != UNUSED) { setFour(params.samples, t, y); }
    if (params.beliefs != UNUSED) { setBeliefs(t, bits, y * params.llrScale); }
  }
}
