// Beliefs from samples of ±1: the LLR is 2y / σ², or on the BSC y·ln((1 − p) / p). Without `levels` all share one scale.
@compute @team fn demap() {
  for (var t = 4 * member; t < params.slotLength; t += 4 * TEAM) {
    var scale = vec4f(select(params.llrScale, params.fixedScale, params.fixedScale != 0));
    if (params.levels != UNUSED) { scale = llrScaleAt(four(params.levels, t)); }
    let llrs = four(params.samples, t) * scale;
    setBeliefs(t, bitsOfSlots(t), llrs);
    if (params.channelLlr != UNUSED) { setFour(params.channelLlr, t, llrs); }
  }
  endScatter(params.beliefs);
}

// The LLRs of complex symbols' bits, part by part; see `symbolParts` in src/link/stages/demap.ts. On each of a part's axes,
// the value x has the log-likelihood (a·x·y − a²·x²/2)/σ² and a constant.

const PART_POINTS = 1u << PART_BITS;

// Bit j of one part of symbols t…t+3.
fn setBit(t: u32, part: u32, j: u32, llrs: vec4f) {
  let places = ((t + vec4u(0, 1, 2, 3)) * PART_BITS + j) * PARTS + part;
  let beliefs = fromLlr(llrs);
  for (var i = 0u; i < 4; i++) {
    if (places[i] < params.slots) { scatter(params.beliefs, tables[params.bitOfSlot + places[i]], beliefs[i]); }
    if (params.channelLlr != UNUSED && places[i] < params.slots) { setValue(params.channelLlr + places[i], llrs[i]); }
  }
}

// `slope` is a·y/σ², and `curve` is a²/(2σ²). A part that spans both axes also has the second's slope.
fn demapPart(t: u32, part: u32, slope: vec4f, secondSlope: vec4f, curve: vec4f) {
  // The two levels of an axis are opposite, and then their LLR is linear in the sample.
  if (PART_BITS == 1 && PARTS == AXES) {
    setBit(t, part, 0, 2 * tableFloat(params.points) * slope);
    return;
  }
  var weights: array<vec4f, PART_POINTS>;
  var top = vec4f(0);
  for (var label = 0u; label < PART_POINTS; label++) {
    let x = tablePair(params.points, label);
    weights[label] = x.x * (slope - x.x * curve);
    if (PARTS < AXES) { weights[label] += x.y * (secondSlope - x.y * curve); }
    top = select(max(top, weights[label]), weights[label], label == 0);
  }
  for (var label = 0u; !IS_MAX_LOG && label < PART_POINTS; label++) {
    weights[label] = exp2(max((weights[label] - top) * LOG2_E, vec4f(LEAST_POINT_EXPONENT)));
  }
  for (var j = 0u; j < PART_BITS; j++) {
    let bit = 1u << j;
    var zero = weights[0];
    var one = weights[bit];
    for (var label = (bit + 1) & ~bit; label < PART_POINTS; label = ((label | bit) + 1) & ~bit) {
      zero = select(zero + weights[label], max(zero, weights[label]), IS_MAX_LOG);
      one = select(one + weights[label | bit], max(one, weights[label | bit]), IS_MAX_LOG);
    }
    if (IS_MAX_LOG) { setBit(t, part, j, zero - one); } else { setBit(t, part, j, select(log2(zero / one) * LN_2, vec4f(0), zero == one)); }
  }
}

@compute @team fn demapSymbols() {
  for (var t = 4 * member; t < params.symbols; t += 4 * TEAM) {
    var weight = vec4f(0.5 * params.llrScale);
    if (params.levels != UNUSED) { weight = 0.5 * llrScaleAt(four(params.levels, t)); }
    var size = vec4f(1);
    if (params.amplitude != UNUSED) { size = four(params.amplitude, t); }
    var secondSlope = vec4f(0);
    if (AXES > 1) { secondSlope = size * weight * four(params.quadrature, t); }
    for (var part = 0u; part < PARTS; part++) {
      let slope = select(size * weight * four(params.samples, t), secondSlope, part == 1);
      demapPart(t, part, slope, secondSlope, 0.5 * size * size * weight);
    }
  }
  for (var place = params.slots + member; place < params.slotLength; place += TEAM) {
    scatter(params.beliefs, tables[params.bitOfSlot + place], CERTAIN.x);
  }
  endScatter(params.beliefs);
}
