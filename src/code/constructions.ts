// Every construction is a reliability order: all N bit channels, the most reliable first.
import { range, sumOf } from '../link/tools.js';
import { SEQUENCE_5G } from '../nr/sequences.js';
import { InputError, type Note, say } from '../options/errors.js';
import { polarize, reverseBits, rowWeight } from './bits.js';
import { copiesOfBits, type Pattern } from './pattern.js';

/** How often the receiver sees each code bit: never if it is punctured, and as good as for ever if it is shortened. */
export function looksAtBits(pattern: Pattern): number[] {
  return Array.from(copiesOfBits(pattern), (copies) => copies || (pattern.rateMatching === 'shorten' ? Infinity : 0));
}

/** The indices from the highest merit down. Ties go to the higher index. */
export function orderByMerit(merit: readonly number[]): number[] {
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
  const start = looksAtBits(pattern).map((looks) => looks * (2 / variance));
  return polarize(start, worse, sum);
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
  return orderByMerit(range(n).map(polarizationWeight));
}

/** The heaviest rows of F^⊗n first, which gives the Reed–Muller codes. Polarization weight ranks rows of one weight. */
export function reedMullerOrder(n: number): number[] {
  const heaviest = polarizationWeight(n - 1) + 1;
  return orderByMerit(range(n).map((bit) => rowWeight(bit) * heaviest + polarizationWeight(bit)));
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

/** A reading must lower SC's bound by this factor, at a noise level where it is fairly good. */
const CLEAR_GAIN = 3;
const FAIR_BOUND = 0.01;

/**
 * A warning, if another reading of an information set gives a far better code. A set from another tool may follow
 * another convention. It still makes a code, but a poor one, and nothing fails.
 */
export function suspectMisreading(set: readonly number[], n: number, wasBitReversed: boolean): Note | undefined {
  const reversal = wasBitReversed
    ? say`its indices look as if they were in natural order already: try without {indexOrder}`
    : say`its indices look bit-reversed, and make a poor code as they stand: try {indexOrder bit-reversed}`;
  const others: [Note, (bit: number) => number][] = [
    [reversal, (bit) => reverseBits(bit, n)],
    [say`it seems to hold the worst bit channels, not the best: check {constructionIs}`, (bit) => n - 1 - bit],
    [say`its indices look one too low: check {indexBase}`, (bit) => bit + 1],
    [say`its indices look one too high: check {indexBase}, and whether a first 0 is a header`, (bit) => bit - 1],
  ];
  let [low, high, asRead, bounds] = [0, 1, 0, [0]];
  for (let step = 0; step < 12; step++) {
    const erasure = (low + high) / 2;
    const logZs = logBhattacharyya({ n }, Math.log(erasure));
    // A reading that leaves the range of indices is none.
    const boundOf = (read: (bit: number) => number): number =>
      sumOf(set, (bit) => Math.exp(logZs[read(bit)] ?? Infinity));
    [asRead, bounds] = [boundOf((bit) => bit), others.map(([, read]) => boundOf(read))];
    if (Math.min(asRead, ...bounds) > FAIR_BOUND) high = erasure;
    else low = erasure;
  }
  const least = Math.min(...bounds);
  return asRead > CLEAR_GAIN * least ? others[bounds.indexOf(least)][0] : undefined;
}
