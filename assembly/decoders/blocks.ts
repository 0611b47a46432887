// Reads the schedule of src/code/schedule.ts, and does the steps that SC and SCAN share.

export const STEP_BYTES: usize = 4 * STEP_FIELDS;

export function stepKind(step: usize): u32 {
  return load<u32>(step, 4 * FIELD_KIND);
}
export function stepSize(step: usize): usize {
  return load<u32>(step, 4 * FIELD_SIZE);
}
export function stepSource(step: usize): usize {
  return load<u32>(step, 4 * FIELD_SOURCE);
}
export function stepTarget(step: usize): usize {
  return load<u32>(step, 4 * FIELD_TARGET);
}
export function stepLeft(step: usize): i32 {
  return load<i32>(step, 4 * FIELD_LEFT);
}
export function stepRight(step: usize): i32 {
  return load<i32>(step, 4 * FIELD_RIGHT);
}
export function stepPosition(step: usize): usize {
  return load<u32>(step, 4 * FIELD_POSITION);
}

export function decideRateOne(beliefs: usize, size: usize, position: usize, words: usize): void {
  const chunk = min<usize>(size, 32);
  for (let start: usize = 0; start < size; start += chunk) {
    let bits = i32x4.splat(0);
    for (let i = start + chunk; i-- > start;) bits = i32x4.sub(i32x4.shl(bits, 1), isOne(get(beliefs, i)));
    const w = (position + start) >> 5;
    set(words, w, v128.or(get(words, w), i32x4.shl(bits, <i32>position)));
  }
}

/** Adds the right child's bits to the left child's. */
export function combineBits(half: usize, position: usize, words: usize): void {
  const first = position >> 5;
  if (half < 32) {
    const word = get(words, first);
    const leftHalf = i32x4.splat(((1 << (<i32>half)) - 1) << (<i32>position));
    set(words, first, v128.xor(word, v128.and(i32x4.shr_u(word, <i32>half), leftHalf)));
    return;
  }
  for (let w = first; w < first + half / 32; w++) set(words, w, v128.xor(get(words, w), get(words, w + half / 32)));
}
