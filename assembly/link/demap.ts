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
  believePadding(beliefs, bitOfSlot);
}

export function demap(): void {
  const scale = splat(params.fixedScale != 0 ? params.fixedScale : params.llrScale);
  demapReal(params.samples, params.levels, params.beliefs, params.bitOfSlot, scale);
}

// The LLRs of complex symbols' bits, axis by axis. A level x has the log-likelihood (a·x·y − a²·x²/2)/σ² and a constant.

// For the 16 levels of 256-QAM.
const axisLevels = memory.data(256, 16);
const weights = memory.data(256, 16);

function setLevels(axisBits: usize, unit: f32): void {
  const count: usize = 1 << axisBits;
  for (let label: usize = 0; label < count; label++) {
    let level: f32 = 0;
    for (let j = axisBits; j > 0; j--) level = (<f32>(count >> j) - level) * ((label >> (j - 1)) & 1 ? -1 : 1);
    set(axisLevels, label, splat(level * unit));
  }
}

/** `slope` is a·y/σ², and `curve` is a²/(2σ²). */
function weighLevels(count: usize, slope: v128, curve: v128, isMaxLog: bool): void {
  let top = splat(-Infinity);
  for (let label: usize = 0; label < count; label++) {
    const level = get(axisLevels, label);
    const weight = mul(level, sub(slope, mul(level, curve)));
    set(weights, label, weight);
    top = atLeast(top, weight);
  }
  for (let label: usize = 0; !isMaxLog && label < count; label++)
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
  const count: usize = 1 << params.axisBits;
  const half = splat(0.5);
  const sentSlots = slots;
  setLevels(params.axisBits, params.unit);
  for (let t: usize = 0; t < symbols; t++) {
    const size = params.amplitude == UNUSED ? one() : get(params.amplitude, t);
    const weight = mul(
      mul(size, half),
      params.levels == UNUSED ? splat(params.llrScale) : llrScaleAt(get(params.levels, t)),
    );
    for (let axis: usize = 0; axis < params.axes; axis++) {
      const slope = mul(weight, get(axis ? params.quadrature : params.samples, t));
      if (params.axisBits > 1) weighLevels(count, slope, mul(mul(size, half), weight), params.isMaxLog);
      for (
        let j: usize = 0, slot = t * params.axisBits * params.axes + axis;
        j < params.axisBits && slot < sentSlots;
        j++, slot += params.axes
      ) {
        const llr = params.axisBits > 1 ? llrOfBit(count, 1 << j, params.isMaxLog) : mul(slope, splat(2 * params.unit));
        set(params.beliefs, slotBit(params.bitOfSlot, slot), fromLlr(llr));
      }
    }
  }
  believePadding(params.beliefs, params.bitOfSlot);
}
