// Sends BPSK: slot t carries code bit x[π(t)] as s = 1 − 2x, and y = s + σ(t)·z with z standard normal. The BSC flips s
// instead, and the BEC erases it. The belief about the bit is that of the LLR 2y / σ̄², or the BSC's equivalent.
import { fromLlr } from 'arithmetic';
import { NOISE_STREAM, UNUSED } from 'constants';
import { believePadding, slotBit } from '../common/beliefs';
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
  const end = samples + drawnLength * LANES;
  for (let at = samples, slot = bitOfSlot; at < end; at += LANES, slot += 4) {
    const bit = load<u32>(slot);
    const y = add(v128.or(unit, signOfBit(sent, bit)), v128.load(at));
    v128.store(at, y);
    set(beliefs, bit, inline.always(fromLlr(mul(y, scale))));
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
