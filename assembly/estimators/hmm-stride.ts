// Interference of period P stands still among every P-th symbol. This finds P, if there is one.
import { HMM_GAIN, HMM_STRIDE, HMM_STRIDE_BITS } from 'constants';
import { isBsc, symbols } from '../common/shape';
import { add, div, get, LANES, mul, one, pick, set, splat, sub } from '../common/simd';
import { forward } from './hmm-forward';
import { useModel } from './hmm-levels';
import { nearestNoise, useSymbols } from './symbols';

/** From 0 to 1, so that no outlier outweighs the rest. `middle` is the noise that counts a half. */
function loudnessOf(t: usize, samples: usize, hints: usize, middle: v128): v128 {
  if (isBsc) return pick(f32x4.lt(get(samples, t), splat(0)), get(hints, t), sub(one(), get(hints, t)));
  const noise = nearestNoise(t);
  return div(noise, add(noise, middle));
}

/** The lag from 2 to `longest` at which values best repeat, or 1 if there is none. Three zeros follow the values. */
function bestLag(values: usize, longest: usize): v128 {
  let best = one();
  let most = splat(-f32.MAX_VALUE);
  for (let lag: usize = 2; lag <= longest; lag++) {
    // Four sums, so that none waits for its last addition.
    let a = splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (
      let early = values, late = values + lag * LANES;
      late < values + symbols * LANES;
      early += 4 * LANES, late += 4 * LANES
    ) {
      a = add(a, mul(get(early, 0), get(late, 0)));
      b = add(b, mul(get(early, 1), get(late, 1)));
      c = add(c, mul(get(early, 2), get(late, 2)));
      d = add(d, mul(get(early, 3), get(late, 3)));
    }
    const total = add(add(a, b), add(c, d));
    const isBetter = f32x4.gt(total, most);
    best = pick(isBetter, splat(<f32>lag), best);
    most = pick(isBetter, total, most);
  }
  return best;
}

export function hmmStride(
  samples: usize,
  quadrature: usize,
  amplitude: usize,
  hints: usize,
  model: usize,
  points: usize,
  longest: usize,
  middle: f32,
  SYMBOL_BITS: usize,
  workValues: usize,
): void {
  useSymbols(samples, quadrature, amplitude, points, SYMBOL_BITS);
  const half = mul(splat(middle), get(model, HMM_GAIN));
  let total = splat(0);
  for (let t: usize = 0; t < symbols; t++) {
    set(workValues, t, loudnessOf(t, samples, hints, half));
    total = add(total, get(workValues, t));
  }
  const mean = div(total, splat(<f32>symbols));
  for (let t: usize = 0; t < symbols + 3; t++)
    set(workValues, t, t < symbols ? sub(get(workValues, t), mean) : splat(0));
  const stride = bestLag(workValues, longest);

  useModel(model);
  const gain = sub(forward(samples, hints, one(), workValues, 0), forward(samples, hints, stride, workValues, 0));
  set(model, HMM_STRIDE, pick(f32x4.gt(gain, splat(HMM_STRIDE_BITS)), stride, one()));
}
