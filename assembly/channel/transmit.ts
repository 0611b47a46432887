import { LN_2, NOISE_STREAM, UNUSED } from 'constants';
import { slotBit } from '../common/beliefs';
import { bitMask } from '../common/bits';
import { draw, drawn, turns, uniform } from '../common/random';
import { isBsc, timeLength } from '../common/shape';
import { add, atLeast, cosineOfTurns, get, log2, mul, one, set, sineOfTurns, splat } from '../common/simd';
import { demap } from './demap';

function symbol(sent: usize, bitOfSlot: usize, t: usize): v128 {
  return v128.or(one(), v128.and(bitMask(sent, slotBit(bitOfSlot, t)), splat(-0.0)));
}

function levelAt(trueNoise: usize, steadyLevel: f32, t: usize): v128 {
  return trueNoise == UNUSED ? splat(steadyLevel) : get(trueNoise, t);
}

/** The level times a squared Box–Muller radius gives one square root for both. */
function noisy(clean: v128, level: v128, radiusSquared: v128, direction: v128): v128 {
  return add(clean, mul(f32x4.sqrt(mul(level, radiusSquared)), direction));
}

/** Permutes, modulates and adds noise. The beliefs get a pass of their own, which is faster here than one long loop. */
export function transmit(
  sent: usize,
  trueNoise: usize,
  samples: usize,
  beliefs: usize,
  bitOfSlot: usize,
  steadyLevel: f32,
  llrScale: f32,
): void {
  for (let block: usize = 0; block < timeLength; block += 4) {
    draw(block / 4, NOISE_STREAM);
    for (let t = block; isBsc && t < block + 4; t++) {
      const flips = f32x4.lt(uniform(get(drawn, t & 3)), inline.always(levelAt(trueNoise, steadyLevel, t)));
      set(samples, t, v128.xor(inline.always(symbol(sent, bitOfSlot, t)), v128.and(flips, splat(-0.0))));
    }
    for (let t = block; !isBsc && t < block + 4; t += 2) {
      const radiusSquared = atLeast(mul(log2(uniform(get(drawn, t & 3))), splat(-2 * LN_2)), splat(0));
      const angle = turns(get(drawn, (t & 3) + 1));
      const first = inline.always(levelAt(trueNoise, steadyLevel, t));
      set(samples, t, noisy(inline.always(symbol(sent, bitOfSlot, t)), first, radiusSquared, cosineOfTurns(angle)));
      const second = inline.always(levelAt(trueNoise, steadyLevel, t + 1));
      set(
        samples,
        t + 1,
        noisy(inline.always(symbol(sent, bitOfSlot, t + 1)), second, radiusSquared, sineOfTurns(angle)),
      );
    }
  }
  if (beliefs != UNUSED) demap(samples, UNUSED, beliefs, bitOfSlot, false, llrScale);
}
