// Beliefs about symbols of ±1 from a rough estimate of their noise, at a small share of the tracker's cost.
//
// A block's e is the weighted mean of (|y| − 1)² over its samples. An exponential smoother runs over e forwards and then
// backwards, giving s. A block's level is σ² = mean(e) + k·(s − mean(e)), where k is the Wiener gain for the drift that
// the covariance of neighbouring e shows. src/estimators/hmm/rough-model.ts has the numbers.
import {
  MAX_SAMPLE,
  NOISE_FLOOR,
  ROUGH_BLOCK,
  ROUGH_CHANCE_COVARIANCE,
  ROUGH_INNER_WEIGHT,
  ROUGH_LEAST_LEVEL,
  ROUGH_LOUDEST_BLOCK,
  ROUGH_OUTER_WEIGHT,
  ROUGH_SMOOTHED_VARIANCE,
  ROUGH_SMOOTHING,
} from 'constants';
import { believeFour, believePadding } from '../common/beliefs';
import { symbols } from '../common/shape';
import { add, atLeast, atMost, constant, div, get, mul, one, set, splat, sub, within } from '../common/simd';

const SAMPLES = memory.data<f32>([-MAX_SAMPLE, MAX_SAMPLE]);

function blockNoise(samples: usize, first: usize, end: usize): v128 {
  let squares = splat(0);
  let outer = splat(0);
  for (let t = first; t < end; t++) {
    const distance = sub(atMost(f32x4.abs(get(samples, t)), constant(SAMPLES, 1)), one());
    squares = add(squares, mul(distance, distance));
    outer = add(outer, mul(distance, atLeast(distance, splat(0))));
  }
  const total = add(
    mul(squares, splat(ROUGH_INNER_WEIGHT)),
    mul(outer, splat(ROUGH_OUTER_WEIGHT - ROUGH_INNER_WEIGHT)),
  );
  return mul(total, splat(1 / <f32>(end - first)));
}

function mix(from: v128, to: v128, share: v128): v128 {
  return add(from, mul(sub(to, from), share));
}

export function roughBeliefs(samples: usize, beliefs: usize, smoothed: usize, bitOfSlot: usize, limit: f32): void {
  const count = symbols;
  const blocks = (count + ROUGH_BLOCK - 1) / ROUGH_BLOCK;
  let level = splat(0);
  let total = level;
  let products = level;
  let last = level;
  let loudest = level;
  for (let block: usize = 0; block < blocks; block++) {
    const e = blockNoise(samples, ROUGH_BLOCK * block, min(ROUGH_BLOCK * (block + 1), count));
    set(smoothed, block, (level = mix(level, e, splat(max(ROUGH_SMOOTHING, 1 / <f32>(block + 1))))));
    total = add(total, e);
    products = add(products, mul(e, last));
    loudest = atLeast(loudest, e);
    last = e;
  }
  const mean = atLeast(div(total, splat(<f32>blocks)), splat(NOISE_FLOOR));
  const covariance = sub(div(products, mul(splat(<f32>max(blocks - 1, 1)), mul(mean, mean))), one());
  const drift = atLeast(sub(covariance, splat(ROUGH_CHANCE_COVARIANCE / sqrt(<f32>blocks))), splat(0));
  const following = div(drift, add(drift, splat(ROUGH_SMOOTHED_VARIANCE)));
  // A frame with a loud block gets no beliefs at all, which test-fit.ts then refuses.
  const trust = v128.andnot(splat(2), f32x4.gt(loudest, splat(ROUGH_LOUDEST_BLOCK * limit)));
  for (let block = blocks; block-- > 0;) {
    level = mix(level, get(smoothed, block), splat(ROUGH_SMOOTHING));
    set(smoothed, block, div(trust, add(mix(mean, level, following), splat(ROUGH_LEAST_LEVEL * limit))));
  }
  for (let t: usize = 0; t < count; t += 4) {
    const scale = get(smoothed, t / ROUGH_BLOCK);
    const a = mul(within(get(samples, t), SAMPLES), scale);
    const b = mul(within(get(samples, t + 1), SAMPLES), scale);
    const c = mul(within(get(samples, t + 2), SAMPLES), scale);
    const d = mul(within(get(samples, t + 3), SAMPLES), scale);
    inline.always(believeFour(beliefs, bitOfSlot, t, a, b, c, d));
  }
  believePadding(beliefs, bitOfSlot);
}
