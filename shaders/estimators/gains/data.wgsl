// What each data symbol says of its own gain, by expectation propagation (Minka, 2001). The other symbols give the gain a mean
// m and a variance v. With a point s, the sample is then Gaussian about m·s with the variance D = N₀ + v·|s|², and pulls the gain
// by d = s*·(y − m·s)/D. Averaged over the points, by their posterior, g = E[d] and c = E[|s|²/D] − Var[d]. The observation that
// would give the gain the same posterior mean and variance is m + g/c, with the variance 1/c − v.
// It also takes a step of expectation maximisation for the noise, N₀ = mean of E|y − h·s|².

// The complex noise's variance at a data symbol, in the units of the scaled samples. An estimator's level holds v too.
fn noiseAt(symbol: u32, spread: f32) -> f32 {
  if (params.levels == UNUSED) { return value(params.fit + FOUND_NOISE); }
  let scale = value(params.fit + FOUND_SCALE);
  let level = 2 * value(params.levels + symbol) / (scale * scale);
  return clamp(max(level - spread, 0.5 * level), GAIN_LEAST_NOISE, GAIN_NO_OBSERVATION);
}

fn priorOf(symbol: u32, point: u32) -> f32 {
  var prior = 1.0;
  for (var bit = 0u; bit < select(params.symbolBits, 0, params.bitPriors == UNUSED); bit++) {
    let zero = value(params.bitPriors + symbol * params.symbolBits + bit);
    prior *= select(zero, 1 - zero, ((point >> bit) & 1) != 0);
  }
  return prior;
}

// Returns the symbol's E|y − h·s|².
fn observeSymbol(symbol: u32) -> f32 {
  let place = tables[params.dataPlaces + symbol];
  let sample = pairAt(params.frame, place);
  let mean = pairAt(params.found, place);
  let spread = value(params.spread + place);
  let noise = noiseAt(symbol, spread);
  var least = 3e38;
  for (var point = 0u; point < (1u << params.symbolBits); point++) {
    let s = tablePair(params.points, point);
    let error = sample - times(mean, s);
    least = min(least, dot(error, error) / (noise + spread * dot(s, s)));
  }
  var total = 0.0;
  var pull = vec2f();
  // The sums of |s|²/D, of |d|² and of |y − h·s|².
  var sums = vec3f();
  for (var point = 0u; point < (1u << params.symbolBits); point++) {
    let s = tablePair(params.points, point);
    let error = sample - times(mean, s);
    let sharpness = 1 / (noise + spread * dot(s, s));
    let exponent = clamp((least - dot(error, error) * sharpness) * LOG2_E, GAIN_LEAST_BITS, 0);
    let weight = priorOf(symbol, point) * (noise * sharpness) * exp2(exponent);
    let d = against(error, s) * sharpness;
    let left = noise * sharpness * (dot(error, error) * noise * sharpness + spread * dot(s, s));
    total += weight;
    pull += weight * d;
    sums += weight * vec3f(dot(s, s) * sharpness, dot(d, d), left);
  }
  let share = 1 / max(total, 1e-30);
  pull *= share;
  sums *= share;
  let c = max(max(sums.x - sums.y + dot(pull, pull), GAIN_LEAST_WEIGHT * sums.x), 1 / GAIN_NO_OBSERVATION);
  setPair(params.seen, place, mean + pull / c);
  setValue(params.doubt + place, max(1 / c - spread, 0.25 * noise));
  return sums.z;
}

@compute fn softSymbols() {
  var left = 0.0;
  for (var symbol = 0u; symbol < params.symbols; symbol++) { left += observeSymbol(symbol); }
  let noise = clamp(left / f32(params.symbols), GAIN_LEAST_NOISE, 1 - GAIN_LEAST_POWER);
  setValue(params.fit + FOUND_NOISE, noise);
  setValue(params.fit + FOUND_POWER, 1 - noise);
  for (var i = 0u; params.pilotPlaces + i < params.pilotPlacesEnd; i++) {
    let place = tables[params.pilotPlaces + i];
    let pilot = tablePair(params.pilotValues, i);
    setValue(params.doubt + place, noiseAt(tables[params.pilotNeighbours + i], 0) / dot(pilot, pilot));
  }
}

// Hands the data symbols to the demapper as if their estimated gains ĥ were known: y·ĥ*/|ĥ| and |ĥ|, in the samples' own units.
// The estimate's variance counts as further noise.
@compute @team fn equalise() {
  let scale = value(params.fit + FOUND_SCALE);
  let noise = value(params.fit + FOUND_NOISE);
  for (var i = member; i < params.drawnLength; i += TEAM) {
    let place = tables[params.dataPlaces + min(i, params.symbols - 1)];
    let gain = pairAt(params.found, place);
    let sample = scale * against(pairAt(params.frame, place), direction(gain));
    setValue(params.samples + i, sample.x);
    setValue(params.quadrature + i, sample.y);
    setValue(params.amplitude + i, scale * length(gain));
    if (params.noise != UNUSED) { setValue(params.noise + i, 0.5 * scale * scale * (noise + value(params.spread + place))); }
  }
}
