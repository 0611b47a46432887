import { SEQUENCE_5G } from '../nr/sequence.js';
import { InputError } from '../options/errors.js';
import type { Pattern } from './pattern.js';
import { looksAtBits, orderByMerit, polarize, rowWeight } from './polarize.js';

// Every construction is a reliability order: all N bit channels, the most reliable first.

// φ as fitted by Chung, Richardson and Urbanke (2001), with the usual second fit below the pivot, where theirs
// exceeds 1. It is kept as a logarithm so that good channels do not underflow into ties.
const PHI_PIVOT = 0.867861;

function logPhi(mean: number): number {
  return mean < PHI_PIVOT ? 0.0564 * mean * mean - 0.4856 * mean : 0.0218 - 0.4527 * mean ** 0.86;
}

function inverseLogPhi(value: number): number {
  if (value <= logPhi(PHI_PIVOT)) return ((0.0218 - value) / 0.4527) ** (1 / 0.86);
  return (-2 * value) / (0.4856 + Math.sqrt(0.4856 ** 2 + 4 * 0.0564 * value));
}

/** Given ln p and ln q, returns ln(1 − (1 − p)(1 − q)) without losing either end of the range. */
export function logEither(logP: number, logQ: number): number {
  const [low, high] = [Math.min(logP, logQ), Math.max(logP, logQ)];
  if (low === -Infinity) return high;
  if (high < -1) return high + Math.log(1 + Math.exp(low - high) - Math.exp(low));
  return Math.log1p(-Math.expm1(low) * Math.expm1(high));
}

const sum = (a: number, b: number): number => a + b;

/** Gaussian approximation: each bit channel's mean LLR. */
export function meanLlrs(pattern: Pattern, variance: number): number[] {
  const worse = (a: number, b: number): number => inverseLogPhi(logEither(logPhi(a), logPhi(b)));
  return polarize(
    looksAtBits(pattern).map((looks) => looks * (2 / variance)),
    worse,
    sum,
  );
}

export function gaussianOrder(n: number, variance: number, pattern: Pattern = { n }): number[] {
  return orderByMerit(meanLlrs(pattern, variance));
}

/** For each bit channel, Arıkan's bound on ln Z, its Bhattacharyya parameter. On the erasure channel it is exact. */
export function logBhattacharyya(pattern: Pattern, logZ: number): number[] {
  const start = looksAtBits(pattern).map((looks) => (looks === Infinity ? -Infinity : looks * logZ));
  return polarize(start, logEither, sum);
}

export function bhattacharyyaOrder(n: number, logZ: number, pattern: Pattern = { n }): number[] {
  return orderByMerit(logBhattacharyya(pattern, logZ).map((value) => -value));
}

/** The polarization weight of He and others (2017): a fair order that needs no noise level. */
export function polarizationWeight(bit: number): number {
  let weight = 0;
  for (let level = 0; bit >> level > 0; level++) weight += ((bit >> level) & 1) * 2 ** (level / 4);
  return weight;
}

export function polarizationWeightOrder(n: number): number[] {
  return orderByMerit(Array.from({ length: n }, (_, bit) => polarizationWeight(bit)));
}

/** The heaviest rows of F^⊗n first, which gives the Reed–Muller codes. Polarization weight ranks rows of one weight. */
export function reedMullerOrder(n: number): number[] {
  const heaviest = polarizationWeight(n - 1) + 1;
  return orderByMerit(Array.from({ length: n }, (_, bit) => rowWeight(bit) * heaviest + polarizationWeight(bit)));
}

export function checkLength5g(n: number): void {
  if (n <= SEQUENCE_5G.length) return;
  throw new InputError(`the 5G sequence ends at N = 1024, and N is ${n}: use the ga construction`, 'construction');
}

export function order5g(n: number): number[] {
  checkLength5g(n);
  return SEQUENCE_5G.filter((index) => index < n).reverse();
}

/** Orders by measured error probability. The best channels saturate and tie; `tieOrder` settles those. */
export function measuredOrder(errorSums: Float64Array, tieOrder: readonly number[]): number[] {
  return [...tieOrder].sort((a, b) => errorSums[a] - errorSums[b]);
}
