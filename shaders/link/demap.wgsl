// Beliefs from samples of ±1: the LLR is 2y / σ², or on the BSC y·ln((1 − p) / p). Without `levels` all share one scale.
@compute @team fn demap() {
  for (var t = 4 * member; t < params.slotLength; t += 4 * TEAM) {
    var scale = vec4f(select(params.llrScale, params.fixedScale, params.fixedScale != 0));
    if (params.levels != UNUSED) { scale = llrScaleAt(four(params.levels, t)); }
    setBeliefs(t, bitsOfSlots(t), four(params.samples, t) * scale);
  }
}

// The LLRs of complex symbols' bits, axis by axis. A level x has the log-likelihood (a·x·y − a²·x²/2)/σ² and a constant.

const LEVEL_COUNT = 1u << AXIS_BITS;

fn levelOf(label: u32) -> f32 {
  var level = 0.0;
  for (var j = u32(AXIS_BITS); j > 0; j--) {
    level = (f32(LEVEL_COUNT >> j) - level) * select(1.0, -1.0, ((label >> (j - 1)) & 1) != 0);
  }
  return level * params.unit;
}

// Bit j on one axis of symbols t…t+3.
fn setBit(t: u32, axis: u32, j: u32, llrs: vec4f) {
  let places = ((t + vec4u(0, 1, 2, 3)) * AXIS_BITS + j) * AXES + axis;
  let beliefs = fromLlr(llrs);
  for (var i = 0u; i < 4; i++) {
    if (places[i] < params.slots) { setValue(params.beliefs + tables[params.bitOfSlot + places[i]], beliefs[i]); }
  }
}

// `slope` is a·y/σ², and `curve` is a²/(2σ²).
fn demapAxis(t: u32, axis: u32, slope: vec4f, curve: vec4f) {
  if (AXIS_BITS == 1) {
    setBit(t, axis, 0, 2 * params.unit * slope);
    return;
  }
  var weights: array<vec4f, LEVEL_COUNT>;
  var top = vec4f(0);
  for (var label = 0u; label < LEVEL_COUNT; label++) {
    let level = levelOf(label);
    weights[label] = level * (slope - level * curve);
    top = select(max(top, weights[label]), weights[label], label == 0);
  }
  for (var label = 0u; !IS_MAX_LOG && label < LEVEL_COUNT; label++) {
    weights[label] = exp2(max((weights[label] - top) * LOG2_E, vec4f(LEAST_POINT_EXPONENT)));
  }
  for (var j = 0u; j < AXIS_BITS; j++) {
    let bit = 1u << j;
    var zero = weights[0];
    var one = weights[bit];
    for (var label = (bit + 1) & ~bit; label < LEVEL_COUNT; label = ((label | bit) + 1) & ~bit) {
      zero = select(zero + weights[label], max(zero, weights[label]), IS_MAX_LOG);
      one = select(one + weights[label | bit], max(one, weights[label | bit]), IS_MAX_LOG);
    }
    if (IS_MAX_LOG) { setBit(t, axis, j, zero - one); } else { setBit(t, axis, j, select(log2(zero / one) * LN_2, vec4f(0), zero == one)); }
  }
}

@compute @team fn demapSymbols() {
  for (var t = 4 * member; t < params.symbols; t += 4 * TEAM) {
    var weight = vec4f(0.5 * params.llrScale);
    if (params.levels != UNUSED) { weight = 0.5 * llrScaleAt(four(params.levels, t)); }
    var size = vec4f(1);
    if (params.amplitude != UNUSED) { size = four(params.amplitude, t); }
    for (var axis = 0u; axis < AXES; axis++) {
      let y = four(select(params.samples, params.quadrature, axis == 1), t);
      demapAxis(t, axis, size * weight * y, 0.5 * size * size * weight);
    }
  }
  for (var place = params.slots + member; place < params.slotLength; place += TEAM) {
    setValue(params.beliefs + tables[params.bitOfSlot + place], CERTAIN.x);
  }
}
