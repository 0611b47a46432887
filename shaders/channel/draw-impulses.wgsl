// The noise levels of Bernoulli–Gaussian impulses: each block of `burst` symbols is loud with the chance threshold / 2³², and
// otherwise quiet. A frame starts at a random place within a block.
// import common/blocks

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawImpulses(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let phase = draw(0, PROFILE_STREAM).x % params.burst;
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) {
    let chances = wordsOfBlocks((phase + t + vec4u(0, 1, 2, 3)) / params.burst, 1, PROFILE_STREAM);
    setFour(params.trueNoise, t, select(vec4f(params.quiet), vec4f(params.loud), chances < vec4u(params.threshold)));
  }
}
