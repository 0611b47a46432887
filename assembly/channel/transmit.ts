import { NOISE_STREAM, UNUSED } from 'constants';
import { slotBit } from '../common/beliefs';
import { drawGaussians, levelAt, signOfBit } from '../common/noise';
import { drawMany, uniform } from '../common/random';
import { isBsc, drawnLength } from '../common/shape';
import { add, get, mul, one, set, splat } from '../common/simd';
import { demap } from './demap';

function symbol(sent: usize, bitOfSlot: usize, t: usize): v128 {
  return v128.or(one(), signOfBit(sent, slotBit(bitOfSlot, t)));
}

/** Permutes, modulates and adds noise. The beliefs get a pass of their own, which is faster here than one long loop. */
export function transmit(
  sent: usize,
  trueNoise: usize,
  outwardNoise: usize,
  samples: usize,
  beliefs: usize,
  bitOfSlot: usize,
  steadyLevel: f32,
  erases: bool,
  llrScale: f32,
): void {
  const count = drawnLength;
  if (outwardNoise != UNUSED) {
    for (let t: usize = 0; t < count; t++)
      set(samples, t, mul(inline.always(symbol(sent, bitOfSlot, t)), add(one(), get(outwardNoise, t))));
  } else if (isBsc || erases) {
    drawMany(samples, 0, count / 4, NOISE_STREAM);
    for (let t: usize = 0; t < count; t++) {
      const clean = inline.always(symbol(sent, bitOfSlot, t));
      const chance = uniform(get(samples, t));
      const level = inline.always(levelAt(trueNoise, steadyLevel, t));
      if (erases) set(samples, t, v128.andnot(clean, f32x4.le(chance, level)));
      else set(samples, t, v128.xor(clean, v128.and(f32x4.lt(chance, level), splat(-0.0))));
    }
  } else {
    drawGaussians(samples, NOISE_STREAM, trueNoise, steadyLevel);
    for (let t: usize = 0; t < count; t++)
      set(samples, t, add(inline.always(symbol(sent, bitOfSlot, t)), get(samples, t)));
  }
  if (beliefs != UNUSED) demap(samples, UNUSED, beliefs, bitOfSlot, 0, llrScale);
}
