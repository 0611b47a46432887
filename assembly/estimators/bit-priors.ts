// The decoder's probability that each time slot carried a 0: R₀ / (1 + R₀) from its extrinsic ratio, or a fixed confidence in
// its decision. It knows nothing of the slots that fill the last symbol.
import { toRatio } from 'arithmetic';
import { DECISION_PRIOR, LEAST_PRIOR, UNUSED } from 'constants';
import { slotBit } from '../common/beliefs';
import { bitMask } from '../common/bits';
import { add, clamp, div, get, one, pick, set, splat } from '../common/simd';

export function bitPriors(
  extrinsic: usize,
  decided: usize,
  bitPriors: usize,
  bitOfSlot: usize,
  sent: usize,
  size: usize,
): void {
  for (let slot: usize = 0; slot < sent; slot++) {
    const bit = slotBit(bitOfSlot, slot);
    if (extrinsic == UNUSED) {
      set(bitPriors, slot, pick(bitMask(decided, bit), splat(1 - DECISION_PRIOR), splat(DECISION_PRIOR)));
    } else {
      const ratio = toRatio(get(extrinsic, bit));
      set(bitPriors, slot, clamp(div(ratio, add(ratio, one())), splat(LEAST_PRIOR), splat(1 - LEAST_PRIOR)));
    }
  }
  for (let slot = sent; slot < size; slot++) set(bitPriors, slot, splat(0.5));
}
