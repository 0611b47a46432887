import { expect, test } from 'vitest';
import { CRC_NAMES, crcRemainder, parseCrc } from '../../src/code/crc.ts';
import { randomBits, range } from '../support/numbers.js';

const bitsOf = (value, width) => range(width).map((i) => (value >>> (width - 1 - i)) & 1);
const BYTES = [...'123456789'].map((digit) => bitsOf(digit.charCodeAt(0), 8));

// Check values from Greg Cook's catalogue of CRC algorithms.
test.each([
  ['crc16', 'CRC-16/XMODEM', 0x31c3],
  ['crc24a', 'CRC-24/LTE-A', 0xcde703],
  ['crc24b', 'CRC-24/LTE-B', 0x23ef52],
  ['crc32', 'CRC-32/CKSUM before its final inversion', ~0x765e7680 >>> 0],
  ['0x107', 'CRC-8/SMBUS', 0xf4],
  ['0xb07', 'CRC-11/UMTS', 0x061],
])('%s is %s', (name, _, check) => {
  expect(crcRemainder(parseCrc(name), BYTES.flat())).toBe(check);
});

test("crc32 with zlib's reflections and inversions gives zlib's check value", () => {
  const bits = BYTES.flatMap((byte) => byte.toReversed()).map((bit, i) => (i < 32 ? 1 - bit : bit));
  expect(bitsOf(~crcRemainder(parseCrc('crc32'), bits), 32).reverse()).toEqual(bitsOf(0xcbf43926, 32));
});

// The exponents of 3GPP TS 38.212, section 5.1.
test.each([
  ['crc6', [6, 5, 0]],
  ['crc11', [11, 10, 9, 5, 0]],
  ['crc16', [16, 12, 5, 0]],
  ['crc24a', [24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0]],
  ['crc24b', [24, 23, 6, 5, 1, 0]],
  ['crc24c', [24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0]],
])("%s is the remainder of a long division by the standard's polynomial", (name, exponents) => {
  const message = randomBits(100, 1);
  const dividend = [...message, ...new Array(exponents[0]).fill(0)];
  for (let i = 0; i < message.length; i++) {
    if (dividend[i]) for (const exponent of exponents) dividend[i + exponents[0] - exponent] ^= 1;
  }
  expect(bitsOf(crcRemainder(parseCrc(name), message), exponents[0])).toEqual(dividend.slice(message.length));
});

test('a polynomial that has a name gets it, and a bad one is refused', () => {
  expect(parseCrc('0xE21').name).toBe('crc11');
  for (const bad of ['crc7', '0x106', '0x1', '0x200000001', 'constructor'])
    expect(() => parseCrc(bad)).toThrow(CRC_NAMES.join(', '));
});
