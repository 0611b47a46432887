// Sends BPSK in one pass: slot t carries code bit x[π(t)] as s = 1 − 2x, and y = s + σ(t)·z with z standard normal. The BSC
// flips s instead, and the BEC erases it. The belief about the bit is that of the LLR 2y / σ̄², or the BSC's equivalent.

// How many pieces have been read, and the last one's end and level.
var<private> piecesRead: u32;
var<private> pieceEnd: u32;
var<private> pieceLevel: f32;

fn pieceAt(index: u32) -> u32 { return words[wordsAt(params.pieces) + 1 + index]; }

// Spares a member the pieces of the others' runs. It starts where pieces of equal length would have slot t, and steps back.
fn skipToPiece(t: u32) {
  piecesRead = t * words[wordsAt(params.pieces)] / params.drawnLength;
  while (piecesRead > 0 && (pieceAt(piecesRead - 1) >> PIECE_STATE_BITS) > t) { piecesRead--; }
  pieceEnd = 0;
}

// For rising t.
fn levelsOfPieces(t: u32) -> vec4f {
  var levels = vec4f(pieceLevel);
  while (pieceEnd < t + 4) {
    let piece = pieceAt(piecesRead);
    pieceLevel = tableFloat(params.levels + (piece & ((1 << PIECE_STATE_BITS) - 1)));
    levels = select(levels, vec4f(pieceLevel), t + vec4u(0, 1, 2, 3) >= vec4u(pieceEnd));
    pieceEnd = piece >> PIECE_STATE_BITS;
    piecesRead++;
  }
  return levels;
}

fn receiveFour(t: u32, bits: vec4u, y: vec4f) {
  if (params.samples != UNUSED) { setFour(params.samples, t, y); }
  if (params.beliefs != UNUSED) { setBeliefs(t, bits, y * params.llrScale); }
}

// The members' runs lie far apart, so their samples wait in the beliefs' places until the team can store them in order.
fn holdsSamples() -> bool { return IS_STAGED && DRAWS_FAST && params.samples != UNUSED; }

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
  if (holdsSamples()) { scatterFour(params.beliefs, bits, y); } else { receiveFour(t, bits, y); }
}

@compute @team fn transmit() {
  let run = runLength();
  for (var first = run * member; first < params.drawnLength; first += run * TEAM) {
    var source = startWords(first, NOISE_STREAM);
    if (READS_PIECES && DRAWS_FAST && TEAM > 1) { skipToPiece(first); }
    for (var t = first; t < min(first + run, params.drawnLength); t += 4) { transmitFour(t, nextWords(&source)); }
  }
  if (holdsSamples()) {
    syncStaged();
    for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) {
      let bits = bitsOfSlots(t);
      receiveFour(t, bits, stagedFour(bits));
    }
  }
  endScatter(params.beliefs);
}

// Rayleigh fading: each block of `coherence` symbols has a channel gain h with |h| = √(−ln u) for a uniform u, and a uniform
// phase. So |h|² is exponential with mean 1.
@compute @team fn drawGains() {
  for (var t = 4 * member; t < params.drawnLength; t += 4 * TEAM) {
    let blocks = (t + vec4u(0, 1, 2, 3)) / params.coherence;
    let power = log2(uniforms(wordsOfBlocks(blocks, 0, AMPLITUDE_STREAM))) * -LN_2;
    setFour(params.amplitude, t, sqrt(max(power, vec4f(0))));
    if (params.gainPhase != UNUSED) { setFour(params.gainPhase, t, turns(wordsOfBlocks(blocks, 0, PHASE_STREAM))); }
  }
}

// Maps bits to the points of a constellation, scales them by their channel gains' sizes and adds noise:
// y = |h|·s + σ·z on each axis, with z standard normal.

// One axis of symbols t…t+3. Zeros fill the last symbol.
fn axisLevels(t: u32, axis: u32) -> vec4f {
  var labels = vec4u(0);
  for (var j = 0u; j < PART_BITS; j++) {
    let places = ((t + vec4u(0, 1, 2, 3)) * PART_BITS + j) * PARTS + axis % PARTS;
    let bits = tableWords(params.bitOfSlot + min(places, vec4u(params.slots - 1)));
    labels += select(vec4u(0), vec4u(1u << j), areSet(params.sent, bits) & (places < vec4u(params.slots)));
  }
  return tableFloats(params.points + 2 * labels + axis);
}

fn received(t: u32, axis: u32, size: vec4f, deviation: vec4f, random: vec4u) -> vec4f {
  if (IS_TILTED && axis < AXES) {
    let levels = axisLevels(t, axis);
    return size * levels + sign(levels) * four(select(params.outwardNoise, params.outwardQuadrature, axis == 1), t);
  }
  let noise = deviation * gaussians(random);
  if (axis == AXES) { return noise; }
  return size * axisLevels(t, axis) + noise;
}

@compute @team fn modulate() {
  let run = runLength();
  for (var first = run * member; first < params.drawnLength; first += run * TEAM) {
    var inPhase = startWords(first, NOISE_STREAM);
    var quadrature = startWords(first, QUADRATURE_STREAM);
    for (var t = first; t < min(first + run, params.drawnLength); t += 4) {
      var deviation = vec4f(sqrt(params.steadyLevel));
      if (params.trueNoise != UNUSED) { deviation = sqrt(four(params.trueNoise, t)); }
      var size = vec4f(1);
      if (params.amplitude != UNUSED) { size = four(params.amplitude, t); }
      setFour(params.samples, t, received(t, 0, size, deviation, nextWords(&inPhase)));
      setFour(params.quadrature, t, received(t, 1, size, deviation, nextWords(&quadrature)));
    }
  }
}
