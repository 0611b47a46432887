// Successive cancellation (SC; Arıkan, 2009) on four frames. A node with the beliefs (a, b) sends its left child f(a, b), and
// its right child g(±a, b), with the signs of the left child's bits; f is the check node and g the variable node.
//
// It follows SCAN's schedule down to blocks of 32 leaves. Within those, rate-0 and rate-1 nodes need no descent (Alamdar-Yazdi
// and Kschischang, 2011), and nodes of eight leaves stay in registers. A function that decodes a node returns its bits, packed.
import { variableNode, flipped, isOne, checkNode } from 'arithmetic';
import { CERTAIN_OPERAND, STEP_RATE_ONE, STEP_LEFT, STEP_RIGHT, STEP_UP } from 'constants';
import { clearBits, withBit } from '../common/bits';
import { addedBit, clearHistory, remember } from '../common/precoder';
import { get, LANES, set } from '../common/simd';
import {
  combineBits,
  STEP_BYTES,
  stepKind,
  stepLeft,
  stepPosition,
  stepSize,
  stepSource,
  stepTarget,
} from '../common/steps';

/** The beliefs of the nodes within a block. Those of each size start at that position. */
const blockBeliefs = memory.data(32 * 16, 16);

function maskOfBit(bits: v128, index: i32): v128 {
  return i32x4.shr_s(i32x4.shl(bits, 31 - index), 31);
}

function joinBits(left: v128, right: v128, half: i32): v128 {
  return v128.or(v128.xor(left, right), i32x4.shl(right, half));
}

function signsOf(beliefs: usize, count: usize): v128 {
  let bits = i32x4.splat(0);
  for (let at = beliefs + count * LANES; at > beliefs; at -= 2 * LANES)
    bits = withBit(withBit(bits, isOne(v128.load(at - LANES))), isOne(v128.load(at - 2 * LANES)));
  return bits;
}

/** Like the next, it takes an even number of positions. */
function goLeft(a: usize, b: usize, target: usize, count: usize): void {
  for (let at: usize = 0; at < count * LANES; at += 2 * LANES) {
    v128.store(target + at, checkNode(v128.load(a + at), v128.load(b + at)));
    v128.store(target + at, checkNode(v128.load(a + at, LANES), v128.load(b + at, LANES)), LANES);
  }
}

/** The left child's bits are the highest `count` of `bits`. */
function goRight(a: usize, b: usize, target: usize, count: usize, bits: v128): void {
  for (let at = count * LANES; at > 0; bits = i32x4.shl(bits, 2)) {
    at -= 2 * LANES;
    const upper = flipped(v128.load(a + at, LANES), i32x4.shr_s(bits, 31));
    v128.store(target + at, variableNode(upper, v128.load(b + at, LANES)), LANES);
    v128.store(target + at, variableNode(flipped(v128.load(a + at), maskOfBit(bits, 30)), v128.load(b + at)));
  }
}

function passFrozen(a: usize, b: usize, target: usize, count: usize): void {
  for (let at: usize = 0; at < count * LANES; at += LANES)
    v128.store(target + at, variableNode(v128.load(a + at), v128.load(b + at)));
}

/** `free` has a bit for each leaf that is not frozen. */
function sc2(a: v128, b: v128, free: i32): v128 {
  if (free == 3) return withBit(i32x4.neg(isOne(b)), isOne(a));
  if (free == 2) return i32x4.shr_u(isOne(variableNode(a, b)), 30);
  return free == 1 ? i32x4.shr_u(isOne(checkNode(a, b)), 31) : i32x4.splat(0);
}

function sc4(a: v128, b: v128, c: v128, d: v128, free: i32): v128 {
  if (free == 15) return withBit(withBit(withBit(i32x4.neg(isOne(d)), isOne(c)), isOne(b)), isOne(a));
  if ((free & 3) == 0)
    return joinBits(i32x4.splat(0), inline.always(sc2(variableNode(a, c), variableNode(b, d), free >> 2)), 2);
  const left = inline.always(sc2(checkNode(a, c), checkNode(b, d), free & 3));
  const first = variableNode(flipped(a, maskOfBit(left, 0)), c);
  const second = variableNode(flipped(b, maskOfBit(left, 1)), d);
  return joinBits(left, inline.always(sc2(first, second, free >> 2)), 2);
}

function sc8(beliefs: usize, free: i32): v128 {
  let left = i32x4.splat(0);
  if (free & 15) {
    const a = checkNode(get(beliefs, 0), get(beliefs, 4));
    const b = checkNode(get(beliefs, 1), get(beliefs, 5));
    const c = checkNode(get(beliefs, 2), get(beliefs, 6));
    const d = checkNode(get(beliefs, 3), get(beliefs, 7));
    left = inline.always(sc4(a, b, c, d, free & 15));
  }
  const a = variableNode(flipped(get(beliefs, 0), maskOfBit(left, 0)), get(beliefs, 4));
  const b = variableNode(flipped(get(beliefs, 1), maskOfBit(left, 1)), get(beliefs, 5));
  const c = variableNode(flipped(get(beliefs, 2), maskOfBit(left, 2)), get(beliefs, 6));
  const d = variableNode(flipped(get(beliefs, 3), maskOfBit(left, 3)), get(beliefs, 7));
  return joinBits(left, inline.always(sc4(a, b, c, d, free >> 4)), 4);
}

function scNode(beliefs: usize, size: i32, free: u32): v128 {
  if (free == u32.MAX_VALUE >> (32 - size)) return signsOf(beliefs, size);
  if (size == 8) return sc8(beliefs, free);
  const half = size >> 1;
  const upper = beliefs + half * LANES;
  const child = blockBeliefs + half * LANES;
  const leftFree = free & ((1 << half) - 1);
  let left = i32x4.splat(0);
  if (leftFree) {
    goLeft(beliefs, upper, child, half);
    left = scNode(child, half, leftFree);
    goRight(beliefs, upper, child, half, i32x4.shl(left, 32 - half));
  } else {
    passFrozen(beliefs, upper, child, half);
  }
  return joinBits(left, scNode(child, half, free >> half), half);
}

/** One bit of u under a precoder. */
function precodedBit(belief: v128, isFree: u32, masks: usize): v128 {
  const added = inline.always(addedBit(masks));
  if (!isFree) return added;
  const bit = i32x4.shr_u(isOne(belief), 31);
  inline.always(remember(v128.xor(bit, added)));
  return bit;
}

/** Any frozen bit may be 1 here, and any free bit may count later, so it visits every leaf. */
function precodedNode(beliefs: usize, size: i32, free: u32, masks: usize): v128 {
  const half = size >> 1;
  const upper = beliefs + half * LANES;
  if (size == 2) {
    const first = inline.always(precodedBit(checkNode(v128.load(beliefs), v128.load(upper)), free & 1, masks));
    const belief = variableNode(flipped(v128.load(beliefs), i32x4.neg(first)), v128.load(upper));
    return joinBits(first, inline.always(precodedBit(belief, free & 2, masks + 8)), 1);
  }
  const child = blockBeliefs + half * LANES;
  goLeft(beliefs, upper, child, half);
  const left = precodedNode(child, half, free, masks);
  goRight(beliefs, upper, child, half, i32x4.shl(left, 32 - half));
  return joinBits(left, precodedNode(child, half, free >> half, masks + 8 * half), half);
}

export function sc(
  group: usize,
  decided: usize,
  steps: usize,
  stepsEnd: usize,
  informationMask: usize,
  precoderMasks: usize,
  EVERY_LEAF: bool,
): void {
  clearBits(decided);
  clearHistory();
  for (let step = steps; step < stepsEnd; step += STEP_BYTES) {
    const kind = stepKind(step);
    const size = stepSize(step);
    const position = stepPosition(step);
    const words = decided + (position >> 5) * LANES;
    const source = group + stepSource(step) * LANES;
    const upper = source + size * LANES;
    const target = group + stepTarget(step) * LANES;
    if (kind == STEP_LEFT) {
      goLeft(source, upper, target, size);
    } else if (kind == STEP_RIGHT && stepLeft(step) == CERTAIN_OPERAND) {
      passFrozen(source, upper, target, size);
    } else if (kind == STEP_RIGHT) {
      for (let w: usize = 0, at: usize = 0; w < size >> 5; w++, at += 32 * LANES)
        goRight(source + at, upper + at, target + at, 32, get(words, w));
    } else if (kind == STEP_UP) {
      combineBits(size, position, decided);
    } else if (kind == STEP_RATE_ONE) {
      for (let w: usize = 0; w < size >> 5; w++) set(words, w, signsOf(source + 32 * w * LANES, 32));
    } else {
      const free = load<u32>(informationMask + 4 * (position >> 5));
      set(
        words,
        0,
        EVERY_LEAF ? precodedNode(source, 32, free, precoderMasks + 8 * position) : scNode(source, 32, free),
      );
    }
  }
}
