import { parityRules } from './message-layout.js';
import type { PolarCode } from './polar-code.js';
import { paddedLength, WORD_BITS } from './schedule.js';

export function wordCount(n: number): number {
  return paddedLength(n) / WORD_BITS;
}

/** Sets bit `positions[i]` of the words at `base`, `base + stride`, … to `bits[i]`. The words must start at 0. */
export function packBits(
  bits: Uint8Array,
  positions: ArrayLike<number>,
  words: Uint32Array,
  base: number,
  stride: number,
): void {
  for (let i = 0; i < bits.length; i++) words[base + (positions[i] >>> 5) * stride] |= bits[i] << (positions[i] & 31);
}

/** The inverse of {@link packBits}: fills `bits`. */
export function unpackBits(
  bits: Uint8Array,
  positions: ArrayLike<number>,
  words: Uint32Array,
  base: number,
  stride: number,
): void {
  for (let i = 0; i < bits.length; i++)
    bits[i] = (words[base + (positions[i] >>> 5) * stride] >>> (positions[i] & 31)) & 1;
}

export function maskOf(n: number, positions: readonly number[]): Uint32Array {
  const mask = new Uint32Array(wordCount(n));
  packBits(new Uint8Array(positions.length).fill(1), positions, mask, 0, 1);
  return mask;
}

/** The highest bit of a row's first word. Positions are far below it. */
const ROW_CONSTANT = 2 ** 31;

/**
 * The CRC and 5G's parity-check bits as checks on packed words. Each row is the position of one check bit, plus
 * {@link ROW_CONSTANT} if it is inverted, then a mask of that bit and the bits that it depends on.
 */
export function crcParityRows(code: PolarCode): Uint32Array {
  const rows = parityRules(code).flatMap(({ position, covered, constant }) => [
    position + constant * ROW_CONSTANT,
    ...maskOf(code.n, [...covered, position]),
  ]);
  return Uint32Array.from(rows);
}

export const KERNEL_CONSTANTS = { u32: { ROW_CONSTANT } };
