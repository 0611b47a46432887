import { expect } from 'vitest';
import { seededPermutation, threefry } from '../../src/link/random.js';

export const range = (length, first = 0) => Array.from({ length }, (_, i) => first + i);
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const frameOf = (values, frame, width) => Array.from(values.slice(frame * width, (frame + 1) * width));

/** Seeded uniform numbers in [0, 1). */
export function uniforms(seed) {
  let index = 0;
  return () => threefry([index++, 0, 0, 0], [seed, 0, 0, 0])[0] / 2 ** 32;
}

export function randomBits(length, seed) {
  const next = uniforms(seed);
  return Uint8Array.from({ length }, () => next() < 0.5);
}

/** Any k of the n bit channels, however poor: such sets have every shape of subtree. */
export function randomSet(n, k, seed) {
  return seededPermutation(n, seed).slice(0, k);
}

/** Each value within `tolerance`, absolute below 1 and relative above. NaN is never near. */
export function expectNear(actual, expected, tolerance, what = '') {
  expect(actual.length, what).toBe(expected.length);
  const at = expected.findIndex(
    (value, i) => !(Math.abs(actual[i] - value) <= tolerance * Math.max(1, Math.abs(value))),
  );
  expect(at, `${what}[${at}] is ${actual[at]}, not ${expected[at]}`).toBe(-1);
}

export const cut = (llrs, limit = 20) => Array.from(llrs, (llr) => Math.max(-limit, Math.min(limit, llr)));

const COUNTS = [
  'decoder',
  'variance',
  'frames',
  'frameErrors',
  'bitErrors',
  'squaredBitErrors',
  'falsePositives',
  'iterations',
  'qpFailures',
  'coverage',
];

/** All of a results document that must not depend on how it was computed. */
export function countsOf({ points }) {
  return points.map((point) => Object.fromEntries(COUNTS.map((count) => [count, point[count]])));
}
