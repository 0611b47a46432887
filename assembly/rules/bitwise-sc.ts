// Successive cancellation on four frames, one bit at a time. It can record how sure each decision is, or invert one.
import { variableNode, flipped, isOne, checkNode, toLlr } from 'arithmetic';
import { UNUSED } from 'constants';
import { bitMask, clearBits } from '../common/bits';
import { addedBit, clearHistory, remember } from '../common/precoder';
import { length } from '../common/shape';
import { get, LANES, set } from '../common/simd';
import { combineBits } from '../common/steps';

/** Goes to the child of `half` leaves that holds `leaf`. */
function descend(source: usize, target: usize, half: usize, leaf: usize, decided: usize): void {
  if (leaf & half) {
    const first = leaf & ~(2 * half - 1);
    for (let i: usize = 0; i < half; i++)
      set(target, i, variableNode(flipped(get(source, i), bitMask(decided, first + i)), get(source, half + i)));
  } else {
    for (let i: usize = 0; i < half; i++) set(target, i, checkNode(get(source, i), get(source, half + i)));
  }
}

/** Completes the nodes above `leaf` whose halves are below `top`. */
function ascend(leaf: usize, top: usize, decided: usize): void {
  for (let half: usize = 1; half < top; half *= 2) if (leaf & half) combineBits(half, leaf & ~(2 * half - 1), decided);
}

export function bitwiseSc(
  intrinsic: usize,
  decided: usize,
  levels: usize,
  margins: usize,
  flip: usize,
  leaves: usize,
  leavesEnd: usize,
  informationMask: usize,
  precoderMasks: usize,
  IS_PRECODED: bool,
): void {
  clearBits(decided);
  clearHistory();
  if (margins != UNUSED) set(flip, 0, i32x4.splat(UNUSED));
  const inverted = flip == UNUSED ? i32x4.splat(UNUSED) : get(flip, 0);
  let last: usize = 0;
  for (let at = leaves; at < leavesEnd; at += 4) {
    const leaf = <usize>load<u32>(at);
    const top = at == leaves ? length / 2 : (<usize>1) << (31 - clz(leaf ^ last));
    ascend(last, top, decided);
    for (let half = top; half > 0; half /= 2)
      descend(2 * half == length ? intrinsic : levels + 2 * half * LANES, levels + half * LANES, half, leaf, decided);
    let bit = IS_PRECODED ? addedBit(precoderMasks + 8 * leaf) : i32x4.splat(0);
    if ((load<u32>(informationMask + 4 * (leaf >> 5)) >> (<u32>leaf)) & 1) {
      const belief = get(levels, 1);
      const own = i32x4.shr_u(v128.xor(isOne(belief), i32x4.eq(inverted, i32x4.splat(<i32>leaf))), 31);
      if (margins != UNUSED) set(margins, leaf, f32x4.abs(toLlr(belief)));
      if (IS_PRECODED) remember(v128.xor(own, bit));
      bit = own;
    }
    set(decided, leaf >> 5, v128.or(get(decided, leaf >> 5), i32x4.shl(bit, <i32>leaf)));
    last = leaf;
  }
  ascend(last, length, decided);
}
