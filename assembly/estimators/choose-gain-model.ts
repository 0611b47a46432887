// Picks the process under which all symbols' observations of the gain are likeliest. A Kalman filter gives that likelihood
// as the product of each observation's density given those before it.
import { FOUND_MODEL, FOUND_POWER, GAIN_MODELS } from 'constants';
import { get, pick, set, splat } from '../common/simd';
import { advanceAll, filterOf, forgetAll, loadSteps } from './kalman';

export function chooseGainModel(
  seenRe: usize,
  seenIm: usize,
  doubt: usize,
  fit: usize,
  transitions: usize,
  frameLength: usize,
): void {
  forgetAll(get(fit, FOUND_POWER));
  loadSteps(transitions, 0, get(fit, FOUND_POWER));
  for (let t: usize = 0; t < frameLength; t++) advanceAll(get(seenRe, t), get(seenIm, t), get(doubt, t));
  let best = splat(3e38);
  let choice = splat(0);
  for (let model: usize = 0; model < GAIN_MODELS; model++) {
    const isBetter = f32x4.lt(filterOf(model).cost, best);
    best = pick(isBetter, filterOf(model).cost, best);
    choice = pick(isBetter, splat(<f32>model), choice);
  }
  set(fit, FOUND_MODEL, choice);
}
