import { LN_2, UNUSED } from 'constants';
import { drawMany, turns, uniform } from './random';
import { drawnLength } from './shape';
import { atLeast, constant, cosineOfTurns, get, LANES, log2, mul, set, sineOfTurns, splat } from './simd';

const RADIUS_SCALE = memory.data<f32>([-2 * LN_2]);

export function levelAt(trueNoise: usize, steadyLevel: f32, t: usize): v128 {
  return trueNoise == UNUSED ? splat(steadyLevel) : get(trueNoise, t);
}

/** Fills a region with Gaussian noise by Box–Muller. Short loops let the processor overlap their long chains. */
export function drawGaussians(target: usize, stream: u32, trueNoise: usize, steadyLevel: f32): void {
  const count = drawnLength;
  const end = target + count * LANES;
  drawMany(target, 0, count / 4, stream);
  for (let at = target; at < end; at += 2 * LANES) v128.store(at, uniform(v128.load(at)));
  for (let at = target; at < end; at += 2 * LANES)
    v128.store(at, atLeast(mul(log2(v128.load(at)), constant(RADIUS_SCALE, 0)), splat(0)));
  for (let t: usize = 0; t < count; t += 2) {
    const radiusSquared = get(target, t);
    const angle = turns(get(target, t + 1));
    // The level times the squared radius gives one square root for both.
    const first = f32x4.sqrt(mul(inline.always(levelAt(trueNoise, steadyLevel, t)), radiusSquared));
    const second = f32x4.sqrt(mul(inline.always(levelAt(trueNoise, steadyLevel, t + 1)), radiusSquared));
    set(target, t, mul(first, cosineOfTurns(angle)));
    set(target, t + 1, mul(second, sineOfTurns(angle)));
  }
}

/** The sign bit, in the lanes that send a 1 at this position. */
export function signOfBit(sent: usize, bit: usize): v128 {
  return i32x4.shl(i32x4.shr_u(get(sent, bit >> 5), <i32>bit), 31);
}
