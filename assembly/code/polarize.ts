// One trial of the Monte Carlo construction (Arıkan, 2009): SC that is told every earlier bit of the all-zero word.
// Replaces L₀ by each bit channel's error probability, 1 / (1 + e^|LLR|).
import { variableNode, checkNode, toRatio } from 'arithmetic';
import { length, n } from '../common/shape';
import { add, atMost, div, get, one, set } from '../common/simd';

export function polarize(intrinsic: usize): void {
  for (let half = length / 2; half > 0; half /= 2) {
    for (let i: usize = 0; i < length; i = (i + half + 1) & ~half) {
      const a = get(intrinsic, i);
      const b = get(intrinsic, i + half);
      set(intrinsic, i, checkNode(a, b));
      set(intrinsic, i + half, variableNode(a, b));
    }
  }
  for (let i: usize = 0; i < n; i++) {
    const ratio = toRatio(get(intrinsic, i));
    set(intrinsic, i, div(atMost(ratio, one()), add(ratio, one())));
  }
}
