// The interleavers of 3GPP TS 38.212, whose tables these are. Each function gives, for every output, its input.

/** Table 5.3.1.1-1. */
const INPUT_PATTERN = [
  0, 2, 4, 7, 9, 14, 19, 20, 24, 25, 26, 28, 31, 34, 42, 45, 49, 50, 51, 53, 54, 56, 58, 59, 61, 62, 65, 66, 67, 69, 70,
  71, 72, 76, 77, 81, 82, 83, 87, 88, 89, 91, 93, 95, 98, 101, 104, 106, 108, 110, 111, 113, 115, 118, 119, 120, 122,
  123, 126, 127, 129, 132, 134, 138, 139, 140, 1, 3, 5, 8, 10, 15, 21, 27, 29, 32, 35, 43, 46, 52, 55, 57, 60, 63, 68,
  73, 78, 84, 90, 92, 94, 96, 99, 102, 105, 107, 109, 112, 114, 116, 121, 124, 128, 130, 133, 135, 141, 6, 11, 16, 22,
  30, 33, 36, 44, 47, 64, 74, 79, 85, 97, 100, 103, 117, 125, 131, 136, 142, 12, 17, 23, 37, 48, 75, 80, 86, 137, 143,
  13, 18, 38, 144, 39, 145, 40, 146, 41, 147, 148, 149, 150, 151, 152, 153, 154, 155, 156, 157, 158, 159, 160, 161, 162,
  163,
];

/** Table 5.4.1.1-1. */
const SUB_BLOCK_PATTERN = [
  0, 1, 2, 4, 3, 5, 6, 7, 8, 16, 9, 17, 10, 18, 11, 19, 12, 20, 13, 21, 14, 22, 15, 23, 24, 25, 26, 28, 27, 29, 30, 31,
];

/** Table 7.1.1-1. Unlike the others, it gives the place that each bit goes to. */
export const PBCH_PAYLOAD_PATTERN: readonly number[] = [
  16, 23, 18, 17, 8, 30, 10, 6, 24, 7, 0, 5, 3, 2, 1, 4, 9, 11, 12, 13, 14, 15, 19, 20, 21, 22, 25, 26, 27, 28, 29, 31,
];

export const MAX_INTERLEAVED_BITS = INPUT_PATTERN.length;
export const SUB_BLOCKS = SUB_BLOCK_PATTERN.length;

/** Section 5.3.1.1, which spreads the CRC among the payload. */
export function inputInterleaver(bits: number): number[] {
  const unused = MAX_INTERLEAVED_BITS - bits;
  return INPUT_PATTERN.filter((index) => index >= unused).map((index) => index - unused);
}

/** Section 5.4.1.1. */
export function subBlockInterleaver(n: number): number[] {
  const size = n / SUB_BLOCKS;
  return Array.from({ length: n }, (_, i) => SUB_BLOCK_PATTERN[Math.floor(i / size)] * size + (i % size));
}

/** Section 5.4.1.3: written into a triangle by rows, and read by columns. */
export function channelInterleaver(bits: number): number[] {
  let side = 0;
  while ((side * (side + 1)) / 2 < bits) side++;
  const inputs: number[] = [];
  for (let column = 0; column < side; column++) {
    for (let row = 0, input = column; row < side - column && input < bits; input += side - row++) inputs.push(input);
  }
  return inputs;
}
