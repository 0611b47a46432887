// Appends the CRC to the sent message, applies any precoder, and encodes: x = u·F^⊗n (Arıkan, 2009). A systematic code
// corrects u until x holds the message; src/code/encoder.ts explains that loop.
import { ROW_CONSTANT } from 'constants';
import { maskWord, transform } from '../common/bits';
import { rowBytes, rowParity } from '../common/crc';
import { precode } from '../common/precoder';
import { wordCount } from '../common/shape';
import { get, LANES, set } from '../common/simd';

export function encode(
  sentMessage: usize,
  codeword: usize,
  u: usize,
  crcRows: usize,
  crcRowsEnd: usize,
  informationMask: usize,
  precoderMasks: usize,
  precoderMasksEnd: usize,
  systematic: bool,
): void {
  for (let row = crcRows; row < crcRowsEnd; row += rowBytes()) {
    const position = <i32>(load<u32>(row) & ~ROW_CONSTANT);
    const bit = i32x4.shl(rowParity(row, sentMessage), position);
    set(sentMessage, position >> 5, v128.or(get(sentMessage, position >> 5), bit));
  }
  memory.copy(u, sentMessage, wordCount * LANES);
  precode(u, precoderMasks, precoderMasksEnd, informationMask, false);
  let anyWrong: v128;
  do {
    transform(u, codeword);
    anyWrong = i32x4.splat(0);
    for (let w: usize = 0; systematic && w < wordCount; w++) {
      const wrong = v128.and(v128.xor(get(codeword, w), get(sentMessage, w)), maskWord(informationMask, w));
      set(u, w, v128.xor(get(u, w), wrong));
      anyWrong = v128.or(anyWrong, wrong);
    }
  } while (v128.any_true(anyWrong));
}
