// The noise levels of the paper's channel: pieces of Poisson length, each with a level drawn evenly from the states.
// import common/random
// import common/pieces

// A piece at a time, so that neighbouring frames draw together. It stores the quads that it completes.
@compute @workgroup_size(WORKGROUP_SIZE)
fn drawPieces(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var t = 4 * member;
  var end = 0u;
  var levels = vec4f(0);
  for (var piece = 0u; t < params.drawnLength; piece++) {
    let random = draw(piece, PROFILE_STREAM);
    let level = vec4f(tableFloat(params.levels + random.y % (params.levelsEnd - params.levels)));
    levels = select(levels, level, t + vec4u(0, 1, 2, 3) >= vec4u(end));
    end = min(end + pieceLength(params.thresholds, params.thresholdsEnd - params.thresholds, random.x), params.drawnLength);
    for (; t + 4 <= end; t += 4 * TEAM) {
      setFour(params.trueNoise, t, levels);
      levels = level;
    }
  }
}
