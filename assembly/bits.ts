// Packed bits: the encoder, the CRC and the check that ends each round.
import { draw, drawn, MESSAGE_STREAM } from './random';
import { both, isOne } from './rule';
import {
  codewordWords,
  crcRows,
  crcRowsEnd,
  decidedWords,
  extrinsic,
  informationMask,
  messageWords,
  payloadMask,
  sentWords,
  systematic,
  wordCount,
} from './setup';
import { get, LANES, set } from './simd';

/** The last check's wrong payload bits, one count a lane. */
export const bitErrors = memory.data(16, 16);

function maskWord(mask: usize, word: usize): v128 {
  return v128.load32_splat(mask + word * 4);
}

/** A mask of the lanes in which a packed bit is set. */
export function bitMask(words: usize, position: usize): v128 {
  return i32x4.shr_s(i32x4.shl(get(words, position >> 5), <i32>(31 - (position & 31))), 31);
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

function countOnes(word: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(word)));
}

function rowParity(row: usize, words: usize): v128 {
  let sum = i32x4.splat(0);
  for (let w: usize = 0; w < wordCount; w++) sum = v128.xor(sum, v128.and(get(words, w), maskWord(row, w + 1)));
  return v128.and(countOnes(sum), i32x4.splat(1));
}

/** Not zero in the lanes whose CRC fails. */
export function crcFailures(words: usize): v128 {
  let failures = i32x4.splat(0);
  for (let row = crcRows; row < crcRowsEnd; row += 4 * (wordCount + 1))
    failures = v128.or(failures, rowParity(row, words));
  return failures;
}

export function drawMessage(group: usize): void {
  for (let w: usize = 0; w < wordCount; w++) {
    if (w % 4 == 0) draw(w / 4, MESSAGE_STREAM);
    set(sentWords(group), w, v128.and(get(drawn, w % 4), maskWord(payloadMask, w)));
  }
}

/** Appends the CRC to the sent message and encodes it; see src/code/encoder.ts for the systematic loop. */
export function encode(group: usize): void {
  const sent = sentWords(group);
  const codeword = codewordWords(group);
  for (let row = crcRows; row < crcRowsEnd; row += 4 * (wordCount + 1)) {
    const position = load<i32>(row);
    set(sent, position >> 5, v128.or(get(sent, position >> 5), i32x4.shl(rowParity(row, sent), position)));
  }
  const u = decidedWords(group);
  memory.copy(u, sent, wordCount * LANES);
  let anyWrong: v128;
  do {
    transform(u, codeword);
    anyWrong = i32x4.splat(0);
    for (let w: usize = 0; systematic && w < wordCount; w++) {
      const wrong = v128.and(v128.xor(get(codeword, w), get(sent, w)), maskWord(informationMask, w));
      set(u, w, v128.xor(get(u, w), wrong));
      anyWrong = v128.or(anyWrong, wrong);
    }
  } while (v128.any_true(anyWrong));
}

/** Reads off the message, counts its errors, and returns a bit for each lane that passed. */
export function check(group: usize, isScan: bool): i32 {
  const decided = decidedWords(group);
  const message = messageWords(group);
  const ratios = extrinsic(group);
  let mismatch = i32x4.splat(0);
  for (let w: usize = 0; w < wordCount; w++) {
    let word = get(decided, w);
    if (isScan) {
      let hard = i32x4.splat(0);
      for (let i = 32 * w + 32; i-- > 32 * w;)
        hard = i32x4.sub(i32x4.shl(hard, 1), isOne(both(get(group, i), get(ratios, i))));
      mismatch = v128.or(mismatch, v128.xor(hard, word));
      word = hard;
    }
    set(message, w, word);
  }
  if (!systematic) transform(decided, message);
  let errors = i32x4.splat(0);
  for (let w: usize = 0; w < wordCount; w++) {
    const wrong = v128.and(v128.xor(get(message, w), get(sentWords(group), w)), maskWord(payloadMask, w));
    errors = i32x4.add(errors, countOnes(wrong));
  }
  v128.store(bitErrors, errors);
  return i32x4.bitmask(i32x4.eq(v128.or(mismatch, crcFailures(message)), i32x4.splat(0)));
}
