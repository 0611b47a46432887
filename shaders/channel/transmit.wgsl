// Sends BPSK in one pass: slot t carries code bit x[π(t)] as s = 1 − 2x, and y = s + σ(t)·z with z standard normal. The BSC
// flips s instead, and the BEC erases it. The belief about the bit is that of the LLR 2y / σ̄², or the BSC's equivalent.
// import common/noise-words
// import common/beliefs

// How many pieces have been read, and the last one's end and level.
var<private> piecesRead: u32;
var<private> pieceEnd: u32;
var<private> pieceLevel: f32;

// For rising t.
fn levelsOfPieces(t: u32) -> vec4f {
  var levels = vec4f(pieceLevel);
  while (pieceEnd < t + 4) {
    let piece = words[wordsAt(params.pieces) + piecesRead];
    pieceLevel = tableFloat(params.levels + (piece & ((1 << PIECE_STATE_BITS) - 1)));
    levels = select(levels, vec4f(pieceLevel), t + vec4u(0, 1, 2, 3) >= vec4u(pieceEnd));
    pieceEnd = piece >> PIECE_STATE_BITS;
    piecesRead++;
  }
  return levels;
}

fn transmitFour(t: u32, random: vec4u) {
  var levels = vec4f(params.steadyLevel);
  if (READS_LEVELS) { levels = four(params.trueNoise, t); }
  if (READS_PIECES) { levels = levelsOfPieces(t); }
  let bits = bitsOfSlots(t);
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

@compute @workgroup_size(WORKGROUP_SIZE)
fn transmit(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var first = RUN * member; first < params.drawnLength; first += RUN * TEAM) {
    var source = startWords(first, NOISE_STREAM);
    for (var t = first; t < min(first + RUN, params.drawnLength); t += 4) { transmitFour(t, nextWords(&source)); }
  }
}
