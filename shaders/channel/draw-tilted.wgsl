// Noise levels in pieces, for importance sampling. Under a tilt of strength s, a piece of length l draws state i with odds
// share(i)·2^(s·l·loss(i)). It also sums log₂ of each tilt's chance of the frame over the true one: see docs/rare-errors.md.
// import common/pieces
// import common/tilts

fn oddsOf(which: u32, pull: vec4f) -> vec4f {
  return tableFloat(params.shares + which) * power(pull * tableFloat(params.losses + which));
}

// `pull` is a tilt's strength times the piece's length.
fn totalOdds(pull: vec4f) -> vec4f {
  var total = vec4f(0);
  for (var i = 0u; i < params.levelsEnd - params.levels; i++) { total += oddsOf(i, pull); }
  return total;
}

fn pickState(pull: vec4f, chance: f32) -> u32 {
  var left = chance * totalOdds(pull).x;
  var picked = 0u;
  for (; picked + 1 < params.levelsEnd - params.levels; picked++) {
    left -= oddsOf(picked, pull).x;
    if (left <= 0) { break; }
  }
  return picked;
}

// log₂ of a state's chance under four tilts over its true one.
fn logRatios(picked: u32, pull: vec4f) -> vec4f { return pull * tableFloat(params.losses + picked) - log2(totalOdds(pull)); }

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawTilted(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let strength = tableFloat(params.strengths + ownTilt());
  var mild = vec4f(0);
  var strong = vec4f(0);
  var t = 0u;
  var levels = vec4f(0);
  for (var piece = 0u; t < params.symbols; piece++) {
    let random = draw(piece, PROFILE_STREAM);
    let thresholds = select(params.thresholds, params.firstThresholds, piece == 0);
    // The greatest word would pass even a threshold that stands for certainty.
    let span = min(pieceLength(thresholds, params.timeLength, min(random.x, 0xfffffffe)), params.symbols - t);
    let picked = pickState(vec4f(strength * f32(span)), uniforms(random).y);
    mild += logRatios(picked, ofFourTilts(params.strengths, 1) * f32(span));
    strong += logRatios(picked, ofFourTilts(params.strengths + 4, 1) * f32(span));
    let level = vec4f(tableFloat(params.levels + picked));
    let end = select(t + span, params.drawnLength, t + span == params.symbols);
    levels = select(levels, level, vec4u(0, 1, 2, 3) >= vec4u(t & 3));
    for (var at = t & ~3u; at + 4 <= end; at += 4) {
      setFour(params.trueNoise, at, levels);
      levels = level;
    }
    t += span;
  }
  setFour(params.logRatios, 0, mild);
  setFour(params.logRatios, 4, strong);
}
