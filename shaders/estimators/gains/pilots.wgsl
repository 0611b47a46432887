// The first look at a frame with an unknown gain. It scales the samples to power 1, and picks the process, the share of noise
// and the turn a symbol under which the pilots are likeliest. It takes that turn out, and leaves each pilot's y/s as an
// observation of its gain.
//
// A few pilots cannot tell noise from a fast gain, so the data symbols' powers p = |y|² help, as in the M2M4 estimator (Pauluzzi
// and Beaulieu, 2000). With the noise N₀ and the constellation's kurtosis κ, neighbours give X = 1 − (1 − N₀)² as
// (E[(p − p′)²]/2 − (κ − 1)·E[p·p′]) / (2 − κ), whatever the gain does slowly.

fn pilotCount() -> u32 { return params.pilotPlacesEnd - params.pilotPlaces; }
fn sampleAt(place: u32) -> vec2f { return pairAt(params.frame, place); }

// y/s, and 1/|s|², by which the noise in that is multiplied.
fn pilotAt(i: u32) -> vec3f {
  let pilot = tablePair(params.pilotValues, i);
  return vec3f(against(sampleAt(tables[params.pilotPlaces + i]), pilot), 1) / dot(pilot, pilot);
}

fn findTurn() -> f32 {
  var change = vec2f();
  for (var i = 1u; i < pilotCount(); i++) {
    if (tables[params.pilotPlaces + i] - tables[params.pilotPlaces + i - 1] != params.usualGap) { continue; }
    change += against(pilotAt(i).xy, pilotAt(i - 1).xy);
  }
  var best = vec2f();
  for (var step = 0u; step < 2 * TURN_STEPS; step++) {
    let cycles = f32(step) * (0.5 / f32(TURN_STEPS)) - 0.5;
    let agreement = dot(change, phasor(cycles));
    best = select(best, vec2f(agreement, cycles), agreement > best.x);
  }
  return best.y / f32(max(params.usualGap, 1));
}

// X by the data symbols' powers, and its standard deviation.
fn measureMoments(scale: f32) -> vec2f {
  var jumps = 0.0;
  var products = 0.0;
  var last = 0.0;
  for (var i = 0u; i < params.symbols; i++) {
    let sample = sampleAt(tables[params.dataPlaces + i]) / scale;
    let own = dot(sample, sample);
    jumps += select((own - last) * (own - last), 0, i == 0);
    products += own * last;
    last = own;
  }
  let weight = 1 / ((2 - params.kurtosis) * f32(max(params.symbols - 1, 1)));
  let deviation = 0.5 * jumps * weight * GAIN_MOMENT_DEVIATION / sqrt(f32(params.symbols));
  return vec2f((0.5 * jumps - (params.kurtosis - 1) * products) * weight, max(deviation, GAIN_LEAST_NOISE));
}

// What the powers hold against a share of noise, in bits.
fn momentCost(share: f32, moments: vec2f) -> f32 {
  let error = (share * (2 - share) - moments.x) / moments.y;
  return 0.5 * LOG2_E * error * error;
}

// −log₂ of the pilots' density under four processes, from `first` on.
fn pilotCosts(first: u32, share: f32, turn: f32, scale: f32) -> vec4f {
  var tracker = ignorant(1 - share);
  var costs = vec4f();
  for (var i = 0u; i < pilotCount(); i++) {
    let pilot = pilotAt(i);
    let seen = vec3f(against(pilot.xy, phasor(turn * f32(tables[params.pilotPlaces + i]))) / scale, share * pilot.z);
    tracker = predicted(tracker, transitionOf(tables[params.gapRows + i], first + vec4u(0, 1, 2, 3), 1 - share));
    costs += surprise(tracker, seen);
    tracker = observed(tracker, seen);
  }
  return costs;
}

// The share of noise, the process and the turn. The last candidate for the share is the moments' own.
fn likeliest(scale: f32) -> vec3f {
  let moments = measureMoments(scale);
  let byMoments = clamp(1 - sqrt(max(1 - moments.x, 0)), GAIN_LEAST_NOISE, 1 - GAIN_LEAST_POWER);
  let found = findTurn();
  var best = vec4f(3e38, 0, 0, 0);
  for (var at = params.noiseShares; at <= params.noiseSharesEnd; at++) {
    let share = select(byMoments, tableFloat(at), at < params.noiseSharesEnd);
    let doubted = momentCost(share, moments) - momentCost(byMoments, moments);
    let turnsTried = select(1 + u32(params.usualGap > 0), 0, doubted > GAIN_MOST_MOMENT_BITS);
    for (var tried = 0u; tried < turnsTried * GAIN_MODELS; tried += 4) {
      let isTurned = tried >= GAIN_MODELS;
      let first = tried - select(0, GAIN_MODELS, isTurned);
      let turn = select(0, found, isTurned);
      let costs = pilotCosts(first, share, turn, scale) + (doubted + select(0, GAIN_TURN_BITS, isTurned));
      for (var i = 0u; i < 4; i++) { best = select(best, vec4f(costs[i], share, f32(first + i), turn), costs[i] < best.x); }
    }
  }
  return best.yzw;
}

@compute fn fitPilots() {
  var energy = 0.0;
  for (var t = 0u; t < params.frameLength; t++) { energy += dot(sampleAt(t), sampleAt(t)); }
  let scale = sqrt(max(energy / f32(params.frameLength), 1e-30));
  let choice = likeliest(scale);
  let turn = choice.z;
  for (var t = 0u; t < params.frameLength; t++) {
    setPair(params.frame, t, against(sampleAt(t), phasor(turn * f32(t))) / scale);
    setPair(params.seen, t, vec2f());
    setValue(params.doubt + t, GAIN_NO_OBSERVATION);
  }
  for (var i = 0u; i < pilotCount(); i++) {
    let place = tables[params.pilotPlaces + i];
    let pilot = pilotAt(i);
    setPair(params.seen, place, pilot.xy);
    setValue(params.doubt + place, choice.x * pilot.z);
  }
  setValue(params.fit + FOUND_SCALE, scale);
  setValue(params.fit + FOUND_TURN, turn);
  setValue(params.fit + FOUND_POWER, 1 - choice.x);
  setValue(params.fit + FOUND_NOISE, choice.x);
  setValue(params.fit + FOUND_MODEL, choice.y);
}

// Linear interpolation: each symbol's gain lies on the line between the observations of the pilots on either side. Beyond the
// outer pilots it is held.
@compute fn joinPilots() {
  var at = params.pilotPlaces;
  for (var t = 0u; t < params.frameLength; t++) {
    at += u32(at + 1 < params.pilotPlacesEnd && tables[at + 1] <= t);
    let before = tables[at];
    let after = tables[min(at + 1, params.pilotPlacesEnd - 1)];
    let share = clamp((f32(t) - f32(before)) / f32(max(after - before, 1)), 0, f32(after > before));
    let mean = (1 - share) * pairAt(params.seen, before) + share * pairAt(params.seen, after);
    setPair(params.found, t, mean);
    setValue(params.spread + t, (1 - share) * (1 - share) * value(params.doubt + before) + share * share * value(params.doubt + after));
  }
}
