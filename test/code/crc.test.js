import { expect, test } from 'vitest';
import { polarTransform } from '../../src/code/bits.js';
import { CRC_NAMES, crcRemainder, parseCrc } from '../../src/code/crc.js';
import { defineCode } from '../../src/code/define-code.js';
import { encode } from '../../src/code/encoder.js';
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

test.each([
  ['16-CCITT', 0x31c3],
  ['crc8', 0xf4],
  ['CRC-8/DVB-S2', 0xbc],
  ['CRC-8/MAXIM-DOW', 0xa1],
  ['CRC-16/CCITT-FALSE', 0x29b1],
  ['CRC-16/KERMIT', 0x2189],
  ['CRC-16/X-25', 0x906e],
  ['CRC-16/ARC', 0xbb3d],
  ['CRC-16/MODBUS', 0x4b37],
  ['CRC-32/ISO-HDLC', 0xcbf43926],
  ['CRC-32/BZIP2', 0xfc891918],
  ['CRC-32/MPEG-2', 0x0376e6e7],
  ['CRC-32C', 0xe3069283],
  ['0x18005:reflected', 0xbb3d],
  ['0x180f:reflected-out', 0xdaf],
])('a code with %s sends its check value', (crc, check) => {
  const { width, name } = parseCrc(crc);
  const code = defineCode({ n: 128, k: 72, crc, informationSet: range(72 + width), permutation: null });
  const u = polarTransform(encode(code, BYTES.flat()));
  expect([...u.subarray(72, 72 + width)]).toEqual(bitsOf(check, width));
  expect(parseCrc(name)).toEqual(parseCrc(crc));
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
  for (const bad of ['crc7', '16', '0x106', '0x1', '0x200000001', 'constructor'])
    expect(() => parseCrc(bad)).toThrow(CRC_NAMES.join(', '));
});
