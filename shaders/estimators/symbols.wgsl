// A frame's symbols as the estimators see them: one or two real axes, each with amplitude shift keying on it.

const AXIS_POINTS = 1u << AXIS_BITS;
// The real numbers in a sample.
const DIMENSIONS = select(1.0, 2.0, HAS_QUADRATURE);

// `least` is what excessAt() takes off on each axis, and `nearest` the squared distance to the nearest point.
struct Symbol { values: vec2f, gain: f32, least: vec2f, nearest: f32 }

fn gainOf(t: u32) -> f32 {
  if (HAS_AMPLITUDE) { return min(value(params.amplitude + t), MAX_SAMPLE); }
  return 1;
}

fn valuesOf(t: u32) -> vec2f {
  var values = vec2f(value(params.samples + t), 0);
  if (HAS_QUADRATURE) { values.y = value(params.quadrature + t); }
  return clamp(values, vec2f(-MAX_SAMPLE), vec2f(MAX_SAMPLE));
}

// The point with this label on each axis. On BPSK's second axis every point is 0.
fn pointAt(gain: f32, label: u32) -> vec2f { return gain * tableFloat(params.points + label) * vec2f(1, f32(AXES - 1)); }

// A point's squared distance on each axis, over the nearest's. The value's own square would swamp an outlier's.
fn excessAt(symbol: Symbol, label: u32) -> vec2f {
  let point = pointAt(symbol.gain, label);
  return max(point * (point - 2 * symbol.values) - symbol.least, vec2f(0));
}

// Values count as far as `reach` beyond the constellation.
fn readSymbol(t: u32, reach: f32) -> Symbol {
  let gain = gainOf(t);
  let values = clamp(valuesOf(t), vec2f(-2 * gain - reach), vec2f(2 * gain + reach));
  var least = vec2f(1e30);
  var nearest = least;
  for (var label = 0u; label < AXIS_POINTS; label++) {
    let point = pointAt(gain, label);
    least = min(least, point * (point - 2 * values));
    nearest = min(nearest, abs(values - point));
  }
  return Symbol(values, gain, least, dot(nearest, nearest));
}

// The squared distance from sample t to the nearest point, for each real dimension.
fn nearestNoise(t: u32) -> f32 {
  if (HAS_QUADRATURE) { return readSymbol(t, MAX_SAMPLE).nearest / 2; }
  let distance = abs(valuesOf(t).x) - gainOf(t);
  return distance * distance;
}

fn slotOf(t: u32, axis: u32, bit: u32) -> u32 { return t * (AXES * AXIS_BITS) + axis + AXES * bit; }

// Each axis's column holds the probabilities that its bits are 0.
fn bitPriorsOf(bitPriors: u32, t: u32) -> mat2x4f {
  var pZero = mat2x4f(vec4f(0.5), vec4f(0.5));
  if (bitPriors == UNUSED) { return pZero; }
  for (var axis = 0u; axis < AXES; axis++) {
    for (var bit = 0u; bit < AXIS_BITS; bit++) { pZero[axis][bit] = value(bitPriors + slotOf(t, axis, bit)); }
  }
  return pZero;
}

// The probability of the point with this label, on each axis.
fn priorAt(pZero: mat2x4f, label: u32) -> vec2f {
  let isUsed = vec4u(0, 1, 2, 3) < vec4u(AXIS_BITS);
  let first = select(vec4f(1), select(pZero[0], 1 - pZero[0], lowFour(label)), isUsed);
  let second = select(vec4f(1), select(pZero[1], 1 - pZero[1], lowFour(label)), isUsed);
  return vec2f(first.x * first.y * first.z * first.w, second.x * second.y * second.z * second.w);
}

// One level's likelihood over that of the nearest point, and the mean squared noise. The likelihood falls by `slope`
// bits for each squared distance.
fn weighSymbol(symbol: Symbol, pZero: mat2x4f, slope: f32) -> vec2f {
  var totals = vec2f(0);
  var excesses = vec2f(0);
  for (var label = 0u; label < AXIS_POINTS; label++) {
    let excess = excessAt(symbol, label);
    let joint = priorAt(pZero, label) * exp2(max(-slope * excess, vec2f(LEAST_BITS)));
    totals += joint;
    excesses += joint * excess;
  }
  return vec2f(totals.x * totals.y, symbol.nearest + dot(excesses / totals, vec2f(1)));
}

// With ±1 at a squared distance of 4, this also gives the BSC its likelihoods.
fn slopesAt(levels: vec4f) -> vec4f { return llrScaleAt(levels) * (LOG2_E / 4); }

// The decoder's probability that each time slot carried a 0: R₀ / (1 + R₀) from its extrinsic ratio, or a fixed confidence in
// its decision. It knows nothing of the slots that fill the last symbol.
@compute @team fn bitPriors() {
  for (var first = 4 * member; first < params.size; first += 4 * TEAM) {
    var pZero = vec4f(0.5);
    if (first < params.sent && params.extrinsic == UNUSED) {
      pZero = select(vec4f(DECISION_PRIOR), vec4f(1 - DECISION_PRIOR), areSet(params.decided, bitsOfSlots(first)));
    } else if (first < params.sent) {
      let ratios = toRatio(gather(params.extrinsic, bitsOfSlots(first)));
      pZero = clamp(ratios / (ratios + 1), vec4f(LEAST_PRIOR), vec4f(1 - LEAST_PRIOR));
    }
    setFour(params.bitPriors, first, select(vec4f(0.5), pZero, first + vec4u(0, 1, 2, 3) < vec4u(params.sent)));
  }
}

// The level that the first attempt takes for every symbol: σ²(t) = σ̄².
@compute @team fn assumeNoise() {
  for (var t = 4 * member; t < params.symbols; t += 4 * TEAM) { setFour(params.noise, t, vec4f(params.assumedNoise)); }
}

// The paper's (10) over a whole constellation, at the levels of the last estimate: ẑ² = Σ P(s | y)·|y − h·s|² over the points s,
// for each real dimension.
@compute @team fn symbolNoise() {
  for (var t = member; t < params.symbols; t += TEAM) {
    let slope = slopesAt(vec4f(value(params.noise + t))).x;
    let square = weighSymbol(readSymbol(t, MAX_SAMPLE), bitPriorsOf(params.bitPriors, t), slope).y;
    setValue(params.zSquared + t, square / DIMENSIONS);
  }
}
