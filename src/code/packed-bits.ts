import { crcStep, parseCrc } from './crc.js';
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

/**
 * The CRC as parity checks on packed words. Each row is the position of one check bit, then a mask of that bit and
 * the payload bits that it depends on. A valid message has even parity under every mask.
 */
export function crcParityRows({ n, k, informationSet, crc: name }: PolarCode): Uint32Array {
  const crc = parseCrc(name);
  const remainders = new Uint32Array(k);
  for (let i = k - 1, register = 0; i >= 0; i--) remainders[i] = register = crcStep(crc, register, i === k - 1 ? 1 : 0);
  const rows = informationSet.slice(k).flatMap((position, j) => {
    const covered = informationSet.filter((_, i) => i < k && (remainders[i] >>> (crc.width - 1 - j)) & 1);
    return [position, ...maskOf(n, [...covered, position])];
  });
  return Uint32Array.from(rows);
}
