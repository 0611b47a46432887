// import common/random

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawPieces(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var t = 0u;
  for (var piece = 0u; t < params.timeLength; piece++) {
    let random = draw(piece, PROFILE_STREAM);
    var below = 0u;
    for (var step = params.timeLength >> 1; step > 0; step >>= 1) {
      below += select(0u, step, tables[params.thresholds + below + step - 1] <= random.x);
    }
    let level = tableFloat(params.levels + random.y % (params.levelsEnd - params.levels));
    let end = min(t + below + 1, params.timeLength);
    for (t += member; t < end; t += TEAM) { setValue(params.trueNoise + t, level); }
    t = end;
  }
}
