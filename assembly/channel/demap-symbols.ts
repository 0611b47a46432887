// The LLRs of complex symbols' bits, axis by axis. A level x has the log-likelihood (a·x·y − a²·x²/2)/σ² and a constant.
import { fromLlr } from 'arithmetic';
import { LEAST_POINT_EXPONENT, LN_2, LOG2_E, UNUSED } from 'constants';
import { believePadding, llrScaleAt, slotBit } from '../common/beliefs';
import { slots, symbols } from '../common/shape';
import { add, atLeast, div, exp2, get, log2, mul, one, set, splat, sub } from '../common/simd';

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

export function demapSymbols(
  samples: usize,
  quadrature: usize,
  amplitude: usize,
  levels: usize,
  beliefs: usize,
  bitOfSlot: usize,
  unit: f32,
  axes: usize,
  axisBits: usize,
  isMaxLog: bool,
  llrScale: f32,
): void {
  const count: usize = 1 << axisBits;
  const half = splat(0.5);
  const sentSlots = slots;
  setLevels(axisBits, unit);
  for (let t: usize = 0; t < symbols; t++) {
    const size = amplitude == UNUSED ? one() : get(amplitude, t);
    const weight = mul(mul(size, half), levels == UNUSED ? splat(llrScale) : llrScaleAt(get(levels, t)));
    for (let axis: usize = 0; axis < axes; axis++) {
      const slope = mul(weight, get(axis ? quadrature : samples, t));
      if (axisBits > 1) weighLevels(count, slope, mul(mul(size, half), weight), isMaxLog);
      for (let j: usize = 0, slot = t * axisBits * axes + axis; j < axisBits && slot < sentSlots; j++, slot += axes) {
        const llr = axisBits > 1 ? llrOfBit(count, 1 << j, isMaxLog) : mul(slope, splat(2 * unit));
        set(beliefs, slotBit(bitOfSlot, slot), fromLlr(llr));
      }
    }
  }
  believePadding(beliefs, bitOfSlot);
}
