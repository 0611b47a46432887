// The noise levels σ²(t) = mean·(1 + depth·sin 2π(t / period + φ)), with a random phase φ for each frame.
import { PROFILE_STREAM } from 'constants';
import { draw, drawn, turns } from '../common/random';
import { drawnLength } from '../common/shape';
import { add, atLeast, get, mul, one, set, sineOfTurns, splat } from '../common/simd';

export function drawSinusoid(trueNoise: usize, mean: f32, depth: f32, period: f32): void {
  draw(0, PROFILE_STREAM);
  const phase = turns(get(drawn, 0));
  for (let t: usize = 0; t < drawnLength; t++) {
    const cycles = <f32>t / period;
    const wave = sineOfTurns(add(phase, splat(cycles - floor(cycles))));
    set(trueNoise, t, mul(splat(mean), atLeast(add(one(), mul(splat(depth), wave)), splat(0))));
  }
}
