import { InputError } from '../errors.js';
import { SEQUENCE_5G } from './sequence-5g.js';

// Every construction is a reliability order: all N bit channels, the most reliable first.

/** Follows a figure of merit through the levels of polarization, in natural order. */
function polarize(n: number, start: number, worse: (x: number) => number, better: (x: number) => number): number[] {
  let level = [start];
  while (level.length < n) level = level.flatMap((value) => [worse(value), better(value)]);
  return level;
}

function orderByMerit(merit: number[]): number[] {
  return merit.map((_, index) => index).sort((a, b) => merit[b] - merit[a] || b - a);
}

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

/** Given ln p, returns ln(1 − (1 − p)²) without losing either end of the range. */
function logEitherOfTwo(logP: number): number {
  return logP < -1 ? logP + Math.log(2 - Math.exp(logP)) : Math.log1p(-(Math.expm1(logP) ** 2));
}

/** Gaussian approximation: tracks each bit channel's mean LLR. */
export function gaussianOrder(n: number, variance: number): number[] {
  const worse = (mean: number): number => inverseLogPhi(logEitherOfTwo(logPhi(mean)));
  return orderByMerit(polarize(n, 2 / variance, worse, (mean) => 2 * mean));
}

/** Arıkan's bound, from the channel's Bhattacharyya parameter Z, given as ln Z. */
export function bhattacharyyaOrder(n: number, logZ: number): number[] {
  return orderByMerit(polarize(n, logZ, logEitherOfTwo, (value) => 2 * value).map((value) => -value));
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
