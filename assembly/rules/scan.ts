// One SCAN iteration on four frames, by the schedule of src/code/schedule.ts. Going down is the paper's (7), and going
// up its (8). Steps whose operand is a constant have loops of their own.
import { variableNode, certain, neutral, checkNode, SHORT_DROPPED } from 'arithmetic';
import { CERTAIN_OPERAND, NEUTRAL_OPERAND, STEP_LEFT, STEP_RIGHT, STEP_UP } from 'constants';
import { clearBits } from '../common/bits';
import { get, LANES, set } from '../common/simd';
import {
  combineBits,
  decideFree,
  STEP_BYTES,
  stepKind,
  stepLeft,
  stepPosition,
  stepRight,
  stepSize,
  stepSource,
  stepTarget,
} from '../common/steps';

function operand(group: usize, address: i32, at: usize): v128 {
  if (address >= 0) return v128.load(group + <usize>address * LANES + at);
  return address == NEUTRAL_OPERAND ? neutral() : certain();
}

/** Rounds the kept messages to 16 bits, as the GPU stores them. That gains a CPU nothing but the GPU's results. */
function shorten(kept: usize, count: usize): void {
  const half = i32x4.splat(1 << (SHORT_DROPPED - 1));
  const mask = i32x4.splat(-1 << SHORT_DROPPED);
  for (let i: usize = 0; i < count; i++) set(kept, i, v128.and(i32x4.add(get(kept, i), half), mask));
}

export function scan(
  group: usize,
  decided: usize,
  kept: usize,
  keptValues: usize,
  steps: usize,
  stepsEnd: usize,
  IS_FIRST: bool,
  IS_SHORT: bool,
): void {
  if (IS_SHORT && !IS_FIRST) shorten(kept, keptValues);
  clearBits(decided);
  for (let step = steps; step < stepsEnd; step += STEP_BYTES) {
    const kind = stepKind(step);
    const span = stepSize(step) * LANES;
    const a = group + stepSource(step) * LANES;
    const b = a + span;
    const target = group + stepTarget(step) * LANES;
    const left = stepLeft(step);
    const right = stepRight(step);
    if (kind == STEP_LEFT && right == NEUTRAL_OPERAND) {
      for (let at: usize = 0; at < span; at += LANES)
        v128.store(target + at, checkNode(v128.load(a + at), v128.load(b + at)));
    } else if (kind == STEP_LEFT) {
      for (let at: usize = 0; at < span; at += LANES) {
        v128.store(
          target + at,
          checkNode(v128.load(a + at), variableNode(v128.load(b + at), operand(group, right, at))),
        );
      }
    } else if (kind == STEP_RIGHT && left == CERTAIN_OPERAND) {
      for (let at: usize = 0; at < span; at += LANES)
        v128.store(target + at, variableNode(v128.load(a + at), v128.load(b + at)));
    } else if (kind == STEP_RIGHT) {
      for (let at: usize = 0; at < span; at += LANES) {
        v128.store(
          target + at,
          variableNode(checkNode(v128.load(a + at), operand(group, left, at)), v128.load(b + at)),
        );
      }
    } else if (kind == STEP_UP) {
      for (let at: usize = 0; left == CERTAIN_OPERAND && at < span; at += LANES) {
        const fromRight = operand(group, right, at);
        v128.store(target + at, variableNode(v128.load(b + at), fromRight));
        v128.store(target + span + at, variableNode(v128.load(a + at), fromRight));
      }
      for (let at: usize = 0; left != CERTAIN_OPERAND && at < span; at += LANES) {
        const fromLeft = operand(group, left, at);
        const fromRight = operand(group, right, at);
        v128.store(target + at, checkNode(fromLeft, variableNode(v128.load(b + at), fromRight)));
        v128.store(target + span + at, variableNode(checkNode(v128.load(a + at), fromLeft), fromRight));
      }
      combineBits(stepSize(step), stepPosition(step), decided);
    } else {
      decideFree(a, stepSize(step), stepPosition(step), decided);
    }
  }
}
