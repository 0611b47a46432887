// SCAN and SC on four frames, by the schedule of src/code/schedule.ts.
import { bitMask } from './bits';
import { both, certain, flipped, isOne, neutral, parity, toRatio } from './rule';
import {
  CERTAIN_OPERAND,
  decidedWords,
  length,
  n,
  NEUTRAL_OPERAND,
  STEP_BYTES,
  STEP_LEFT,
  STEP_RIGHT,
  STEP_UP,
  stepKind,
  stepLeft,
  stepPosition,
  stepRight,
  stepSize,
  stepSource,
  stepTarget,
  wordCount,
} from './setup';
import { add, atMost, div, get, LANES, set, one } from './simd';

function decideFree(beliefs: usize, size: usize, position: usize, words: usize): void {
  const chunk = min<usize>(size, 32);
  for (let start: usize = 0; start < size; start += chunk) {
    let bits = i32x4.splat(0);
    for (let i = start + chunk; i-- > start;) bits = i32x4.sub(i32x4.shl(bits, 1), isOne(get(beliefs, i)));
    const w = (position + start) >> 5;
    set(words, w, v128.or(get(words, w), i32x4.shl(bits, <i32>position)));
  }
}

/** Adds the right child's bits to the left child's. */
function combineBits(half: usize, position: usize, words: usize): void {
  const first = position >> 5;
  if (half < 32) {
    const word = get(words, first);
    const leftHalf = i32x4.splat(((1 << (<i32>half)) - 1) << (<i32>position));
    set(words, first, v128.xor(word, v128.and(i32x4.shr_u(word, <i32>half), leftHalf)));
    return;
  }
  for (let w = first; w < first + half / 32; w++) set(words, w, v128.xor(get(words, w), get(words, w + half / 32)));
}

function clearWords(words: usize): void {
  for (let w: usize = 0; w < wordCount; w++) set(words, w, i32x4.splat(0));
}

function operand(group: usize, address: i32, at: usize): v128 {
  if (address >= 0) return v128.load(group + <usize>address * LANES + at);
  return address == NEUTRAL_OPERAND ? neutral() : certain();
}

export function scan(group: usize, firstStep: usize, endStep: usize): void {
  const words = decidedWords(group);
  clearWords(words);
  for (let step = firstStep; step < endStep; step += STEP_BYTES) {
    const kind = stepKind(step);
    const span = stepSize(step) * LANES;
    const a = group + stepSource(step) * LANES;
    const b = a + span;
    const target = group + stepTarget(step) * LANES;
    const left = stepLeft(step);
    const right = stepRight(step);
    if (kind == STEP_LEFT && right == NEUTRAL_OPERAND) {
      for (let at: usize = 0; at < span; at += LANES)
        v128.store(target + at, parity(v128.load(a + at), v128.load(b + at)));
    } else if (kind == STEP_LEFT) {
      for (let at: usize = 0; at < span; at += LANES) {
        v128.store(target + at, parity(v128.load(a + at), both(v128.load(b + at), operand(group, right, at))));
      }
    } else if (kind == STEP_RIGHT && left == CERTAIN_OPERAND) {
      for (let at: usize = 0; at < span; at += LANES)
        v128.store(target + at, both(v128.load(a + at), v128.load(b + at)));
    } else if (kind == STEP_RIGHT) {
      for (let at: usize = 0; at < span; at += LANES) {
        v128.store(target + at, both(parity(v128.load(a + at), operand(group, left, at)), v128.load(b + at)));
      }
    } else if (kind == STEP_UP) {
      for (let at: usize = 0; left == CERTAIN_OPERAND && at < span; at += LANES) {
        const fromRight = operand(group, right, at);
        v128.store(target + at, both(v128.load(b + at), fromRight));
        v128.store(target + span + at, both(v128.load(a + at), fromRight));
      }
      for (let at: usize = 0; left != CERTAIN_OPERAND && at < span; at += LANES) {
        const fromLeft = operand(group, left, at);
        const fromRight = operand(group, right, at);
        v128.store(target + at, parity(fromLeft, both(v128.load(b + at), fromRight)));
        v128.store(target + span + at, both(parity(v128.load(a + at), fromLeft), fromRight));
      }
      combineBits(stepSize(step), stepPosition(step), words);
    } else {
      decideFree(a, stepSize(step), stepPosition(step), words);
    }
  }
}

export function successiveCancellation(group: usize, firstStep: usize, endStep: usize): void {
  const words = decidedWords(group);
  clearWords(words);
  for (let step = firstStep; step < endStep; step += STEP_BYTES) {
    const kind = stepKind(step);
    const size = stepSize(step);
    const position = stepPosition(step);
    const source = group + stepSource(step) * LANES;
    const target = group + stepTarget(step) * LANES;
    if (kind == STEP_LEFT) {
      for (let i: usize = 0; i < size; i++) set(target, i, parity(get(source, i), get(source, size + i)));
    } else if (kind == STEP_RIGHT) {
      for (let i: usize = 0; i < size; i++) {
        set(target, i, both(flipped(get(source, i), bitMask(words, position + i)), get(source, size + i)));
      }
    } else if (kind == STEP_UP) {
      combineBits(size, position, words);
    } else {
      decideFree(source, size, position, words);
    }
  }
}

/** SC that is told every earlier bit of the all-zero word. Replaces L₀ by each bit channel's error probability. */
export function genieErrors(group: usize): void {
  for (let half = length / 2; half > 0; half /= 2) {
    for (let i: usize = 0; i < length; i = (i + half + 1) & ~half) {
      const a = get(group, i);
      const b = get(group, i + half);
      set(group, i, parity(a, b));
      set(group, i + half, both(a, b));
    }
  }
  for (let i: usize = 0; i < n; i++) {
    const ratio = toRatio(get(group, i));
    set(group, i, div(atMost(ratio, one()), add(ratio, one())));
  }
}
