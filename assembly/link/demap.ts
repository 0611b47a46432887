// Beliefs from samples of ±1: the LLR is 2y / σ², or on the BSC y·ln((1 − p) / p). Without `levels` all share one scale.
export function demapReal(samples: usize, levels: usize, beliefs: usize, bitOfSlot: usize, scale: v128): void {
  const isSteady = levels == UNUSED;
  for (let t: usize = 0, count = slots; t < count; t += 4) {
    const a = mul(get(samples, t), isSteady ? scale : inline.always(llrScaleAt(get(levels, t))));
    const b = mul(get(samples, t + 1), isSteady ? scale : inline.always(llrScaleAt(get(levels, t + 1))));
    const c = mul(get(samples, t + 2), isSteady ? scale : inline.always(llrScaleAt(get(levels, t + 2))));
    const d = mul(get(samples, t + 3), isSteady ? scale : inline.always(llrScaleAt(get(levels, t + 3))));
    inline.always(believeFour(beliefs, bitOfSlot, t, a, b, c, d));
  }
  believePadding();
}

export function demap(): void {
  const scale = splat(params.fixedScale != 0 ? params.fixedScale : params.llrScale);
  demapReal(params.samples, params.levels, params.beliefs, params.bitOfSlot, scale);
  for (let t: usize = 0; params.channelLlr != UNUSED && t < slots; t++) {
    const ownScale = params.levels == UNUSED ? scale : llrScaleAt(get(params.levels, t));
    set(params.channelLlr, t, mul(get(params.samples, t), ownScale));
  }
}

// The LLRs of complex symbols' bits, part by part; see `symbolParts` in src/link/stages/demap.ts. On each of a part's axes,
// the value x has the log-likelihood (a·x·y − a²·x²/2)/σ² and a constant.

const weights = memory.data(<i32>(MAX_POINTS * LANES), 16);

/** `slope` is a·y/σ², and `curve` is a²/(2σ²). */
function weightOnAxis(x: v128, slope: v128, curve: v128): v128 {
  return mul(x, sub(slope, mul(x, curve)));
}

/** A part that spans both axes also has the second's slope. */
function weighPoints(points: usize, count: usize, slope: v128, secondSlope: v128, curve: v128): void {
  const isJoint = params.PARTS < params.AXES;
  let top = splat(-Infinity);
  for (let label: usize = 0; label < count; label++) {
    let weight = weightOnAxis(constant(points, 2 * label), slope, curve);
    if (isJoint) weight = add(weight, weightOnAxis(constant(points, 2 * label + 1), secondSlope, curve));
    set(weights, label, weight);
    top = atLeast(top, weight);
  }
  for (let label: usize = 0, end: usize = params.IS_MAX_LOG ? 0 : count; label < end; label++)
    set(weights, label, exp2(atLeast(mul(sub(get(weights, label), top), splat(LOG2_E)), splat(LEAST_POINT_EXPONENT))));
}

function llrOfBit(count: usize, bit: usize, isMaxLog: bool): v128 {
  let ifZero = get(weights, 0);
  let ifOne = get(weights, bit);
  for (let label = (bit + 1) & ~bit; label < count; label = ((label | bit) + 1) & ~bit) {
    ifZero = isMaxLog ? atLeast(ifZero, get(weights, label)) : add(ifZero, get(weights, label));
    ifOne = isMaxLog ? atLeast(ifOne, get(weights, label | bit)) : add(ifOne, get(weights, label | bit));
  }
  return isMaxLog ? sub(ifZero, ifOne) : mul(log2(div(ifZero, ifOne)), splat(LN_2));
}

export function demapSymbols(): void {
  const parts = params.PARTS;
  const bits = params.PART_BITS;
  // The two levels of an axis are opposite, and then their LLR is linear in the sample.
  const isLinear = bits == 1 && parts == params.AXES;
  const distance = mul(splat(2), constant(params.points, 0));
  const half = splat(0.5);
  for (let t: usize = 0; t < symbols; t++) {
    const halfSize = params.amplitude == UNUSED ? half : mul(get(params.amplitude, t), half);
    const weight = mul(halfSize, params.levels == UNUSED ? splat(params.llrScale) : llrScaleAt(get(params.levels, t)));
    const secondSlope = params.AXES > 1 ? mul(weight, get(params.quadrature, t)) : weight;
    for (let part: usize = 0; part < parts; part++) {
      const slope = part ? secondSlope : mul(weight, get(params.samples, t));
      if (!isLinear) weighPoints(params.points, 1 << bits, slope, secondSlope, mul(halfSize, weight));
      for (let j: usize = 0, slot = t * bits * parts + part; j < bits && slot < slots; j++, slot += parts) {
        const llr = isLinear ? mul(slope, distance) : llrOfBit(1 << bits, 1 << j, params.IS_MAX_LOG);
        set(params.beliefs, entry(params.bitOfSlot, slot), fromLlr(llr));
        if (params.channelLlr != UNUSED) set(params.channelLlr, slot, llr);
      }
    }
  }
  believePadding();
}
