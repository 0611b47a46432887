import { fromLlr } from 'arithmetic';
import { UNUSED } from 'constants';
import { believePadding, llrScaleAt, slotBit } from '../common/beliefs';
import { symbols } from '../common/shape';
import { get, mul, set, splat } from '../common/simd';

export function demap(
  samples: usize,
  levels: usize,
  beliefs: usize,
  bitOfSlot: usize,
  areLlrs: bool,
  llrScale: f32,
): void {
  if (levels == UNUSED) {
    const scale = splat(areLlrs ? 1 : llrScale);
    for (let t: usize = 0; t < symbols; t++) set(beliefs, slotBit(bitOfSlot, t), fromLlr(mul(get(samples, t), scale)));
  } else {
    for (let t: usize = 0; t < symbols; t++)
      set(beliefs, slotBit(bitOfSlot, t), fromLlr(mul(get(samples, t), llrScaleAt(get(levels, t)))));
  }
  believePadding(beliefs, bitOfSlot);
}
