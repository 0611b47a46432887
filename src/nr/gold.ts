export const MAX_GOLD_SEED = 2 ** 31 - 1;
const DISCARDED_BITS = 1600;

/** Bits `offset` to `offset + length` of the Gold sequence of TS 38.211, section 5.2.1. */
export function goldSequence(cInit: number, length: number, offset = 0): Uint8Array {
  const bits = new Uint8Array(length);
  let [first, second] = [1, cInit];
  for (let i = -DISCARDED_BITS - offset; i < length; i++) {
    if (i >= 0) bits[i] = (first ^ second) & 1;
    first = (first >>> 1) | (((first ^ (first >>> 3)) & 1) << 30);
    second = (second >>> 1) | (((second ^ (second >>> 1) ^ (second >>> 2) ^ (second >>> 3)) & 1) << 30);
  }
  return bits;
}
