import { InputError } from '../errors.js';
import { parseCrc } from './crc.js';

export const MAX_LENGTH = 32768;

/** A polar code, x = u·F^⊗n. Plain data: it survives JSON and `postMessage`. Indices start at 0. */
export interface PolarCode {
  /** Code length N. */
  readonly n: number;
  /** Payload bits a frame. */
  readonly k: number;
  /** The bit channels that are not frozen, ascending: k for the payload, then those of the CRC. */
  readonly informationSet: readonly number[];
  /** `none`, a CRC's name, or its polynomial in hexadecimal. */
  readonly crc: string;
  /** Whether the message stands in x, not u, at the information set. */
  readonly systematic: boolean;
  /** Whether x is put in bit-reversed order before the permutation. */
  readonly bitReversed: boolean;
  /** Time slot t carries code bit `permutation[t]`. Null sends the bits in order. */
  readonly permutation: readonly number[] | null;
}

export function checkLength(n: number): void {
  if (Number.isInteger(n) && n >= 2 && n <= MAX_LENGTH && (n & (n - 1)) === 0) return;
  const nearest = Math.min(MAX_LENGTH, Math.max(2, 2 ** Math.round(Math.log2(n)) || 2));
  throw new InputError(`N = ${n} is not a power of two from 2 to ${MAX_LENGTH}: try ${nearest}`, 'n');
}

/** Checks N, K and the CRC together, and returns the number of bit channels that they use. */
export function countBitChannels(n: number, k: number, crc: string): number {
  checkLength(n);
  const { width } = parseCrc(crc);
  if (width >= n) throw new InputError(`${width} CRC bits leave no payload at N = ${n}: use a shorter CRC`, 'crc');
  if (!Number.isInteger(k) || k < 1 || k + width > n) {
    const withCrc = width > 0 ? ` with ${width} CRC bits` : '';
    throw new InputError(`K = ${k}${withCrc} does not fit N = ${n}: use a whole K from 1 to ${n - width}`, 'k');
  }
  return k + width;
}

/** Checks that `indices` are distinct whole numbers below `n`. */
export function checkIndices(indices: readonly number[], n: number, what: string, setting: string): void {
  const seen = new Uint8Array(n);
  for (const index of indices) {
    if (!Number.isInteger(index) || index < 0 || index >= n) {
      throw new InputError(`the ${what} holds ${index}: indices run from 0 to ${n - 1}`, setting);
    }
    if (seen[index]++) throw new InputError(`the ${what} holds ${index} twice: list each index once`, setting);
  }
}

/** Checks a code's description and returns a frozen copy, with the information set sorted. */
export function defineCode(code: PolarCode): PolarCode {
  if (typeof code?.informationSet?.length !== 'number') {
    throw new InputError('this is not a code: pass what makeCode() resolves to');
  }
  const { n, k, informationSet, permutation } = code;
  const bitChannels = countBitChannels(n, k, code.crc);
  if (informationSet.length !== bitChannels) {
    throw new InputError(
      `the information set has ${informationSet.length} bit channels, but K and the CRC need ${bitChannels}: ` +
        'change K or the set',
      'construction',
    );
  }
  checkIndices(informationSet, n, 'information set', 'construction');
  if (permutation) {
    if (permutation.length !== n) {
      throw new InputError(`the permutation has ${permutation.length} entries: it needs N = ${n}`, 'permutation');
    }
    checkIndices(permutation, n, 'permutation', 'permutation');
  }
  return Object.freeze({
    n,
    k,
    informationSet: Object.freeze([...informationSet].sort((a, b) => a - b)),
    crc: parseCrc(code.crc).name,
    systematic: code.systematic,
    bitReversed: code.bitReversed,
    permutation: permutation ? Object.freeze([...permutation]) : null,
  });
}

/** For each time slot, the natural-order index of the bit that it carries. */
export function bitOfSlot({ n, bitReversed, permutation }: PolarCode): Uint32Array {
  return Uint32Array.from({ length: n }, (_, slot) => {
    const bit = permutation ? permutation[slot] : slot;
    if (!bitReversed) return bit;
    let reversed = 0;
    for (let weight = 1; weight < n; weight *= 2) reversed = 2 * reversed + (bit & weight ? 1 : 0);
    return reversed;
  });
}
