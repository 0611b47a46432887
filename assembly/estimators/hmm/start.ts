// Gives a frame the tracker's starting model, at the scale of its channel gains. The rival, steady model starts from the
// moment estimate σ² = mean(|y|² − |h|²), held near the noise to the nearest point.

/** The level of the rival model, in which the noise stands still. */
function steadyLevel(nearest: v128, excess: v128, given: v128): v128 {
  if (isBsc) return given;
  // QAM's own power varies too much to show the noise's.
  if (params.AXIS_BITS > 1) return atLeast(given, nearest);
  const mean = clamp(excess, nearest, add(nearest, nearest));
  const prior = atMost(given, mul(mean, splat(4)));
  return add(mean, mul(sub(prior, mean), splat(HMM_GIVEN_WEIGHT / (<f32>symbols + HMM_GIVEN_WEIGHT))));
}

export function hmmStart(): void {
  let gains = splat(0);
  let nearest = splat(0);
  let excess = splat(0);
  if (params.dimensions == 1 && params.amplitude == UNUSED) {
    gains = splat(<f32>symbols);
    for (let t: usize = 0; t < symbols; t++) {
      const size = atMost(f32x4.abs(get(params.samples, t)), splat(MAX_SAMPLE));
      excess = add(excess, sub(mul(size, size), one()));
      nearest = add(nearest, mul(sub(size, one()), sub(size, one())));
    }
  } else {
    for (let t: usize = 0; t < symbols; t++) {
      const gain = mul(gainOf(t), gainOf(t));
      let power = splat(0);
      for (let axis: usize = 0; axis < params.dimensions; axis++)
        power = add(power, mul(axisValue(axis, t), axisValue(axis, t)));
      gains = add(gains, gain);
      excess = add(excess, sub(power, gain));
      nearest = add(nearest, nearestNoise(t));
    }
  }
  const count = splat(<f32>symbols);
  const gain = atLeast(div(gains, count), splat(NOISE_FLOOR));
  for (let i: usize = 0; i < HMM_STEADY; i++) set(params.model, i, constant(params.prior, i));
  for (let i: usize = HMM_LEVELS; i < HMM_LEVELS + HMM_STATES; i++)
    set(params.model, i, usableNoise(mul(gain, constant(params.prior, i))));
  const meanExcess = div(excess, splat(<f32>(symbols * params.dimensions)));
  set(params.model, HMM_STEADY, usableNoise(steadyLevel(div(nearest, count), meanExcess, splat(params.assumedNoise))));
  set(params.model, HMM_GAIN, gain);
  set(params.model, HMM_PENALTY, splat(0));
  set(params.model, HMM_STRIDE, one());
}

// Interference of period P stands still among every P-th symbol. This finds P, if there is one: the lag d at which the
// autocorrelation Σ l(t)·l(t + d) of the symbols' loudness l peaks, provided that the chain fits better along it.

/** From 0 to 1, so that no outlier outweighs the rest. `middle` is the noise that counts a half. */
function loudnessOf(t: usize, middle: v128): v128 {
  if (isBsc)
    return pick(
      f32x4.lt(get(params.samples, t), splat(0)),
      get(params.bitPriors, t),
      sub(one(), get(params.bitPriors, t)),
    );
  const noise = nearestNoise(t);
  return div(noise, add(noise, middle));
}

const repeats = memory.data(4 * LANES, 16);

/** Leaves the sums of each value times a later one, for four lags from `first` on. Three zeros follow the values. */
function sumRepeats(values: usize, first: usize): void {
  let a = splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (
    let early = values, late = values + first * LANES;
    late < values + symbols * LANES;
    early += LANES, late += LANES
  ) {
    const value = v128.load(early);
    a = add(a, mul(value, v128.load(late)));
    b = add(b, mul(value, v128.load(late, LANES)));
    c = add(c, mul(value, v128.load(late, 2 * LANES)));
    d = add(d, mul(value, v128.load(late, 3 * LANES)));
  }
  set(repeats, 0, a);
  set(repeats, 1, b);
  set(repeats, 2, c);
  set(repeats, 3, d);
}

/** The lag up to `longest` at which values best repeat, if it stands clear of a trough before it. Otherwise 1. */
function bestLag(values: usize, longest: usize): v128 {
  let best = one();
  let most = splat(-f32.MAX_VALUE);
  let trough = splat(f32.MAX_VALUE);
  let rise = splat(0);
  let energy = splat(0);
  for (let lag: usize = 0; lag <= longest; lag++) {
    if (lag % 4 == 0) sumRepeats(values, lag);
    const repeat = get(repeats, lag % 4);
    trough = atMost(trough, repeat);
    if (lag == 0) energy = repeat;
    if (lag < 2) continue;
    const isBetter = f32x4.gt(repeat, most);
    best = pick(isBetter, splat(<f32>lag), best);
    rise = pick(isBetter, sub(repeat, trough), rise);
    most = pick(isBetter, repeat, most);
  }
  return pick(f32x4.gt(rise, mul(energy, splat(HMM_STRIDE_RISE / sqrt(<f32>symbols)))), best, one());
}

export function hmmStride(): void {
  const half = mul(splat(params.middle), get(params.model, HMM_GAIN));
  let total = splat(0);
  for (let t: usize = 0; t < symbols; t++) {
    set(params.workValues, t, loudnessOf(t, half));
    total = add(total, get(params.workValues, t));
  }
  const mean = div(total, splat(<f32>symbols));
  for (let t: usize = 0; t < symbols + 3; t++)
    set(params.workValues, t, t < symbols ? sub(get(params.workValues, t), mean) : splat(0));
  const stride = bestLag(params.workValues, params.longest);
  set(params.model, HMM_STRIDE, one());
  if (!v128.any_true(f32x4.gt(stride, one()))) return;

  useModel(params.model);
  const gain = sub(forward(one(), 0), forward(stride, 0));
  set(params.model, HMM_STRIDE, pick(f32x4.gt(gain, splat(HMM_STRIDE_BITS)), stride, one()));
}
