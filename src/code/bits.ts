// Bits, packed or one a byte, and the polar transform.

import { range } from '../link/tools.js';

/** Bits are packed 32 to a word. */
export const WORD_BITS = 32;

/**
 * A shorter code is decoded as the first N bits of a 32-bit code whose other bits are frozen and known to be 0.
 * That changes no message, and spares every kernel its smallest cases.
 */
export const paddedLength = (n: number): number => Math.max(n, WORD_BITS);
export const wordCount = (n: number): number => paddedLength(n) / WORD_BITS;

export function maskOf(n: number, positions: ArrayLike<number>): Uint32Array {
  const mask = new Uint32Array(wordCount(n));
  for (let i = 0; i < positions.length; i++) mask[positions[i] >>> 5] |= 1 << positions[i];
  return mask;
}

export function ascending(bits: readonly number[]): number[] {
  const copy = [...bits];
  // Most sets come sorted, and looking costs far less than sorting.
  return copy.every((bit, i) => i === 0 || copy[i - 1] <= bit) ? copy : copy.sort((a, b) => a - b);
}

export function complement(indices: Iterable<number>, n: number): number[] {
  const listed = new Set(indices);
  return range(n).filter((bit) => !listed.has(bit));
}

export function reverseBits(index: number, n: number): number {
  let reversed = 0;
  for (let weight = 1; weight < n; weight *= 2) reversed = 2 * reversed + (index & weight ? 1 : 0);
  return reversed;
}

export function parityOf(word: number): number {
  const nibbles = word ^ (word >>> 16) ^ ((word ^ (word >>> 16)) >>> 8);
  return (0x6996 >>> ((nibbles ^ (nibbles >>> 4)) & 15)) & 1;
}

/** The number of ones in a bit channel's row of F^⊗n. */
export function rowWeight(bit: number): number {
  let weight = 1;
  for (let rest = bit; rest > 0; rest &= rest - 1) weight *= 2;
  return weight;
}

/** Multiplies by F^⊗n in place. The transform is its own inverse. */
export function polarTransform<Bits extends Uint8Array | Int32Array>(bits: Bits): Bits {
  const n = bits.length;
  let step = 1;
  // Two levels at a time take half the reads and writes.
  for (; 4 * step <= n; step *= 4) {
    for (let i = 0; i < n; i = (i + 3 * step + 1) & ~(3 * step)) {
      const second = bits[i + step] ^ bits[i + 3 * step];
      bits[i] ^= second ^ bits[i + 2 * step];
      bits[i + step] = second;
      bits[i + 2 * step] ^= bits[i + 3 * step];
    }
  }
  for (let i = 0; i < n - step; i++) bits[i] ^= bits[i + step];
  return bits;
}

/** Multiplies by its transpose in place, which turns a sum of bits of u into the same sum of bits of x, and back. */
export const transposeSum = (covered: Uint8Array | Int32Array): unknown => polarTransform(covered.reverse()).reverse();

/**
 * The codeword that equals `target` on the information set. Two transforms suffice only for some sets, so this
 * corrects u by what is still wrong until nothing is. The system is triangular: that takes at most log₂N + 1 rounds.
 */
export function systematicCodeword<Bits extends Uint8Array | Int32Array>(
  target: Bits,
  informationSet: ArrayLike<number>,
): Bits {
  const [u, x] = [target.slice(), target.slice() as Bits];
  for (let wrong = 1; wrong !== 0;) {
    x.set(u);
    polarTransform(x);
    wrong = 0;
    for (let i = 0; i < informationSet.length; i++) {
      const bit = informationSet[i];
      wrong |= x[bit] ^ target[bit];
      u[bit] ^= x[bit] ^ target[bit];
    }
  }
  return x;
}

/**
 * Turns a description of each code bit's channel into one of each bit channel, in natural order. Neighbours with the
 * same channels share one result, so a code with few kinds of bits costs O(N) calls, not O(N log N).
 */
export function polarize<Channel>(
  start: readonly Channel[],
  worse: (a: Channel, b: Channel) => Channel,
  better: (a: Channel, b: Channel) => Channel,
): Channel[] {
  let level = [...start];
  for (let half = start.length / 2; half >= 1; half /= 2) {
    const next = [...level];
    for (let i = 0; i < level.length; i = (i + half + 1) & ~half) {
      const [a, b] = [level[i], level[i + half]];
      const isRepeat = i % half > 0 && a === level[i - 1] && b === level[i + half - 1];
      next[i] = isRepeat ? next[i - 1] : worse(a, b);
      next[i + half] = isRepeat ? next[i + half - 1] : better(a, b);
    }
    level = next;
  }
  return level;
}
