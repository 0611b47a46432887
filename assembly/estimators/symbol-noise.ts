// The paper's (10) over a whole constellation, at the levels of the last estimate: ẑ² = Σ P(s | y)·|y − h·s|² over the points s,
// for each real dimension.
import { MAX_SAMPLE } from 'constants';
import { symbols } from '../common/shape';
import { add, div, get, set, splat } from '../common/simd';
import { dimensions, meanExcess, readSymbol, slopeAt, useSymbols, weighAxis } from './symbols';

export function symbolNoise(
  samples: usize,
  quadrature: usize,
  amplitude: usize,
  bitPriors: usize,
  noise: usize,
  zSquared: usize,
  points: usize,
  SYMBOL_BITS: usize,
): void {
  useSymbols(samples, quadrature, amplitude, points, SYMBOL_BITS);
  for (let t: usize = 0; t < symbols; t++) {
    let square = readSymbol(i32x4.splat(<i32>t), bitPriors, splat(MAX_SAMPLE));
    const slope = slopeAt(get(noise, t));
    for (let axis: usize = 0; axis < dimensions; axis++) {
      weighAxis(axis, slope);
      square = add(square, meanExcess);
    }
    set(zSquared, t, div(square, splat(<f32>dimensions)));
  }
}
