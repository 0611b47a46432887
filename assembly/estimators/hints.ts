import { toRatio } from 'arithmetic';
import { DECISION_HINT, LEAST_HINT, UNUSED } from 'constants';
import { slotBit } from '../common/beliefs';
import { bitMask } from '../common/bits';
import { add, clamp, div, get, one, pick, set, splat } from '../common/simd';

/** The decoder's probability that each time slot carried a 0. It knows nothing of those that fill the last symbol. */
export function hints(
  extrinsic: usize,
  decided: usize,
  hints: usize,
  bitOfSlot: usize,
  sent: usize,
  size: usize,
): void {
  for (let slot: usize = 0; slot < sent; slot++) {
    const bit = slotBit(bitOfSlot, slot);
    if (extrinsic == UNUSED) {
      set(hints, slot, pick(bitMask(decided, bit), splat(1 - DECISION_HINT), splat(DECISION_HINT)));
    } else {
      const ratio = toRatio(get(extrinsic, bit));
      set(hints, slot, clamp(div(ratio, add(ratio, one())), splat(LEAST_HINT), splat(1 - LEAST_HINT)));
    }
  }
  for (let slot = sent; slot < size; slot++) set(hints, slot, splat(0.5));
}
