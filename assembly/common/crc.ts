// The CRC as parity checks. src/code/packed-bits.ts describes the rows of its table.
import { ROW_CONSTANT } from 'constants';
import { countOnes, maskWord } from './bits';
import { wordCount } from './shape';
import { get } from './simd';

export function rowBytes(): usize {
  return 4 * (wordCount + 1);
}

export function rowParity(row: usize, words: usize): v128 {
  let sum = i32x4.splat(load<u32>(row) & ROW_CONSTANT);
  for (let w: usize = 0; w < wordCount; w++) sum = v128.xor(sum, v128.and(get(words, w), maskWord(row, w + 1)));
  return v128.and(countOnes(sum), i32x4.splat(1));
}

/** Not zero in the lanes whose CRC fails. */
export function crcFailures(words: usize, crcRows: usize, crcRowsEnd: usize): v128 {
  let failures = i32x4.splat(0);
  for (let row = crcRows; row < crcRowsEnd; row += rowBytes()) failures = v128.or(failures, rowParity(row, words));
  return failures;
}
