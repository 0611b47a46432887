// The noise levels of a stationary channel: σ²(t) = level.
import { drawnLength } from '../common/shape';
import { set, splat } from '../common/simd';

export function fillNoise(trueNoise: usize, level: f32): void {
  for (let t: usize = 0; t < drawnLength; t++) set(trueNoise, t, splat(level));
}
