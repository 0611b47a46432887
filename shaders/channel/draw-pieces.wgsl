// The noise levels of the paper's channel: pieces of Poisson length, each with a level drawn evenly from the states.
// import common/random
// import common/pieces

// A piece at a time, so that neighbouring frames draw together. It lists the piece, and stores the quads that it completes.
@compute @workgroup_size(WORKGROUP_SIZE)
fn drawPieces(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var t = select(4 * member, params.drawnLength, params.trueNoise == UNUSED);
  var end = 0u;
  var levels = vec4f(0);
  for (var piece = 0u; end < params.drawnLength; piece++) {
    let random = draw(piece, PROFILE_STREAM);
    let chosen = random.y % (params.levelsEnd - params.levels);
    let level = vec4f(tableFloat(params.levels + chosen));
    levels = select(levels, level, t + vec4u(0, 1, 2, 3) >= vec4u(end));
    end = min(end + pieceLength(params.thresholds, params.thresholdsEnd - params.thresholds, random.x), params.drawnLength);
    if (params.pieces != UNUSED && member == 0) { words[wordsAt(params.pieces) + piece] = (end << PIECE_STATE_BITS) | chosen; }
    for (; t + 4 <= end; t += 4 * TEAM) {
      setFour(params.trueNoise, t, levels);
      levels = level;
    }
  }
}
