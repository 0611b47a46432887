// Sends BPSK: slot t carries code bit x[π(t)] as s = 1 − 2x, and y = s + σ(t)·z with z standard normal. The BSC flips s
// instead, and the BEC erases it. The belief about the bit is that of the LLR 2y / σ̄², or the BSC's equivalent.
import { NOISE_STREAM, UNUSED } from 'constants';
import { believeFour, believePadding, slotBit } from '../common/beliefs';
import { drawGaussians, drawWords, levelAt, signOfBit } from '../common/noise';
import { uniform } from '../common/random';
import { isBsc, drawnLength } from '../common/shape';
import { add, get, LANES, mul, one, set, splat } from '../common/simd';
import { demap } from './demap';

function symbol(sent: usize, bitOfSlot: usize, t: usize): v128 {
  return v128.or(one(), signOfBit(sent, slotBit(bitOfSlot, t)));
}

/** The usual case, in one loop: adds the symbols to the noise in `samples`, and stores their beliefs. */
function addAndBelieve(sent: usize, samples: usize, beliefs: usize, bitOfSlot: usize, llrScale: f32): void {
  const unit = one();
  const scale = splat(llrScale);
  for (let t: usize = 0, count = drawnLength; t < count; t += 4) {
    const at = samples + t * LANES;
    const bits = bitOfSlot + 4 * t;
    const a = add(v128.or(unit, signOfBit(sent, load<u32>(bits))), v128.load(at));
    const b = add(v128.or(unit, signOfBit(sent, load<u32>(bits, 4))), v128.load(at, LANES));
    const c = add(v128.or(unit, signOfBit(sent, load<u32>(bits, 8))), v128.load(at, 2 * LANES));
    const d = add(v128.or(unit, signOfBit(sent, load<u32>(bits, 12))), v128.load(at, 3 * LANES));
    v128.store(at, a);
    v128.store(at, b, LANES);
    v128.store(at, c, 2 * LANES);
    v128.store(at, d, 3 * LANES);
    inline.always(believeFour(beliefs, bitOfSlot, t, mul(a, scale), mul(b, scale), mul(c, scale), mul(d, scale)));
  }
  believePadding(beliefs, bitOfSlot);
}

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
    drawWords(samples, NOISE_STREAM);
    for (let t: usize = 0; t < count; t++) {
      const clean = inline.always(symbol(sent, bitOfSlot, t));
      const chance = uniform(get(samples, t));
      const level = inline.always(levelAt(trueNoise, steadyLevel, t));
      if (erases) set(samples, t, v128.andnot(clean, f32x4.le(chance, level)));
      else set(samples, t, v128.xor(clean, v128.and(f32x4.lt(chance, level), splat(-0.0))));
    }
  } else {
    drawGaussians(samples, NOISE_STREAM, trueNoise, steadyLevel);
    if (beliefs != UNUSED) return addAndBelieve(sent, samples, beliefs, bitOfSlot, llrScale);
    for (let t: usize = 0; t < count; t++)
      set(samples, t, add(inline.always(symbol(sent, bitOfSlot, t)), get(samples, t)));
  }
  if (beliefs != UNUSED) demap(samples, UNUSED, beliefs, bitOfSlot, 0, llrScale);
}
