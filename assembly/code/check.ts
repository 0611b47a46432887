import { both, isOne } from 'arithmetic';
import { OUTCOME_BIT_ERRORS, OUTCOME_PASSED, UNUSED } from 'constants';
import { countOnes, maskWord, transform } from '../common/bits';
import { crcFailures } from '../common/crc';
import { wordCount } from '../common/shape';
import { get, set } from '../common/simd';

/** Reads off the message, checks it and counts its errors. With R₀, the codeword must also equal the posterior's signs. */
export function check(
  decided: usize,
  intrinsic: usize,
  extrinsic: usize,
  sentMessage: usize,
  message: usize,
  outcome: usize,
  crcRows: usize,
  crcRowsEnd: usize,
  payloadMask: usize,
  systematic: bool,
): void {
  let mismatch = i32x4.splat(0);
  for (let w: usize = 0; w < wordCount; w++) {
    let word = get(decided, w);
    if (extrinsic != UNUSED) {
      let hard = i32x4.splat(0);
      for (let i = 32 * w + 32; i-- > 32 * w;)
        hard = i32x4.sub(i32x4.shl(hard, 1), isOne(both(get(intrinsic, i), get(extrinsic, i))));
      mismatch = v128.or(mismatch, v128.xor(hard, word));
      word = hard;
    }
    set(message, w, word);
  }
  if (!systematic) transform(decided, message);
  let errors = i32x4.splat(0);
  for (let w: usize = 0; sentMessage != UNUSED && w < wordCount; w++) {
    const wrong = v128.and(v128.xor(get(message, w), get(sentMessage, w)), maskWord(payloadMask, w));
    errors = i32x4.add(errors, countOnes(wrong));
  }
  const failures = v128.or(mismatch, crcFailures(message, crcRows, crcRowsEnd));
  set(outcome, OUTCOME_BIT_ERRORS, errors);
  set(outcome, OUTCOME_PASSED, i32x4.neg(i32x4.eq(failures, i32x4.splat(0))));
}
