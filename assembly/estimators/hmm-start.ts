// Gives a frame the tracker's starting model, at the scale of its channel gains. The rival, steady model starts from the
// moment estimate σ² = mean(|y|² − |h|²), held near the noise to the nearest point.
import {
  HMM_GAIN,
  HMM_GIVEN_WEIGHT,
  HMM_LEVELS,
  HMM_PENALTY,
  HMM_STATES,
  HMM_STEADY,
  HMM_STRIDE,
  MAX_SAMPLE,
  NOISE_FLOOR,
  UNUSED,
} from 'constants';
import { usableNoise } from '../common/beliefs';
import { isBsc, symbols } from '../common/shape';
import { add, atLeast, atMost, clamp, constant, div, get, mul, one, set, splat, sub } from '../common/simd';
import { axisBits, axisValue, dimensions, gainOf, nearestNoise, useSymbols } from './symbols';

/** The level of the rival model, in which the noise stands still. */
function steadyLevel(nearest: v128, excess: v128, given: v128): v128 {
  if (isBsc) return given;
  // QAM's own power varies too much to show the noise's.
  if (axisBits > 1) return atLeast(given, nearest);
  const mean = clamp(excess, nearest, add(nearest, nearest));
  const prior = atMost(given, mul(mean, splat(4)));
  return add(mean, mul(sub(prior, mean), splat(HMM_GIVEN_WEIGHT / (<f32>symbols + HMM_GIVEN_WEIGHT))));
}

export function hmmStart(
  samples: usize,
  quadrature: usize,
  amplitude: usize,
  model: usize,
  points: usize,
  prior: usize,
  SYMBOL_BITS: usize,
  assumedNoise: f32,
): void {
  useSymbols(samples, quadrature, amplitude, points, SYMBOL_BITS);
  let gains = splat(0);
  let nearest = splat(0);
  let excess = splat(0);
  if (dimensions == 1 && amplitude == UNUSED) {
    gains = splat(<f32>symbols);
    for (let t: usize = 0; t < symbols; t++) {
      const size = atMost(f32x4.abs(get(samples, t)), splat(MAX_SAMPLE));
      excess = add(excess, sub(mul(size, size), one()));
      nearest = add(nearest, mul(sub(size, one()), sub(size, one())));
    }
  } else {
    for (let t: usize = 0; t < symbols; t++) {
      const gain = mul(gainOf(t), gainOf(t));
      let power = splat(0);
      for (let axis: usize = 0; axis < dimensions; axis++)
        power = add(power, mul(axisValue(axis, t), axisValue(axis, t)));
      gains = add(gains, gain);
      excess = add(excess, sub(power, gain));
      nearest = add(nearest, nearestNoise(t));
    }
  }
  const count = splat(<f32>symbols);
  const gain = atLeast(div(gains, count), splat(NOISE_FLOOR));
  for (let i: usize = 0; i < HMM_STEADY; i++) set(model, i, constant(prior, i));
  for (let i: usize = HMM_LEVELS; i < HMM_LEVELS + HMM_STATES; i++)
    set(model, i, usableNoise(mul(gain, constant(prior, i))));
  const meanExcess = div(excess, splat(<f32>(symbols * dimensions)));
  set(model, HMM_STEADY, usableNoise(steadyLevel(div(nearest, count), meanExcess, splat(assumedNoise))));
  set(model, HMM_GAIN, gain);
  set(model, HMM_PENALTY, splat(0));
  set(model, HMM_STRIDE, one());
}
