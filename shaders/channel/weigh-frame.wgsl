// A frame's weight in importance sampling, its true chance p over its mean chance under the tilts q:
// w = 1 / mean(q(i) / p). This is the balance heuristic of Veach and Guibas (1995).
// import common/tilts

@compute @workgroup_size(WORKGROUP_SIZE)
fn weighFrame(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let total = sum(power(four(params.logRatios, 0)) + power(four(params.logRatios, 4)));
  words[wordsAt(params.outcome) + OUTCOME_WEIGHT] = bitcast<u32>(f32(TILT_COUNT) / total);
}
