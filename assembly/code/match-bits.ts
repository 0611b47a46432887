// Rate matching, as in 3GPP TS 38.212, 5.4.1: copies the code bits to the bits sent, and scrambles them. A turn is one
// pass over the codeword; see src/code/stages/rate-matching.ts. Spare slots carry 0.
import { maskWord } from '../common/bits';
import { blocks, wordCount } from '../common/shape';
import { get, set } from '../common/simd';

export function matchBits(codeBits: usize, slotBits: usize, flips: usize, flipsEnd: usize, turns: usize): void {
  const turnWords = blocks * wordCount;
  for (let w: usize = 0; w < (flipsEnd - flips) / 4; w++) {
    const bits = w < turns * turnWords ? get(codeBits, w & (turnWords - 1)) : i32x4.splat(0);
    set(slotBits, w, v128.xor(bits, maskWord(flips, w)));
  }
}
