import erfc from '@stdlib/math-base-special-erfc';
import { constellationOf, type Modulation } from '../../link/constellations.js';
import { binner, type Histogram } from './histogram.js';

// The likelihood of a gain g. A value is g·(a + noise), where a is one of the modulation's levels, and the noise is
// Gaussian: either of one variance, or of a mixture of variances whose shares are fitted to the same values by EM.
// Moments would be ruled by the loudest samples. A likelihood rests on the quietest, which show the signal best.

const geometric = (first: number, ratio: number, last: number): number[] =>
  Array.from({ length: Math.floor(Math.log(last / first) / Math.log(ratio) + 1.01) }, (_, i) => first * ratio ** i);

/** For a signal of power 1. They are close where noise hides the signal: a coarser mixture would pass for a gain. */
const mixedVariances = (isBinary: boolean): number[] => [
  ...(isBinary ? [1e-4, 1e-3, 0.005, 0.02, 0.06] : geometric(2 ** -14, 2, 2 ** -4)),
  ...geometric(0.125, Math.SQRT2, 8),
  ...[16, 40, 150, 1e3, 1e4, 1e5, 1e7],
];
const SINGLE_VARIANCES = [...geometric(2 ** -13, 2 ** 0.5, 2 ** -4.5), ...geometric(2 ** -4, 2 ** 0.125, 64)];
/** The mixture has more freedom, so it must fit better by this many nats to be believed. */
const MIXTURE_COST = 4;
/** The tables cover magnitudes from 2^−8 to 2^14 times the gain. */
const [OCTAVES_BELOW, OCTAVES_ABOVE] = [8, 14];
const LEAST_DENSITY = 1e-30;

export interface Fit {
  /** In nats, up to a constant that depends only on the values. */
  logLikelihood: number;
  variances: number[];
  shares: ArrayLike<number>;
}

// Nearly all of a search's time goes into these two products of a vector with some rows of a table. Four rows share each
// access to the vector, and their sums need not wait for each other. `| 0` spares the compiler a test for overflow.

/** Stores each row's mean under `shares`. */
function mixRows(table: Float64Array, rows: Int32Array, shares: Float64Array, means: Float64Array): void {
  const width = shares.length;
  for (let i = 0; i < rows.length; i += 4) {
    const a = rows[i] * width;
    const b = rows[i + 1] * width;
    const c = rows[i + 2] * width;
    const d = rows[i + 3] * width;
    let ofA = 0;
    let ofB = 0;
    let ofC = 0;
    let ofD = 0;
    for (let l = 0; l < width; l++) {
      const share = shares[l];
      ofA += share * table[(a + l) | 0];
      ofB += share * table[(b + l) | 0];
      ofC += share * table[(c + l) | 0];
      ofD += share * table[(d + l) | 0];
    }
    means[i] = ofA;
    means[i + 1] = ofB;
    means[i + 2] = ofC;
    means[i + 3] = ofD;
  }
}

/** Stores the rows' weighted sum. */
function addRows(table: Float64Array, rows: Int32Array, weights: Float64Array, sums: Float64Array): void {
  const width = sums.length;
  sums.fill(0);
  for (let i = 0; i < rows.length; i += 4) {
    const a = rows[i] * width;
    const b = rows[i + 1] * width;
    const c = rows[i + 2] * width;
    const d = rows[i + 3] * width;
    const ofA = weights[i];
    const ofB = weights[i + 1];
    const ofC = weights[i + 2];
    const ofD = weights[i + 3];
    for (let l = 0; l < width; l++)
      sums[l] +=
        ofA * table[(a + l) | 0] + ofB * table[(b + l) | 0] + (ofC * table[(c + l) | 0] + ofD * table[(d + l) | 0]);
  }
}

export interface GainModel {
  /** The magnitudes of the signal, scaled to power 1. */
  levels: number[];
  binsPerOctave: number;
  histogramOf: ReturnType<typeof binner>;
  /** The best noise for the gain at the centre of a bin. */
  fit(histogram: Histogram, gainBin: number, iterations: number): Fit;
}

/** A function of one value that works each result out once. */
export function remembered<Key, Result>(of: (key: Key) => Result): (key: Key) => Result {
  const known = new Map<Key, Result>();
  return (key) => known.get(key) ?? known.set(key, of(key)).get(key)!;
}

/** For each bin of value ÷ gain, a row of the density under each variance. */
function tabulate(levels: number[], binsPerOctave: number, variances: number[]): Float64Array {
  const rows = (OCTAVES_BELOW + OCTAVES_ABOVE) * binsPerOctave;
  const table = new Float64Array(rows * variances.length);
  const edge = (row: number): number => 2 ** ((row - 0.5) / binsPerOctave - OCTAVES_BELOW);
  variances.forEach((variance, column) => {
    const scale = 1 / Math.sqrt(2 * variance);
    const beyond = (size: number): number =>
      levels.reduce((sum, level) => sum + erfc((size - level) * scale) + erfc((size + level) * scale), 0) /
      (2 * levels.length);
    let above = beyond(edge(0));
    for (let row = 0; row < rows; row++) {
      const next = above > 0 ? beyond(edge(row + 1)) : 0;
      table[row * variances.length + column] = Math.max(LEAST_DENSITY, (above - next) / (edge(row + 1) - edge(row)));
      above = next;
    }
  });
  return table;
}

/** The model of one axis of a modulation, scaled to power 1. */
export const gainModel = remembered((modulation: Modulation | undefined): GainModel => {
  const { points, axes } = constellationOf(modulation);
  const sizes = points.map(([re]) => Math.abs(re) * Math.sqrt(axes)).sort((a, b) => a - b);
  const levels = sizes.filter((size, i) => i === 0 || size - sizes[i - 1] > 1e-9);
  const [binsPerOctave, variances] = [levels.length === 1 ? 16 : 32, mixedVariances(levels.length === 1)];
  const densities = tabulate(levels, binsPerOctave, variances);
  const singleLogDensities = tabulate(levels, binsPerOctave, SINGLE_VARIANCES).map(Math.log);
  const [rows, natsPerBin] = [densities.length / variances.length, Math.LN2 / binsPerOctave];

  function fit({ bins, counts, total }: Histogram, gainBin: number, iterations: number): Fit {
    let constant = -total * gainBin * natsPerBin;
    // The loops below take four bins at a time, so empty ones follow the last.
    const rowOf = new Int32Array(4 * Math.ceil(bins.length / 4));
    const weights = new Float64Array(rowOf.length);
    for (let i = 0; i < bins.length; i++) {
      const row = bins[i] - gainBin + OCTAVES_BELOW * binsPerOctave;
      // Past the table, the density falls with the size of the outlier.
      if (row >= rows) constant -= counts[i] * (row - rows + 1) * natsPerBin;
      rowOf[i] = Math.max(0, Math.min(rows - 1, row));
      weights[i] = counts[i];
    }

    const singles = new Float64Array(SINGLE_VARIANCES.length);
    addRows(singleLogDensities, rowOf, weights, singles);
    const single = singles.reduce((most, nats) => Math.max(most, nats));

    const shares = new Float64Array(variances.length).fill(1 / variances.length);
    const growth = new Float64Array(variances.length);
    let mixed = -MIXTURE_COST;
    for (let iteration = 0; iteration <= iterations; iteration++) {
      mixRows(densities, rowOf, shares, weights);
      for (let i = 0; iteration === iterations && i < bins.length; i++) mixed += counts[i] * Math.log(weights[i]);
      for (let i = 0; i < weights.length; i++) weights[i] = i < bins.length ? counts[i] / (total * weights[i]) : 0;
      addRows(densities, rowOf, weights, growth);
      // One and a half steps of EM at a time.
      let sum = 0;
      for (let l = 0; l < shares.length; l++) sum += shares[l] = 1e-40 + shares[l] * growth[l] * Math.sqrt(growth[l]);
      for (let l = 0; l < shares.length; l++) shares[l] /= sum;
    }
    return single >= mixed
      ? { logLikelihood: constant + single, variances: [SINGLE_VARIANCES[singles.indexOf(single)]], shares: [1] }
      : { logLikelihood: constant + mixed, variances, shares };
  }
  return { levels, binsPerOctave, histogramOf: binner(binsPerOctave), fit };
});

/** Moves a gain off the grid of bins, by EM under a fit's noise. */
export function refineGain(
  levels: number[],
  { counts, means }: Histogram,
  gain: number,
  fit: Fit,
  iterations: number,
): number {
  const all = fit.variances.map((variance, l) => ({ variance, height: fit.shares[l] / Math.sqrt(variance) }));
  const used = all.filter((_, l) => fit.shares[l] > 1e-3);
  const signed = levels.flatMap((level) => [level, -level]);
  for (let iteration = 0; iteration < iterations; iteration++) {
    let [matched, energy] = [0, 0];
    means.forEach((mean, i) => {
      const value = mean / gain;
      let [density, match, power] = [LEAST_DENSITY, 0, 0];
      for (const { variance, height } of used) {
        for (const level of signed) {
          const exponent = (value - level) ** 2 / (2 * variance);
          if (exponent > 40) continue;
          const term = height * Math.exp(-exponent);
          density += term;
          match += (term * level * value) / variance;
          power += (term * level * level) / variance;
        }
      }
      matched += (counts[i] * match) / density;
      energy += (counts[i] * power) / density;
    });
    if (energy > 0 && matched > 0) gain *= matched / energy;
  }
  return gain;
}
