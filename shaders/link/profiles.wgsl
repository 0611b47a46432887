// The noise levels of a stationary channel: σ²(t) = level.
@compute @team fn fillNoise() {
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) { setFour(params.trueNoise, t, vec4f(params.level)); }
}

// A piece's length from a random word. The table's size is a power of two, and entry i is 2³²·P(length ≤ i + 1).
fn pieceLength(thresholds: u32, size: u32, word: u32) -> u32 {
  var below = 0u;
  for (var step = size >> 1; step > 0; step >>= 1) {
    below += select(0u, step, tables[thresholds + below + step - 1] <= word);
  }
  return below + 1;
}

// The noise levels of the paper's channel: pieces of Poisson length, each with a level drawn evenly from the states.

// A piece at a time, so that neighbouring frames draw together. It lists the piece, and stores the quads that it completes.
@compute @team fn drawPieces() {
  var t = select(4 * member, params.drawnLength, params.trueNoise == UNUSED);
  var end = 0u;
  var levels = vec4f(0);
  var piece = 0u;
  for (; end < params.drawnLength; piece++) {
    let random = draw(piece, PROFILE_STREAM);
    let chosen = random.y % (params.levelsEnd - params.levels);
    let level = vec4f(tableFloat(params.levels + chosen));
    levels = select(levels, level, t + vec4u(0, 1, 2, 3) >= vec4u(end));
    end = min(end + pieceLength(params.thresholds, params.thresholdsEnd - params.thresholds, random.x), params.drawnLength);
    if (params.pieces != UNUSED && member == 0) { words[wordsAt(params.pieces) + 1 + piece] = (end << PIECE_STATE_BITS) | chosen; }
    for (; t + 4 <= end; t += 4 * TEAM) {
      setFour(params.trueNoise, t, levels);
      levels = level;
    }
  }
  if (params.pieces != UNUSED && member == 0) { words[wordsAt(params.pieces)] = piece; }
}

// The noise levels σ²(t) = mean·(1 + depth·sin 2π(t / period + φ)), with a random phase φ for each frame.
@compute @team fn drawSinusoid() {
  let phase = turns(draw(0, PROFILE_STREAM)).x;
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) {
    let wave = cosineOfTurns(phase + fract(vec4f(t + vec4u(0, 1, 2, 3)) / params.period) - 0.25);
    setFour(params.trueNoise, t, params.mean * max(1 + params.depth * wave, vec4f(0)));
  }
}

// The noise levels of a measured trace: σ²(t) = mean·reading[(start + ⌊(offset + t) / hold⌋) mod count], with a random start
// and offset for each frame.
@compute @team fn drawTrace() {
  let count = params.levelsEnd - params.levels;
  let start = draw(0, PROFILE_STREAM).xy % vec2u(count, params.hold);
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) {
    let at = params.levels + (start.x + (start.y + t + vec4u(0, 1, 2, 3)) / params.hold) % count;
    setFour(params.trueNoise, t, params.mean * tableFloats(at));
  }
}

// The noise levels of Bernoulli–Gaussian impulses: each block of `burst` symbols is loud with the chance threshold / 2³², and
// otherwise quiet. A frame starts at a random place within a block.
@compute @team fn drawImpulses() {
  let phase = draw(0, PROFILE_STREAM).x % params.burst;
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) {
    let chances = wordsOfBlocks((phase + t + vec4u(0, 1, 2, 3)) / params.burst, 1, PROFILE_STREAM);
    setFour(params.trueNoise, t, select(vec4f(params.quiet), vec4f(params.loud), chances < vec4u(params.threshold)));
  }
}
