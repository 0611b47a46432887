// What each data symbol says of its own gain, by expectation propagation (Minka, 2001). The other symbols give the gain a mean
// m and a variance v. With a point s, the sample is then Gaussian about m·s with the variance D = N₀ + v·|s|², and pulls the gain
// by d = s*·(y − m·s)/D. Averaged over the points, by their posterior, g = E[d] and c = E[|s|²/D] − Var[d]. The observation that
// would give the gain the same posterior mean and variance is m + g/c, with the variance 1/c − v.
// It also takes a step of expectation maximisation for the noise, N₀ = mean of E|y − h·s|².

/** The complex noise's variance at a data symbol, in the units of the scaled samples. An estimator's level holds v too. */
function noiseAt(symbol: usize, spread: v128): v128 {
  if (params.levels == UNUSED) return get(params.fit, FOUND_NOISE);
  const half = div(get(params.levels, symbol), mul(get(params.fit, FOUND_SCALE), get(params.fit, FOUND_SCALE)));
  return clamp(atLeast(sub(add(half, half), spread), half), splat(GAIN_LEAST_NOISE), splat(GAIN_NO_OBSERVATION));
}

function priorOf(symbol: usize, point: usize): v128 {
  let prior = one();
  for (let bit: usize = 0; params.bitPriors != UNUSED && bit < params.symbolBits; bit++) {
    const zero = get(params.bitPriors, symbol * params.symbolBits + bit);
    prior = mul(prior, (point >> bit) & 1 ? sub(one(), zero) : zero);
  }
  return prior;
}

export function softSymbols(): void {
  const count: usize = 1 << params.symbolBits;
  let allLeft = splat(0);
  for (let symbol: usize = 0; symbol < symbols; symbol++) {
    const place = entry(params.dataPlaces, symbol);
    const re = realAt(params.found, place);
    const im = imaginaryAt(params.found, place);
    const yRe = realAt(params.frame, place);
    const yIm = imaginaryAt(params.frame, place);
    const v = get(params.spread, place);
    const noise = noiseAt(symbol, v);
    let least = splat(3e38);
    for (let point: usize = 0; point < count; point++) {
      const a = tablePart(params.points, point, 0);
      const b = tablePart(params.points, point, 1);
      const distance = power(sub(yRe, realOf(re, im, a, b)), sub(yIm, imaginaryOf(re, im, a, b)));
      least = atMost(least, div(distance, add(noise, mul(v, power(a, b)))));
    }
    // The sums of the weights, and under them of d, |s|²/D, |d|² and |y − h·s|².
    let total = splat(0);
    let pullRe = total;
    let pullIm = total;
    let certain = total;
    let pulls = total;
    let left = total;
    for (let point: usize = 0; point < count; point++) {
      const a = tablePart(params.points, point, 0);
      const b = tablePart(params.points, point, 1);
      const errorRe = sub(yRe, realOf(re, im, a, b));
      const errorIm = sub(yIm, imaginaryOf(re, im, a, b));
      const distance = power(errorRe, errorIm);
      const sharpness = div(one(), add(noise, mul(v, power(a, b))));
      const noiseShare = mul(noise, sharpness);
      const bits = mul(sub(least, mul(distance, sharpness)), splat(LOG2_E));
      const exponent = clamp(bits, splat(GAIN_LEAST_BITS), splat(0));
      const weight = mul(mul(priorOf(symbol, point), noiseShare), inline.always(exp2(exponent)));
      const dRe = mul(realOf(errorRe, errorIm, a, f32x4.neg(b)), sharpness);
      const dIm = mul(imaginaryOf(errorRe, errorIm, a, f32x4.neg(b)), sharpness);
      total = add(total, weight);
      pullRe = add(pullRe, mul(weight, dRe));
      pullIm = add(pullIm, mul(weight, dIm));
      certain = add(certain, mul(weight, mul(power(a, b), sharpness)));
      pulls = add(pulls, mul(weight, power(dRe, dIm)));
      left = add(left, mul(mul(weight, noiseShare), add(mul(distance, noiseShare), mul(v, power(a, b)))));
    }
    const share = div(one(), atLeast(total, splat(1e-30)));
    pullRe = mul(pullRe, share);
    pullIm = mul(pullIm, share);
    const floor = atLeast(mul(mul(certain, share), splat(GAIN_LEAST_WEIGHT)), splat(1 / GAIN_NO_OBSERVATION));
    const reach = div(one(), atLeast(add(mul(sub(certain, pulls), share), power(pullRe, pullIm)), floor));
    setPair(params.seen, place, add(re, mul(pullRe, reach)), add(im, mul(pullIm, reach)));
    set(params.doubt, place, atLeast(sub(reach, v), mul(noise, splat(0.25))));
    allLeft = add(allLeft, mul(left, share));
  }
  const noise = clamp(div(allLeft, splat(<f32>symbols)), splat(GAIN_LEAST_NOISE), splat(1 - GAIN_LEAST_POWER));
  set(params.fit, FOUND_NOISE, noise);
  set(params.fit, FOUND_POWER, sub(one(), noise));
  for (let i: usize = 0; i < pilotCount(); i++) {
    const energy = power(tablePart(params.pilotValues, i, 0), tablePart(params.pilotValues, i, 1));
    set(params.doubt, entry(params.pilotPlaces, i), div(noiseAt(entry(params.pilotNeighbours, i), splat(0)), energy));
  }
}

// Hands the data symbols to the demapper as if their estimated gains ĥ were known: y·ĥ*/|ĥ| and |ĥ|, in the samples' own units.
// The estimate's variance counts as further noise.
export function equalise(): void {
  const scale = get(params.fit, FOUND_SCALE);
  const levelScale = mul(splat(0.5), mul(scale, scale));
  for (let i: usize = 0; i < drawnLength; i++) {
    const place = entry(params.dataPlaces, min(i, symbols - 1));
    const re = realAt(params.found, place);
    const im = imaginaryAt(params.found, place);
    turnBy(mul(scale, realAt(params.frame, place)), mul(scale, imaginaryAt(params.frame, place)), re, f32x4.neg(im));
    set(params.samples, i, get(turned, 0));
    set(params.quadrature, i, get(turned, 1));
    set(params.amplitude, i, mul(scale, f32x4.sqrt(power(re, im))));
    if (params.noise != UNUSED)
      set(params.noise, i, mul(levelScale, add(get(params.fit, FOUND_NOISE), get(params.spread, place))));
  }
}
