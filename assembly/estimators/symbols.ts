// A frame's symbols as the estimators see them: one or two real axes, each with amplitude shift keying on it.
// Lanes may be at different symbols, so a place on the time axis is a vector.

const MAX_LEVELS: usize = 16;

/** For each point of each axis: how much farther from the sample it is than the nearest, squared, and its probability. */
const excesses = memory.data(2 * MAX_LEVELS * LANES, 16);
const priors = memory.data(2 * MAX_LEVELS * LANES, 16);
/** The likelihoods that {@link addLikelihoods} has gathered for an axis. */
const gathered = memory.data(MAX_LEVELS * LANES, 16);
const FLOOR = memory.data<f32>([LEAST_BITS]);
const LANE_BYTES = memory.data<i32>([0, 4, 8, 12], 16);

/** The mean excess on the axis that was last weighed. */
export let meanExcess: v128 = i32x4(0, 0, 0, 0);

function offsets(places: v128): v128 {
  return i32x4.add(i32x4.shl(places, 4), v128.load(LANE_BYTES));
}

export function getAt(region: usize, places: v128): v128 {
  return inline.always(gatherAt(region, offsets(places)));
}

export function setAt(region: usize, places: v128, values: v128): void {
  const at = offsets(places);
  v128.store32_lane(region + i32x4.extract_lane(at, 0), values, 0);
  v128.store32_lane(region + i32x4.extract_lane(at, 1), values, 1);
  v128.store32_lane(region + i32x4.extract_lane(at, 2), values, 2);
  v128.store32_lane(region + i32x4.extract_lane(at, 3), values, 3);
}

export function slotOf(times: v128, axis: usize, bit: usize): v128 {
  const first = i32x4.mul(times, i32x4.splat(<i32>(params.AXES * params.AXIS_BITS)));
  return i32x4.add(first, i32x4.splat(<i32>(axis + params.AXES * bit)));
}

export function gainOf(t: usize): v128 {
  return params.amplitude == UNUSED ? one() : atMost(get(params.amplitude, t), splat(MAX_SAMPLE));
}

export function gainAt(times: v128): v128 {
  return params.amplitude == UNUSED ? one() : atMost(getAt(params.amplitude, times), splat(MAX_SAMPLE));
}

export function axisValue(axis: usize, t: usize): v128 {
  return atMost(f32x4.abs(get(axis == 0 ? params.samples : params.quadrature, t)), splat(MAX_SAMPLE));
}

/** The squared distance from sample t to the nearest point, for each real dimension. */
export function nearestNoise(t: usize): v128 {
  const gain = gainOf(t);
  let total = splat(0);
  for (let axis: usize = 0; axis < params.dimensions; axis++) {
    const size = axisValue(axis, t);
    let distance = axis < params.AXES ? splat(f32.MAX_VALUE) : size;
    // The points with an even label are the positive ones.
    for (let label: usize = 0; label < pointCount(axis) && axis < params.AXES; label += 2)
      distance = atMost(distance, f32x4.abs(sub(size, mul(gain, constant(params.points, label)))));
    total = add(total, mul(distance, distance));
  }
  return params.dimensions == 1 ? total : mul(total, splat(0.5));
}

/** BPSK's second axis has one point, at 0. */
function pointCount(axis: usize): usize {
  return axis < params.AXES ? (<usize>1) << params.AXIS_BITS : 1;
}

function readPriors(times: v128, axis: usize): void {
  const target = priors + axis * MAX_LEVELS * LANES;
  set(target, 0, one());
  for (let bit: usize = 0, known: usize = 1; known < pointCount(axis); bit++, known *= 2) {
    const pZero = params.bitPriors == UNUSED ? splat(0.5) : getAt(params.bitPriors, slotOf(times, axis, bit));
    for (let label: usize = 0; label < known; label++) {
      set(target, known + label, mul(get(target, label), sub(one(), pZero)));
      set(target, label, mul(get(target, label), pZero));
    }
  }
}

/**
 * Takes up a symbol, whose values count as far as `reach` beyond the constellation. Returns the squared distance
 * to its nearest point.
 */
export function readSymbol(times: v128, reach: v128): v128 {
  const gain = gainAt(times);
  const most = atMost(add(add(gain, gain), reach), splat(MAX_SAMPLE));
  let total = splat(0);
  for (let axis: usize = 0; axis < params.dimensions; axis++) {
    const value = clamp(getAt(axis == 0 ? params.samples : params.quadrature, times), f32x4.neg(most), most);
    const target = excesses + axis * MAX_LEVELS * LANES;
    // Less the value's own square, which would swamp the differences of an outlier's distances.
    let least = splat(f32.MAX_VALUE);
    let nearest = least;
    for (let label: usize = 0; label < pointCount(axis); label++) {
      const point = axis < params.AXES ? mul(gain, constant(params.points, label)) : splat(0);
      const part = mul(point, sub(point, add(value, value)));
      set(target, label, part);
      least = atMost(least, part);
      nearest = atMost(nearest, f32x4.abs(sub(value, point)));
    }
    for (let label: usize = 0; label < pointCount(axis); label++) set(target, label, sub(get(target, label), least));
    readPriors(times, axis);
    total = add(total, mul(nearest, nearest));
  }
  return total;
}

/** With ±1 at a squared distance of 4, this also gives the BSC its likelihoods. */
export function slopeAt(level: v128): v128 {
  return mul(llrScaleAt(level), splat(LOG2_E / 4));
}

/** 2ˣ, but never so small that products of a few leave the range of f32. */
export function flooredExp2(x: v128): v128 {
  return exp2(atLeast(x, constant(FLOOR, 0)));
}

/** An axis's likelihood, over that of its nearest point. A likelihood falls by `slope` bits for each squared distance. */
export function weighAxis(axis: usize, slope: v128): v128 {
  const falling = f32x4.neg(slope);
  let total = splat(0);
  let excess = splat(0);
  for (let at = axis * MAX_LEVELS; at < axis * MAX_LEVELS + pointCount(axis); at++) {
    const joint = mul(get(priors, at), flooredExp2(mul(get(excesses, at), falling)));
    total = add(total, joint);
    excess = add(excess, mul(joint, get(excesses, at)));
  }
  meanExcess = div(excess, total);
  return total;
}

export function clearLikelihoods(): void {
  for (let label: usize = 0; label < (<usize>1) << params.AXIS_BITS; label++) set(gathered, label, splat(0));
}

export function addLikelihoods(axis: usize, slope: v128, weight: v128): void {
  const falling = f32x4.neg(slope);
  for (let label: usize = 0; label < pointCount(axis); label++) {
    const likelihood = flooredExp2(mul(get(excesses, axis * MAX_LEVELS + label), falling));
    set(gathered, label, add(get(gathered, label), mul(weight, likelihood)));
  }
}

/** A bit's likelihood ratio, from what was gathered. */
export function gatheredRatio(bit: usize): v128 {
  let zero = splat(0);
  let other = splat(0);
  for (let label: usize = 0; label < (<usize>1) << params.AXIS_BITS; label++) {
    if ((label >> bit) & 1) other = add(other, get(gathered, label));
    else zero = add(zero, get(gathered, label));
  }
  return div(zero, other);
}

// The decoder's probability that each time slot carried a 0: R₀ / (1 + R₀) from its extrinsic ratio, or a fixed confidence in
// its decision. It knows nothing of the slots that fill the last symbol.
export function bitPriors(): void {
  for (let slot: usize = 0; slot < params.sent; slot++) {
    const bit = entry(params.bitOfSlot, slot);
    if (params.extrinsic == UNUSED) {
      set(params.bitPriors, slot, pick(bitMask(params.decided, bit), splat(1 - DECISION_PRIOR), splat(DECISION_PRIOR)));
    } else {
      const ratio = toRatio(get(params.extrinsic, bit));
      set(params.bitPriors, slot, clamp(div(ratio, add(ratio, one())), splat(LEAST_PRIOR), splat(1 - LEAST_PRIOR)));
    }
  }
  for (let slot = params.sent; slot < params.size; slot++) set(params.bitPriors, slot, splat(0.5));
}

// The level that the first attempt takes for every symbol: σ²(t) = σ̄².
export function assumeNoise(): void {
  for (let t: usize = 0; t < symbols; t++) set(params.noise, t, splat(params.assumedNoise));
}

// The paper's (10) over a whole constellation, at the levels of the last estimate: ẑ² = Σ P(s | y)·|y − h·s|² over the points s,
// for each real dimension.
export function symbolNoise(): void {
  for (let t: usize = 0; t < symbols; t++) {
    let square = readSymbol(i32x4.splat(<i32>t), splat(MAX_SAMPLE));
    const slope = slopeAt(get(params.noise, t));
    for (let axis: usize = 0; axis < params.dimensions; axis++) {
      weighAxis(axis, slope);
      square = add(square, meanExcess);
    }
    set(params.zSquared, t, div(square, splat(<f32>params.dimensions)));
  }
}
