// The level that the first attempt takes for every symbol: σ²(t) = σ̄².
import { symbols } from '../common/shape';
import { set, splat } from '../common/simd';

export function assumeNoise(noise: usize, assumedNoise: f32): void {
  for (let t: usize = 0; t < symbols; t++) set(noise, t, splat(assumedNoise));
}
