// The first look at a frame with an unknown gain. It scales the samples to power 1, and picks the process, the share of noise
// and the turn a symbol under which the pilots are likeliest. It takes that turn out, and leaves each pilot's y/s as an
// observation of its gain.
//
// A few pilots cannot tell noise from a fast gain, so the data symbols' powers p = |y|² help, as in the M2M4 estimator (Pauluzzi
// and Beaulieu, 2000). With the noise N₀ and the constellation's kurtosis κ, neighbours give X = 1 − (1 − N₀)² as
// (E[(p − p′)²]/2 − (κ − 1)·E[p·p′]) / (2 − κ), whatever the gain does slowly.

/** Leaves each pilot's y/s, and in `doubt` 1/|s|², by which the noise in that is multiplied. */
function seePilots(): void {
  for (let i: usize = 0; i < pilotCount(); i++) {
    const place = entry(params.pilotPlaces, i);
    const re = tablePart(params.pilotValues, i, 0);
    const im = tablePart(params.pilotValues, i, 1);
    const weight = div(one(), power(re, im));
    setProduct(params.seen, params.frame, place, mul(re, weight), f32x4.neg(mul(im, weight)));
    set(params.doubt, place, weight);
  }
}

function findTurn(seen: usize, places: usize, count: usize, usualGap: usize): v128 {
  let changeRe = splat(0);
  let changeIm = splat(0);
  for (let i: usize = 1; i < count; i++) {
    const place = entry(places, i);
    if (place - entry(places, i - 1) != usualGap) continue;
    const a = realAt(seen, place);
    const b = imaginaryAt(seen, place);
    const c = realAt(seen, place - usualGap);
    const d = f32x4.neg(imaginaryAt(seen, place - usualGap));
    changeRe = add(changeRe, realOf(a, b, c, d));
    changeIm = add(changeIm, imaginaryOf(a, b, c, d));
  }
  let best = splat(0);
  let turn = splat(0);
  for (let step: usize = 0; step < 2 * TURN_STEPS; step++) {
    const cycles = splat(<f32>step * (0.5 / <f32>TURN_STEPS) - 0.5);
    const agreement = add(mul(changeRe, cosineOf(cycles)), mul(changeIm, sineOfTurns(cycles)));
    turn = pick(f32x4.gt(agreement, best), cycles, turn);
    best = atLeast(best, agreement);
  }
  return div(turn, splat(<f32>max<usize>(usualGap, 1)));
}

/** X by the data symbols' powers, and its standard deviation. */
const moments = memory.data(32, 16);

function measureMoments(frame: usize, kurtosis: f32, scale: v128): void {
  let jumps = splat(0);
  let products = splat(0);
  let last = splat(0);
  for (let i: usize = 0; i < symbols; i++) {
    const place = entry(params.dataPlaces, i);
    const own = power(div(realAt(frame, place), scale), div(imaginaryAt(frame, place), scale));
    if (i > 0) jumps = add(jumps, mul(sub(own, last), sub(own, last)));
    products = add(products, mul(own, last));
    last = own;
  }
  const weight: f32 = 1 / ((2 - kurtosis) * <f32>max<usize>(symbols - 1, 1));
  set(moments, 0, mul(sub(mul(jumps, splat(0.5)), mul(products, splat(kurtosis - 1))), splat(weight)));
  const deviation = mul(jumps, splat((0.5 * weight * GAIN_MOMENT_DEVIATION) / sqrt(<f32>symbols)));
  set(moments, 1, atLeast(deviation, splat(GAIN_LEAST_NOISE)));
}

/** What the powers hold against a share of noise, in bits. */
function momentCost(share: v128): v128 {
  const error = div(sub(mul(share, sub(splat(2), share)), get(moments, 0)), get(moments, 1));
  return mul(mul(error, error), splat(0.5 * LOG2_E));
}

export function fitPilots(): void {
  const count = pilotCount();
  let energy = splat(0);
  for (let t: usize = 0; t < params.frameLength; t++)
    energy = add(energy, power(realAt(params.frame, t), imaginaryAt(params.frame, t)));
  const scale = f32x4.sqrt(atLeast(div(energy, splat(<f32>params.frameLength)), splat(1e-30)));
  measureMoments(params.frame, params.kurtosis, scale);
  seePilots();
  const found = findTurn(params.seen, params.pilotPlaces, count, params.usualGap);

  const left = f32x4.sqrt(atLeast(sub(one(), get(moments, 0)), splat(0)));
  const byMoments = clamp(sub(one(), left), splat(GAIN_LEAST_NOISE), splat(1 - GAIN_LEAST_POWER));
  let best = splat(3e38);
  // An idle lane may hold anything, and its process must still be one of the table's.
  set(params.fit, FOUND_MODEL, splat(0));
  // The last candidate is the moments' own.
  for (let at = params.noiseShares; at <= params.noiseSharesEnd; at += 4) {
    const share = at < params.noiseSharesEnd ? v128.load32_splat(at) : byMoments;
    const against = sub(momentCost(share), momentCost(byMoments));
    const isTried = f32x4.le(against, splat(GAIN_MOST_MOMENT_BITS));
    for (let turns = 0; turns <= i32(params.usualGap > 0) && v128.any_true(isTried); turns++) {
      const turn = turns ? found : splat(0);
      forgetAll(sub(one(), share));
      for (let i: usize = 0, loaded = usize.MAX_VALUE; i < count; i++) {
        const place = entry(params.pilotPlaces, i);
        const row = entry(params.gapRows, min(i + 1, count - 1));
        if (row != loaded) loadSteps((loaded = row), sub(one(), share));
        const cosine = div(cosineOf(mul(turn, splat(-(<f32>place)))), scale);
        const sine = div(sineOfTurns(mul(turn, splat(-(<f32>place)))), scale);
        const re = realAt(params.seen, place);
        const im = imaginaryAt(params.seen, place);
        const doubt = mul(share, get(params.doubt, place));
        advanceAll(realOf(re, im, cosine, sine), imaginaryOf(re, im, cosine, sine), doubt);
      }
      for (let model: usize = 0; model < GAIN_MODELS; model++) {
        const cost = add(filterOf(model).cost, add(against, splat(turns ? GAIN_TURN_BITS : 0)));
        const isBetter = v128.and(isTried, f32x4.lt(cost, best));
        best = pick(isBetter, cost, best);
        set(params.fit, FOUND_TURN, pick(isBetter, turn, get(params.fit, FOUND_TURN)));
        set(params.fit, FOUND_NOISE, pick(isBetter, share, get(params.fit, FOUND_NOISE)));
        set(params.fit, FOUND_MODEL, pick(isBetter, splat(<f32>model), get(params.fit, FOUND_MODEL)));
      }
    }
  }
  const noise = get(params.fit, FOUND_NOISE);
  set(params.fit, FOUND_SCALE, scale);
  set(params.fit, FOUND_POWER, sub(one(), noise));
  for (let t: usize = 0; t < params.frameLength; t++) {
    const cycles = mul(get(params.fit, FOUND_TURN), splat(-(<f32>t)));
    setProduct(params.frame, params.frame, t, div(cosineOf(cycles), scale), div(sineOfTurns(cycles), scale));
    setPair(params.seen, t, splat(0), splat(0));
    set(params.doubt, t, splat(GAIN_NO_OBSERVATION));
  }
  seePilots();
  for (let i: usize = 0; i < count; i++)
    set(params.doubt, entry(params.pilotPlaces, i), mul(noise, get(params.doubt, entry(params.pilotPlaces, i))));
}

// Linear interpolation: each symbol's gain lies on the line between the observations of the pilots on either side. Beyond the
// outer pilots it is held.

function mixed(region: usize, before: usize, after: usize, early: f32, late: f32): v128 {
  return add(mul(splat(early), get(region, before)), mul(splat(late), get(region, after)));
}

export function joinPilots(): void {
  for (let t: usize = 0, at = params.pilotPlaces; t < params.frameLength; t++) {
    if (at + 4 < params.pilotPlacesEnd && load<usize>(at, 4) <= t) at += 4;
    const before = load<usize>(at);
    const after = load<usize>(min(at + 4, params.pilotPlacesEnd - 4));
    const share: f32 = t > before && after > before ? <f32>(t - before) / <f32>(after - before) : 0;
    for (let part: usize = 0; part < 2; part++)
      set(params.found, 2 * t + part, mixed(params.seen, 2 * before + part, 2 * after + part, 1 - share, share));
    set(params.spread, t, mixed(params.doubt, before, after, (1 - share) * (1 - share), share * share));
  }
}
