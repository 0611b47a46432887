// Reads the schedule of src/decoders/blocks.ts, and does the steps that SC and SCAN share.

/** The fields are those of `StepField`, in its order. */
@unmanaged
export class Step {
  kind: u32;
  size: usize;
  source: usize;
  target: usize;
  left: i32;
  right: i32;
  position: usize;
}

export const STEP_BYTES: usize = 4 * STEP_FIELDS;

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
