// Sends BPSK in one pass: slot t carries code bit x[π(t)] as s = 1 − 2x, and y = s + σ(t)·z with z standard normal. The BSC
// flips s instead, and the BEC erases it. The belief about the bit is that of the LLR 2y / σ̄², or the BSC's equivalent.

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

@compute @team fn transmit() {
  for (var first = RUN * member; first < params.drawnLength; first += RUN * TEAM) {
    var source = startWords(first, NOISE_STREAM);
    for (var t = first; t < min(first + RUN, params.drawnLength); t += 4) { transmitFour(t, nextWords(&source)); }
  }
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
  for (var first = RUN * member; first < params.drawnLength; first += RUN * TEAM) {
    var inPhase = startWords(first, NOISE_STREAM);
    var quadrature = startWords(first, QUADRATURE_STREAM);
    for (var t = first; t < min(first + RUN, params.drawnLength); t += 4) {
      var deviation = vec4f(sqrt(params.steadyLevel));
      if (params.trueNoise != UNUSED) { deviation = sqrt(four(params.trueNoise, t)); }
      var size = vec4f(1);
      if (params.amplitude != UNUSED) { size = four(params.amplitude, t); }
      setFour(params.samples, t, received(t, 0, size, deviation, nextWords(&inPhase)));
      setFour(params.quadrature, t, received(t, 1, size, deviation, nextWords(&quadrature)));
    }
  }
}
