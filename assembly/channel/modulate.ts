// Maps bits to symbols as 3GPP TS 38.211, section 5.1 does, scales them by their channel gains' sizes and adds noise:
// y = |h|·s + σ·z on each axis, with z standard normal.
import { NOISE_STREAM, QUADRATURE_STREAM, UNUSED } from 'constants';
import { slotBit } from '../common/beliefs';
import { drawGaussians, signOfBit } from '../common/noise';
import { drawnLength, slots, symbols } from '../common/shape';
import { add, get, LANES, mul, set, splat, sub } from '../common/simd';

export function modulate(
  sent: usize,
  amplitude: usize,
  trueNoise: usize,
  outwardNoise: usize,
  outwardQuadrature: usize,
  samples: usize,
  quadrature: usize,
  bitOfSlot: usize,
  steadyLevel: f32,
  unit: f32,
  axes: usize,
  axisBits: usize,
): void {
  const isTilted = outwardNoise != UNUSED;
  if (isTilted) memory.copy(samples, outwardNoise, drawnLength * LANES);
  else drawGaussians(samples, NOISE_STREAM, trueNoise, steadyLevel);
  if (outwardQuadrature != UNUSED) memory.copy(quadrature, outwardQuadrature, drawnLength * LANES);
  else drawGaussians(quadrature, QUADRATURE_STREAM, trueNoise, steadyLevel);
  const count = symbols;
  const sentSlots = slots;
  for (let axis: usize = 0; axis < axes; axis++) {
    const target = axis ? quadrature : samples;
    for (let t: usize = 0; t < count; t++) {
      let level = splat(0);
      let step = splat(unit);
      for (let j = axisBits; j > 0; j--) {
        const slot = (t * axisBits + j - 1) * axes + axis;
        level = sub(step, level);
        if (slot < sentSlots) level = v128.xor(level, signOfBit(sent, slotBit(bitOfSlot, slot)));
        step = add(step, step);
      }
      const noise = isTilted ? v128.xor(get(target, t), v128.and(level, splat(-0.0))) : get(target, t);
      set(target, t, add(noise, amplitude == UNUSED ? level : mul(level, get(amplitude, t))));
    }
  }
}
