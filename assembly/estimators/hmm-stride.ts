// Interference of period P stands still among every P-th symbol. This finds P, if there is one: the lag d at which the
// autocorrelation Σ l(t)·l(t + d) of the symbols' loudness l peaks, provided that the chain fits better along it.
import { HMM_GAIN, HMM_STRIDE, HMM_STRIDE_BITS, HMM_STRIDE_RISE } from 'constants';
import { isBsc, symbols } from '../common/shape';
import { add, atMost, div, get, LANES, mul, one, pick, set, splat, sub } from '../common/simd';
import { forward } from './hmm-forward';
import { useModel } from './hmm-levels';
import { nearestNoise, useSymbols } from './symbols';

/** From 0 to 1, so that no outlier outweighs the rest. `middle` is the noise that counts a half. */
function loudnessOf(t: usize, samples: usize, bitPriors: usize, middle: v128): v128 {
  if (isBsc) return pick(f32x4.lt(get(samples, t), splat(0)), get(bitPriors, t), sub(one(), get(bitPriors, t)));
  const noise = nearestNoise(t);
  return div(noise, add(noise, middle));
}

const repeats = memory.data(4 * LANES, 16);

/** Leaves the sums of each value times a later one, for four lags from `first` on. Three zeros follow the values. */
function sumRepeats(values: usize, first: usize): void {
  let a = splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (
    let early = values, late = values + first * LANES;
    late < values + symbols * LANES;
    early += LANES, late += LANES
  ) {
    const value = v128.load(early);
    a = add(a, mul(value, v128.load(late)));
    b = add(b, mul(value, v128.load(late, LANES)));
    c = add(c, mul(value, v128.load(late, 2 * LANES)));
    d = add(d, mul(value, v128.load(late, 3 * LANES)));
  }
  set(repeats, 0, a);
  set(repeats, 1, b);
  set(repeats, 2, c);
  set(repeats, 3, d);
}

/** The lag up to `longest` at which values best repeat, if it stands clear of a trough before it. Otherwise 1. */
function bestLag(values: usize, longest: usize): v128 {
  let best = one();
  let most = splat(-f32.MAX_VALUE);
  let trough = splat(f32.MAX_VALUE);
  let rise = splat(0);
  let energy = splat(0);
  for (let lag: usize = 0; lag <= longest; lag++) {
    if (lag % 4 == 0) sumRepeats(values, lag);
    const repeat = get(repeats, lag % 4);
    trough = atMost(trough, repeat);
    if (lag == 0) energy = repeat;
    if (lag < 2) continue;
    const isBetter = f32x4.gt(repeat, most);
    best = pick(isBetter, splat(<f32>lag), best);
    rise = pick(isBetter, sub(repeat, trough), rise);
    most = pick(isBetter, repeat, most);
  }
  return pick(f32x4.gt(rise, mul(energy, splat(HMM_STRIDE_RISE / sqrt(<f32>symbols)))), best, one());
}

export function hmmStride(
  samples: usize,
  quadrature: usize,
  amplitude: usize,
  bitPriors: usize,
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
    set(workValues, t, loudnessOf(t, samples, bitPriors, half));
    total = add(total, get(workValues, t));
  }
  const mean = div(total, splat(<f32>symbols));
  for (let t: usize = 0; t < symbols + 3; t++)
    set(workValues, t, t < symbols ? sub(get(workValues, t), mean) : splat(0));
  const stride = bestLag(workValues, longest);
  set(model, HMM_STRIDE, one());
  if (!v128.any_true(f32x4.gt(stride, one()))) return;

  useModel(model);
  const gain = sub(
    forward(samples, bitPriors, one(), workValues, 0),
    forward(samples, bitPriors, stride, workValues, 0),
  );
  set(model, HMM_STRIDE, pick(f32x4.gt(gain, splat(HMM_STRIDE_BITS)), stride, one()));
}
