// Gives a frame the tracker's starting model, at the scale of its channel gains. The rival, steady model starts from the
// moment estimate σ² = mean(|y|² − |h|²), held near the noise to the nearest point.

// The level of the rival model, in which the noise stands still.
fn steadyLevel(nearest: f32, excess: f32) -> f32 {
  if (IS_BSC) { return params.assumedNoise; }
  // QAM's own power varies too much to show the noise's.
  if (AXIS_BITS > 1) { return max(params.assumedNoise, nearest); }
  let mean = clamp(excess, nearest, 2 * nearest);
  return mix(mean, min(params.assumedNoise, 4 * mean), HMM_GIVEN_WEIGHT / (f32(params.symbols) + HMM_GIVEN_WEIGHT));
}

// The sums of the squared gains, of the noise to the nearest point, and of the power beyond the signal's.
fn sums() -> vec3f {
  var totals = vec4f(0);
  if (HAS_QUADRATURE || HAS_AMPLITUDE) {
    for (var first = 0u; first < params.symbols; first += TEAM) {
      let t = min(first + member, params.symbols - 1);
      let gain = gainOf(t) * gainOf(t);
      let terms = vec4f(gain, nearestNoise(t), dot(valuesOf(t), valuesOf(t)) - gain, 0);
      totals = addInOrder(totals, select(vec4f(0), terms, t == first + member));
    }
    return totals.xyz;
  }
  for (var first = 0u; first < params.symbols; first += 4 * TEAM) {
    let t = first + 4 * member;
    let sizes = select(vec4f(1), abs(clampedSamples(min(t, params.timeLength - 4))), areSent(t));
    totals = addInOrder(totals, vec4f(0, dot(sizes - 1, sizes - 1), sum(sizes * sizes - 1), 0));
  }
  return vec3f(f32(params.symbols), totals.yz);
}

@compute @team fn hmmStart() {
  let means = sums() / f32(params.symbols);
  if (member != 0) { return; }
  let gain = max(means.x, NOISE_FLOOR);
  for (var i = 0u; i < HMM_STEADY; i++) {
    var start = tableFloat(params.prior + i);
    if (i - HMM_LEVELS < HMM_STATES) { start = usableNoise(vec4f(gain * start)).x; }
    setValue(params.model + i, start);
  }
  setValue(params.model + HMM_STEADY, usableNoise(vec4f(steadyLevel(means.y, means.z / DIMENSIONS))).x);
  setValue(params.model + HMM_GAIN, gain);
  setValue(params.model + HMM_PENALTY, 0);
  setValue(params.model + HMM_STRIDE, 1);
}

// Interference of period P stands still among every P-th symbol. This finds P, if there is one: the lag d at which the
// autocorrelation Σ l(t)·l(t + d) of the symbols' loudness l peaks, provided that the chain fits better along it.

// From 0 to 1, so that no outlier outweighs the rest. `middle` is the noise that counts a half.
fn loudnessOf(t: u32, middle: f32) -> f32 {
  if (IS_BSC) {
    let pZero = value(params.bitPriors + t);
    return select(1 - pZero, pZero, value(params.samples + t) < 0);
  }
  let noise = nearestNoise(t);
  return noise / (noise + middle);
}

// Lags that share their loads.
const LAGS = HMM_LAGS_TOGETHER;
const_assert LAGS == 16;

// Leaves each symbol's loudness less the mean, and then zeros for the lags to run into.
fn storeLoudness() {
  let middle = params.middle * value(params.model + HMM_GAIN);
  var total = vec4f(0);
  for (var first = 0u; first < params.symbols; first += TEAM) {
    let t = first + member;
    var loudness = 0.0;
    if (t < params.symbols) {
      loudness = loudnessOf(t, middle);
      setValue(params.loudness + t, loudness);
    }
    total = addInOrder(total, vec4f(loudness));
  }
  syncTeam();
  for (var t = 4 * member; t < params.symbols + LAGS; t += 4 * TEAM) {
    setFour(params.loudness, t, select(vec4f(0), four(params.loudness, t) - total / f32(params.symbols), areSent(t)));
  }
  syncTeam();
}

// The products of `early` with the four shifts of the eight values that follow.
fn shiftedProducts(early: vec4f, late: vec4f, later: vec4f) -> vec4f {
  return early.x * late + early.y * vec4f(late.yzw, later.x) + early.z * vec4f(late.zw, later.xy) + early.w * vec4f(late.w, later.xyz);
}

// The autocorrelation at LAGS lags from `first` on.
fn autocorrelations(first: u32) -> mat4x4f {
  var totals: mat4x4f;
  if (first > params.longest) { return totals; }
  let at = params.loudness + first;
  var late = mat4x4f(four(at, 0), four(at, 4), four(at, 8), four(at, 12));
  for (var t = 0u; t + first < params.symbols; t += 4) {
    let early = four(params.loudness, t);
    let later = mat4x4f(late[1], late[2], late[3], four(at, t + LAGS));
    totals += mat4x4f(
      shiftedProducts(early, late[0], later[0]), shiftedProducts(early, late[1], later[1]),
      shiftedProducts(early, late[2], later[2]), shiftedProducts(early, late[3], later[3]),
    );
    late = later;
  }
  return totals;
}

// The lag up to `longest` at which the loudness best repeats, if it stands clear of a trough before it. Otherwise 1.
fn bestLag() -> u32 {
  var best = 1u;
  var most = -1e30;
  var trough = 1e30;
  var rise = 0.0;
  var energy = 0.0;
  var repeats: mat4x4f;
  for (var lag = 0u; lag <= params.longest; lag++) {
    if (lag % (LAGS * TEAM) == 0) { repeats = autocorrelations(lag + LAGS * member); }
    offer(repeats[lag / 4 % 4]);
    let repeat = offerOf(lag / LAGS % TEAM)[lag % 4];
    if (lag == 0) { energy = repeat; }
    trough = min(trough, repeat);
    if (lag >= 2 && repeat > most) {
      best = lag;
      rise = repeat - trough;
      most = repeat;
    }
  }
  return select(1, best, rise > energy * HMM_STRIDE_RISE / sqrt(f32(params.symbols)));
}

@compute @team fn hmmStride() {
  storeLoudness();
  let strides = vec2u(1, agreed(bestLag()));
  var bits = vec2f(0);
  if (strides.y > 1) {
    useModel();
    for (var i = 0u; i < 2; i++) { bits[i] = forward(routeOf(strides[i]), UNUSED).x; }
  }
  if (member == 0) { setValue(params.model + HMM_STRIDE, f32(select(1, strides.y, bits.x - bits.y > HMM_STRIDE_BITS))); }
}
