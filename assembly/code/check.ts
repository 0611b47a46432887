// Ends a round. Reads the message off the decided codeword, as u = x·F^⊗n unless the code is systematic, tests its CRC and
// counts its errors. With R₀ it also makes the test of arXiv:1911.08763: the codeword must equal the signs of L₀·R₀.
// A bit of which neither knows anything is a guess, and any guess that makes a codeword would pass that test.
import { variableNode, isOne, neutral } from 'arithmetic';
import { OUTCOME_BIT_ERRORS, OUTCOME_PASSED, UNUSED } from 'constants';
import { countOnes, maskWord, transform } from '../common/bits';
import { crcFailures } from '../common/crc';
import { precode } from '../common/precoder';
import { blocks, wordCount } from '../common/shape';
import { get, LANES, set } from '../common/simd';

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
  informationMask: usize,
  precoderMasks: usize,
  precoderMasksEnd: usize,
  systematic: bool,
  refusesGuesses: bool,
): void {
  let failures = i32x4.splat(0);
  for (let w: usize = 0; w < blocks * wordCount; w++) {
    let word = get(decided, w);
    if (extrinsic != UNUSED) {
      let hard = i32x4.splat(0);
      for (let i = 32 * w + 32; i-- > 32 * w;)
        hard = i32x4.sub(i32x4.shl(hard, 1), isOne(variableNode(get(intrinsic, i), get(extrinsic, i))));
      failures = v128.or(failures, v128.xor(hard, word));
      word = hard;
    }
    set(message, w, word);
  }
  for (let i: usize = 0; refusesGuesses && extrinsic != UNUSED && i < 32 * blocks * wordCount; i++) {
    const isGuess = v128.and(f32x4.eq(get(intrinsic, i), neutral()), f32x4.eq(get(extrinsic, i), neutral()));
    failures = v128.or(failures, isGuess);
  }
  for (let at: usize = 0; at < blocks * wordCount * LANES; at += wordCount * LANES) {
    if (!systematic) transform(decided + at, message + at);
    precode(message + at, precoderMasks, precoderMasksEnd, informationMask, true);
    failures = v128.or(failures, crcFailures(message + at, crcRows, crcRowsEnd));
  }
  let errors = i32x4.splat(0);
  for (let w: usize = 0; sentMessage != UNUSED && w < blocks * wordCount; w++) {
    const wrong = v128.and(v128.xor(get(message, w), get(sentMessage, w)), maskWord(payloadMask, w));
    errors = i32x4.add(errors, countOnes(wrong));
  }
  set(outcome, OUTCOME_BIT_ERRORS, errors);
  set(outcome, OUTCOME_PASSED, i32x4.neg(i32x4.eq(failures, i32x4.splat(0))));
}
