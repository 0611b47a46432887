// The noise levels σ²(t) = mean·(1 + depth·sin 2π(t / period + φ)), with a random phase φ for each frame.
// import common/random

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawSinusoid(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let phase = turns(draw(0, PROFILE_STREAM)).x;
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) {
    let wave = cosineOfTurns(phase + fract(vec4f(t + vec4u(0, 1, 2, 3)) / params.period) - 0.25);
    setFour(params.trueNoise, t, params.mean * max(1 + params.depth * wave, vec4f(0)));
  }
}
