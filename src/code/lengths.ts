import { InputError, say } from '../options/errors.js';
import { parseCrc } from './crc.js';

/** The most bits that a code may have, and the most that it may send. */
export const MAX_LENGTH = 32768;

export function checkLength(n: number): void {
  if (Number.isInteger(n) && n >= 2 && n <= MAX_LENGTH && (n & (n - 1)) === 0) return;
  const nearest = Math.min(MAX_LENGTH, Math.max(2, 2 ** Math.round(Math.log2(n)) || 2));
  const other = Number.isInteger(n) && n > 2 && n < MAX_LENGTH ? say`, or {e ${n}} to send that many bits` : '';
  throw new InputError(say`N = ${n} is not a power of two from 2 to ${MAX_LENGTH}: try ${nearest}${other}`, 'n');
}

/** Checks N, K and the CRC together, and returns the number of bit channels that they use. */
export function countBitChannels(n: number, k: number, crc: string): number {
  checkLength(n);
  const { width, reflectsInput } = parseCrc(crc);
  if (width >= n) throw new InputError(`${width} CRC bits leave no payload at N = ${n}: use a shorter CRC`, 'crc');
  if (!Number.isInteger(k) || k < 1 || k + width > n) {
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
    if (!Number.isInteger(index) || index < 0 || index >= n) {
      throw new InputError(`the ${what} holds ${index}: indices run from 0 to ${n - 1}`, setting);
    }
    if (seen[index]++) throw new InputError(`the ${what} holds ${index} twice: list each index once`, setting);
  }
}
