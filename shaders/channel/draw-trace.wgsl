// The noise levels of a measured trace: σ²(t) = mean·reading[(start + ⌊(offset + t) / hold⌋) mod count], with a random start
// and offset for each frame.
// import common/random

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawTrace(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let count = params.levelsEnd - params.levels;
  let start = draw(0, PROFILE_STREAM).xy % vec2u(count, params.hold);
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) {
    let at = params.levels + (start.x + (start.y + t + vec4u(0, 1, 2, 3)) / params.hold) % count;
    setFour(params.trueNoise, t, params.mean * vec4f(tableFloat(at.x), tableFloat(at.y), tableFloat(at.z), tableFloat(at.w)));
  }
}
