// A frame's weight in importance sampling, its true chance p over its mean chance under the tilts q:
// w = 1 / mean(q(i) / p). This is the balance heuristic of Veach and Guibas (1995).
import { OUTCOME_WEIGHT, TILT_COUNT } from 'constants';
import { add, div, get, set, splat } from '../common/simd';
import { power } from '../common/tilts';

export function weighFrame(logRatios: usize, outcome: usize): void {
  let total = splat(0);
  for (let tilt: usize = 0; tilt < TILT_COUNT; tilt++) total = add(total, power(get(logRatios, tilt)));
  set(outcome, OUTCOME_WEIGHT, div(splat(<f32>TILT_COUNT), total));
}
