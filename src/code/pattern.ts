// A code's sizes: which of a block's N bits are left out or repeated to make E, and what that does to its bit channels.
import { clamp, range } from '../link/tools.js';
import { SUB_BLOCKS, subBlockInterleaver } from '../nr/sequences.js';
import { InputError, say } from '../options/errors.js';
import { isWhole } from '../options/values.js';
import { polarize } from './bits.js';
import { parseCrc } from './crc.js';

/** The most bits that a code may have, and the most that it may send. */
export const MAX_LENGTH = 32768;

export function checkLength(n: number): void {
  if (isWhole(n, 2, MAX_LENGTH) && (n & (n - 1)) === 0) return;
  const nearest = clamp(2 ** Math.round(Math.log2(n)) || 2, 2, MAX_LENGTH);
  const other = isWhole(n, 3, MAX_LENGTH - 1) ? say`, or {e ${n}} to send that many bits` : '';
  throw new InputError(say`N = ${n} is not a power of two from 2 to ${MAX_LENGTH}: try ${nearest}${other}`, 'n');
}

/** Checks N, K and the CRC together, and returns the number of bit channels that they use. */
export function countBitChannels(n: number, k: number, crc: string): number {
  checkLength(n);
  const { width, reflectsInput } = parseCrc(crc);
  if (width >= n) throw new InputError(`${width} CRC bits leave no payload at N = ${n}: use a shorter CRC`, 'crc');
  if (!isWhole(k, 1, n - width)) {
    const withCrc = width > 0 ? ` with ${width} CRC bits` : '';
    throw new InputError(`K = ${k}${withCrc} does not fit N = ${n}: use a whole K from 1 to ${n - width}`, 'k');
  }
  if (reflectsInput && k % 8 !== 0)
    throw new InputError(`${crc} reflects each byte of the payload, and K = ${k} is not whole bytes: change K`, 'k');
  return k + width;
}

/** Checks that `indices` are distinct whole numbers below `n`. */
export function checkIndices(indices: readonly number[], n: number, what: string, setting: string): void {
  const seen = new Uint8Array(n);
  for (const index of indices) {
    if (!isWhole(index, 0, n - 1))
      throw new InputError(`the ${what} holds ${index}: indices run from 0 to ${n - 1}`, setting);
    if (seen[index]++) throw new InputError(`the ${what} holds ${index} twice: list each index once`, setting);
  }
}

export const RATE_MATCHINGS = ['shorten', 'puncture', 'repeat'] as const;
type RateMatching = (typeof RATE_MATCHINGS)[number];

/**
 * The bits stand in a buffer, in natural order or interleaved by sub-blocks. Shortening drops its end, puncturing its
 * start, and repetition goes round it again.
 */
export interface Pattern {
  readonly n: number;
  /** The bits sent of one block. Default N. */
  readonly e?: number;
  readonly rateMatching?: RateMatching;
  readonly subBlocks?: boolean;
  /** The bits that are dropped, in place of the buffer's end or start. */
  readonly unsent?: readonly number[];
}

export function bufferOrder({ n, subBlocks }: Pattern): number[] {
  return subBlocks ? subBlockInterleaver(n) : range(n);
}

/** The code bits that are not sent. */
function droppedBits(pattern: Pattern): number[] {
  const { n, e = n, rateMatching, unsent } = pattern;
  if (unsent) return [...unsent];
  if (e >= n) return [];
  return rateMatching === 'shorten' ? bufferOrder(pattern).slice(e) : bufferOrder(pattern).slice(0, n - e);
}

/** How often each code bit is sent. */
export function copiesOfBits(pattern: Pattern): Uint16Array {
  const { n, e = n } = pattern;
  const copies = new Uint16Array(n).fill(Math.max(1, Math.floor(e / n)));
  for (const bit of droppedBits(pattern)) copies[bit] = 0;
  if (e > n) for (const bit of bufferOrder(pattern).slice(0, e % n)) copies[bit]++;
  return copies;
}

/**
 * The bit channels that any set of unsent bits costs. A shortened bit is the sum of the bits of u whose indices cover
 * its own, so those must all be 0. Punctured bits are erasures, and erase as many bit channels.
 */
export function costOfUnsent(n: number, unsent: readonly number[], shortens: boolean): number[] {
  const isUnsent = Array<number>(n).fill(0);
  for (const bit of unsent) isUnsent[bit] = 1;
  const either = (a: number, b: number): number => a | b;
  const isLost = shortens ? polarize(isUnsent, (a) => a, either) : polarize(isUnsent, either, (a, b) => a & b);
  return range(n).filter((bit) => isLost[bit]);
}

/**
 * The bit channels that a construction must leave frozen. They have the indices of the dropped bits: under shortening
 * they make those bits 0, and under puncturing nothing of them arrives. TS 38.212, section 5.4.1.1, adds the first
 * ones, which its sequence ranks too high for a punctured code.
 */
export function unusableBitChannels(pattern: Pattern, isStandard = false): Set<number> {
  const { n, e = n, rateMatching, unsent } = pattern;
  if (unsent) return new Set(costOfUnsent(n, unsent, rateMatching === 'shorten'));
  const unusable = new Set(droppedBits(pattern));
  if (isStandard && rateMatching === 'puncture') {
    const first = 4 * e >= 3 * n ? (3 * n) / 4 - e / 2 : (9 * n) / 16 - e / 4;
    for (let bit = 0; bit < first; bit++) unusable.add(bit);
  }
  return unusable;
}

/** The choice of TS 38.212, section 5.4.1.2: puncturing suits low rates, and shortening high ones. */
export function usualRateMatching(n: number, e: number, messageBits: number): RateMatching | undefined {
  if (e === n) return undefined;
  return e > n ? 'repeat' : 16 * messageBits <= 7 * e ? 'puncture' : 'shorten';
}

export function checkBitsSent(e: number): void {
  if (isWhole(e, 2, MAX_LENGTH)) return;
  throw new InputError(`E = ${e} cannot be sent: use a whole E from 2 to ${MAX_LENGTH}`, 'e');
}

export function checkPattern(pattern: Pattern, messageBits: number): void {
  const { n, e = n, rateMatching, subBlocks, unsent } = pattern;
  checkBitsSent(e);
  if (unsent) {
    checkIndices(unsent, n, 'list of unsent bits', 'unsent');
    if (e !== n - unsent.length)
      throw new InputError(
        say`${unsent.length} unsent bits of N = ${n} leave ${n - unsent.length}, and E is ${e}: drop {e}`,
        'unsent',
      );
    const room = n - unusableBitChannels(pattern).size;
    if (messageBits > room && room < e)
      throw new InputError(
        say`shortening these bits leaves ${room} bit channels, and ${messageBits} are needed: give {rateMatching puncture}`,
        'unsent',
      );
  }
  const fitting: (RateMatching | undefined)[] = e === n ? [undefined] : e > n ? ['repeat'] : ['shorten', 'puncture'];
  if (!fitting.includes(rateMatching)) {
    const remedy = e === n ? say`give another E with {e}` : `use ${fitting.join(' or ')}, or another N`;
    throw new InputError(
      say`rate matching "${rateMatching ?? 'none'}" cannot make E = ${e} bits of N = ${n}: ${remedy}`,
      'rateMatching',
    );
  }
  if (messageBits > e)
    throw new InputError(`K and the CRC are ${messageBits} bits, and only E = ${e} are sent: lower K or raise E`, 'k');
  if (subBlocks && n < SUB_BLOCKS)
    throw new InputError(say`N = ${n} has no ${SUB_BLOCKS} sub-blocks: raise N, or drop {subBlocks}`);
}
