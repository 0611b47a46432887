import { fromLlr } from 'arithmetic';
import { UNUSED } from 'constants';
import { believePadding, llrScaleAt, slotBit } from '../common/beliefs';
import { slots } from '../common/shape';
import { get, mul, set, splat } from '../common/simd';

export function demap(
  samples: usize,
  levels: usize,
  beliefs: usize,
  bitOfSlot: usize,
  fixedScale: f32,
  llrScale: f32,
): void {
  if (levels == UNUSED) {
    const scale = splat(fixedScale != 0 ? fixedScale : llrScale);
    for (let t: usize = 0; t < slots; t++) set(beliefs, slotBit(bitOfSlot, t), fromLlr(mul(get(samples, t), scale)));
  } else {
    for (let t: usize = 0; t < slots; t++)
      set(beliefs, slotBit(bitOfSlot, t), fromLlr(mul(get(samples, t), llrScaleAt(get(levels, t)))));
  }
  believePadding(beliefs, bitOfSlot);
}
