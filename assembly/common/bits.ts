// Packed bits, and the polar transform.
import { wordCount } from './shape';
import { get, set } from './simd';

export function maskWord(mask: usize, word: usize): v128 {
  return v128.load32_splat(mask + word * 4);
}

/** A mask of the lanes in which a packed bit is set. */
export function bitMask(words: usize, position: usize): v128 {
  return i32x4.shr_s(i32x4.shl(get(words, position >> 5), <i32>(31 - (position & 31))), 31);
}

/** Shifts in a 1 in the lanes of `mask`, and a 0 in the others. */
export function withBit(bits: v128, mask: v128): v128 {
  return i32x4.sub(i32x4.add(bits, bits), mask);
}

function butterfly(word: v128, half: i32, lowHalves: i32): v128 {
  return v128.xor(word, v128.and(i32x4.shr_u(word, half), i32x4.splat(lowHalves)));
}

/** to = from·F^⊗n. */
export function transform(from: usize, to: usize): void {
  for (let w: usize = 0; w < wordCount; w++) {
    const nibbles = butterfly(butterfly(get(from, w), 1, 0x55555555), 2, 0x33333333);
    set(to, w, butterfly(butterfly(butterfly(nibbles, 4, 0x0f0f0f0f), 8, 0x00ff00ff), 16, 0xffff));
  }
  for (let half: usize = 1; half < wordCount; half *= 2) {
    for (let w: usize = 0; w < wordCount; w = (w + half + 1) & ~half)
      set(to, w, v128.xor(get(to, w), get(to, w + half)));
  }
}

export function countOnes(word: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(word)));
}

export function clearBits(words: usize): void {
  for (let w: usize = 0; w < wordCount; w++) set(words, w, i32x4.splat(0));
}
