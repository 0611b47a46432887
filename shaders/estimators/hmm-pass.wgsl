// One forward-backward pass of the tracker: LLRs and a noise track if they are wanted, and a step of EM.
// import estimators/hmm-learn

var<private> pSteady: f32;
var<private> steadySlope: f32;

// The two models' LLRs, given in bits, mixed by their posterior odds.
fn mixedLlr(drifting: f32, steady: f32) -> f32 {
  return mix(drifting * LN_2, clamp(steady * LN_2, -HMM_MAX_STEADY_LLR, HMM_MAX_STEADY_LLR), pSteady);
}

fn demapReal(t: u32, reading: Reading, weights: States) {
  let y = reading.symbol.values.x;
  let drifting = log2(total(each(weights, reading.first)) / total(each(weights, reading.second)));
  setValue(params.llrs + t, mixedLlr(select(drifting, -drifting, y < 0), 4 * y * reading.symbol.gain * steadySlope));
}

// The other axis helps to tell the level, with the decoder's hints. Those about a bit's own axis are left out.
fn demapComplex(t: u32, reading: Reading, weights: States) {
  let ofNearest = each(weights, likelihoodsAt(reading.symbol.nearest));
  for (var axis = 0u; axis < AXES; axis++) {
    var otherAxis = reading.second;
    if (axis == 1) { otherAxis = reading.first; }
    let ofLevels = atLeast(each(ofNearest, otherAxis), HMM_LEAST_WEIGHT);
    // The columns are the drifting model's and the steady one's.
    var zeros = filled(0);
    var ones = zeros;
    for (var label = 0u; label < AXIS_POINTS; label++) {
      let excess = excessAt(reading.symbol, label)[axis];
      let drifting = total(each(ofLevels, flooredExp2(model.slopes * -excess)));
      let steady = exp2(max(-steadySlope * excess, LEAST_BITS));
      let isOne = vec4f(bitsOf(label));
      zeros += mat2x4f(drifting * (1 - isOne), steady * (1 - isOne));
      ones += mat2x4f(drifting * isOne, steady * isOne);
    }
    for (var bit = 0u; bit < AXIS_BITS; bit++) {
      let llr = mixedLlr(log2(zeros[0][bit] / ones[0][bit]), log2(zeros[1][bit] / ones[1][bit]));
      setValue(params.llrs + slotOf(t, axis, bit), llr);
    }
  }
}

// The last symbol that a run of visits reaches from `phase`.
fn lastOf(phase: u32, stride: u32) -> u32 { return phase + (params.symbols - 1 - phase) / stride * stride; }

@compute @workgroup_size(WORKGROUP_SIZE)
fn hmmPass(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  useModel();
  let stride = u32(value(params.model + HMM_STRIDE));
  let sums = forward(stride, params.before);
  let odds = exp2(clamp(sums.x + value(params.model + HMM_PENALTY), -HMM_MAX_ODDS_BITS, HMM_MAX_ODDS_BITS));
  let steady = usableNoise(vec4f(sums.y * LEVEL_OF_SQUARE / f32(params.symbols)));
  pSteady = odds / (odds + 1);
  steadySlope = slopesAt(steady).x;

  // The likelihood of the later symbols by the next state.
  var onward = filled(1);
  var t = lastOf(stride - 1, stride);
  for (var visit = params.symbols - 1; visit < params.symbols; visit--) {
    let reading = readAt(t);
    let before = statesAt(params.before, HMM_STATES * visit);
    let ifRedrawn = total(each(onward, model.shares));
    let after = each(stepped(onward), filled(1) - model.redraws) + model.redraws * ifRedrawn;
    let own = each(before, after);
    let likelihoods = ofStates(reading.likelihoods);
    let scale = 1 / total(each(own, likelihoods));
    // Each level's chance at this symbol, by all the others.
    let weights = (own * model.calm + model.impulses * total(own)) * scale;
    if (params.llrs != UNUSED) {
      if (HAS_QUADRATURE) { demapComplex(t, reading, weights); } else { demapReal(t, reading, weights); }
    }
    if (params.noise != UNUSED) {
      let level = total(each(each(weights, reading.likelihoods), model.levels));
      setValue(params.noise + t, pSteady * steady.x + level / (odds + 1));
    }
    if (LEARNS) {
      let filtered = each(before, likelihoods) * scale;
      counts.symbols += each(weights, reading.likelihoods);
      counts.squares += each(weights, reading.squares);
      counts.impulses += reading.likelihoods * (total(own) * scale);
      counts.stays += each(filtered, after);
      counts.leaves += filtered * ifRedrawn;
      counts.arrivals += onward * total(each(filtered, model.redraws));
    }
    onward = each(likelihoods * scale, after);
    if (t >= stride) { t -= stride; } else if (t > 0) { t = lastOf(t - 1, stride); }
  }
  if (!LEARNS) { return; }
  learn(onward);
  setValue(params.model + HMM_STEADY, steady.x);
}
