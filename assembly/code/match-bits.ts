import { maskWord } from '../common/bits';
import { blocks, wordCount } from '../common/shape';
import { get, set } from '../common/simd';

/** Copies the code bits into each turn of src/stages/code/rate-matching.ts, and scrambles them. Spare slots carry 0. */
export function matchBits(codeBits: usize, slotBits: usize, flips: usize, flipsEnd: usize, turns: usize): void {
  const turnWords = blocks * wordCount;
  for (let w: usize = 0; w < (flipsEnd - flips) / 4; w++) {
    const bits = w < turns * turnWords ? get(codeBits, w & (turnWords - 1)) : i32x4.splat(0);
    set(slotBits, w, v128.xor(bits, maskWord(flips, w)));
  }
}
