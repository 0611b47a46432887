import { expect, test } from 'vitest';
import { parsePrecoder, precode, precoderMasks } from '../../src/code/precoder.ts';
import { convolve, parityCheckBitsOf } from '../model/precoder.js';
import { randomSet, range, sum } from '../support/numbers.js';

const ascending = (set) => [...set].sort((a, b) => a - b);
const placed = (n, ones) => range(n).map((bit) => Number(ones.includes(bit)));
const precoded = (code, v, shortened) => [
  ...precode(Uint8Array.from(v), code.informationSet, precoderMasks(code, shortened)),
];
const someOf = (set, seed) => randomSet(set.length, set.length >> 1, seed).map((i) => set[i]);

test("parity-check bits follow the standard's register", () => {
  for (const seed of range(20)) {
    const chosen = randomSet(128, 28, seed + 1);
    const code = { n: 128, informationSet: ascending(chosen.slice(3)), parityChecks: chosen.slice(0, 3) };
    const v = placed(128, someOf(code.informationSet, seed + 1));
    expect(precoded(code, v)).toEqual(parityCheckBitsOf(v, code.informationSet, code.parityChecks));
  }
});

test.each([
  ['0o133', [1, 0, 1, 1, 0, 1, 1]],
  ['0o3211', [1, 1, 0, 1, 0, 0, 0, 1, 0, 0, 1]],
  [`0o${(2n ** 64n + 2n ** 31n + 1n).toString(8)}`, placed(65, [0, 33, 64])],
])('the precoder %s convolves', (precoder, taps) => {
  for (const k of [40, 250]) {
    const code = { n: 256, informationSet: ascending(randomSet(256, k, 3)), precoder };
    const v = placed(256, someOf(code.informationSet, 4));
    expect(precoded(code, v)).toEqual(convolve(v, taps));
  }
});

test('the random precoder sets half of the frozen bits within 64 information bits, but no shortened one', () => {
  const code = { n: 512, informationSet: range(128).map((i) => 4 * i), precoder: 'random' };
  const u = precoded(code, placed(512, [40]));
  expect(code.informationSet.filter((bit) => u[bit])).toEqual([40]);
  expect(sum(u.slice(0, 40)) + sum(u.slice(40 + 4 * 64))).toBe(0);
  expect(Math.abs(sum(u) - 96)).toBeLessThan(20);
  const shortened = range(512).filter((bit) => bit % 4 !== 0);
  expect(sum(precoded(code, placed(512, [40]), shortened))).toBe(1);
});

test('a precoder has one spelling, and a bad one is refused', () => {
  expect(['RANDOM', '0O0133', 'none'].map(parsePrecoder)).toEqual(['random', '0o133', undefined]);
  for (const text of ['133', '0o', '0o0', '0o18', '0x5b', '']) expect(() => parsePrecoder(text)).toThrow(/in octal/);
  expect(() => parsePrecoder(`0o4${'0'.repeat(21)}`)).toThrow(/degree 65/);
});
