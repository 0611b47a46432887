// Successive cancellation on four frames, by SCAN's schedule.
import { both, flipped, parity } from 'arithmetic';
import { STEP_LEFT, STEP_RIGHT, STEP_UP } from 'constants';
import { bitMask, clearBits } from '../common/bits';
import { get, LANES, set } from '../common/simd';
import {
  combineBits,
  decideFree,
  STEP_BYTES,
  stepKind,
  stepPosition,
  stepSize,
  stepSource,
  stepTarget,
} from '../common/steps';

export function sc(group: usize, decided: usize, steps: usize, stepsEnd: usize): void {
  clearBits(decided);
  for (let step = steps; step < stepsEnd; step += STEP_BYTES) {
    const kind = stepKind(step);
    const size = stepSize(step);
    const position = stepPosition(step);
    const source = group + stepSource(step) * LANES;
    const target = group + stepTarget(step) * LANES;
    if (kind == STEP_LEFT) {
      for (let i: usize = 0; i < size; i++) set(target, i, parity(get(source, i), get(source, size + i)));
    } else if (kind == STEP_RIGHT) {
      for (let i: usize = 0; i < size; i++) {
        set(target, i, both(flipped(get(source, i), bitMask(decided, position + i)), get(source, size + i)));
      }
    } else if (kind == STEP_UP) {
      combineBits(size, position, decided);
    } else {
      decideFree(source, size, position, decided);
    }
  }
}
