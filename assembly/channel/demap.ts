// Beliefs from samples of ±1: the LLR is 2y / σ², or on the BSC y·ln((1 − p) / p). Without `levels` all share one scale.
import { UNUSED } from 'constants';
import { believeFour, believePadding, llrScaleAt } from '../common/beliefs';
import { slots } from '../common/shape';
import { get, mul, splat } from '../common/simd';

export function demap(
  samples: usize,
  levels: usize,
  beliefs: usize,
  bitOfSlot: usize,
  fixedScale: f32,
  llrScale: f32,
): void {
  const scale = splat(fixedScale != 0 ? fixedScale : llrScale);
  const isSteady = levels == UNUSED;
  for (let t: usize = 0, count = slots; t < count; t += 4) {
    const a = mul(get(samples, t), isSteady ? scale : inline.always(llrScaleAt(get(levels, t))));
    const b = mul(get(samples, t + 1), isSteady ? scale : inline.always(llrScaleAt(get(levels, t + 1))));
    const c = mul(get(samples, t + 2), isSteady ? scale : inline.always(llrScaleAt(get(levels, t + 2))));
    const d = mul(get(samples, t + 3), isSteady ? scale : inline.always(llrScaleAt(get(levels, t + 3))));
    inline.always(believeFour(beliefs, bitOfSlot, t, a, b, c, d));
  }
  believePadding(beliefs, bitOfSlot);
}
