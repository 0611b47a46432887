// Interference of period P stands still among every P-th symbol. This finds P, if there is one: the lag d at which the
// autocorrelation Σ l(t)·l(t + d) of the symbols' loudness l peaks, provided that the chain fits better along it.
// import estimators/hmm-forward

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

@compute @workgroup_size(WORKGROUP_SIZE)
fn hmmStride(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  storeLoudness();
  let strides = vec2u(1, agreed(bestLag()));
  var bits = vec2f(0);
  if (strides.y > 1) {
    useModel();
    for (var i = 0u; i < 2; i++) { bits[i] = forward(routeOf(strides[i]), UNUSED).x; }
  }
  if (member == 0) { setValue(params.model + HMM_STRIDE, f32(select(1, strides.y, bits.x - bits.y > HMM_STRIDE_BITS))); }
}
