import erfc from '@stdlib/math-base-special-erfc';
import { Binner, type Histogram } from './histogram.js';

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

export class GainModel {
  readonly binner: Binner;
  /** The magnitudes of the signal, scaled to power 1. */
  readonly levels: number[];
  private readonly variances: number[];
  /** For each bin of value ÷ gain, the density under each of `variances`, and its logarithm under each single one. */
  private readonly densities: Float64Array;
  private readonly singleLogDensities: Float64Array;
  private readonly rows: number;

  /** @param levelCount How many magnitudes the signal takes on one axis: 1, 3, 5… times the least. */
  constructor(levelCount: number) {
    const odd = Array.from({ length: levelCount }, (_, i) => 2 * i + 1);
    this.levels = odd.map((level) => level / Math.sqrt((4 * levelCount ** 2 - 1) / 3));
    this.binner = new Binner(levelCount === 1 ? 16 : 32);
    this.rows = (OCTAVES_BELOW + OCTAVES_ABOVE) * this.binner.binsPerOctave;
    this.variances = mixedVariances(levelCount === 1);
    this.densities = this.tabulate(this.variances);
    this.singleLogDensities = this.tabulate(SINGLE_VARIANCES).map(Math.log);
  }

  private tabulate(variances: number[]): Float64Array {
    const { rows, levels, binner } = this;
    const table = new Float64Array(rows * variances.length);
    const edge = (row: number): number => 2 ** ((row - 0.5) / binner.binsPerOctave - OCTAVES_BELOW);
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

  /** The best noise for the gain at the centre of a bin. */
  fit({ bins, counts, total }: Histogram, gainBin: number, iterations: number): Fit {
    const { densities, singleLogDensities, variances, rows, binner } = this;
    const natsPerBin = Math.LN2 / binner.binsPerOctave;
    let constant = -total * gainBin * natsPerBin;
    const rowOf = bins.map((bin, i) => {
      const row = bin - gainBin + OCTAVES_BELOW * binner.binsPerOctave;
      // Past the table, the density falls with the size of the outlier.
      if (row >= rows) constant -= counts[i] * (row - rows + 1) * natsPerBin;
      return Math.max(0, Math.min(rows - 1, row));
    });

    const singles = new Float64Array(SINGLE_VARIANCES.length);
    for (let i = 0; i < bins.length; i++) {
      const [at, count] = [rowOf[i] * singles.length, counts[i]];
      for (let l = 0; l < singles.length; l++) singles[l] += count * singleLogDensities[at + l];
    }
    const single = Math.max(...singles);

    const size = variances.length;
    const shares = new Float64Array(size).fill(1 / size);
    const growth = new Float64Array(size);
    let mixed = -MIXTURE_COST;
    for (let iteration = 0; iteration <= iterations; iteration++) {
      growth.fill(0);
      for (let i = 0; i < bins.length; i++) {
        const at = rowOf[i] * size;
        let density = 0;
        for (let l = 0; l < size; l++) density += shares[l] * densities[at + l];
        if (iteration === iterations) mixed += counts[i] * Math.log(density);
        const weight = counts[i] / (total * density);
        for (let l = 0; l < size; l++) growth[l] += weight * densities[at + l];
      }
      // One and a half steps of EM at a time.
      let sum = 0;
      for (let l = 0; l < size; l++) sum += shares[l] = 1e-40 + shares[l] * growth[l] * Math.sqrt(growth[l]);
      for (let l = 0; l < size; l++) shares[l] /= sum;
    }
    return single >= mixed
      ? { logLikelihood: constant + single, variances: [SINGLE_VARIANCES[singles.indexOf(single)]], shares: [1] }
      : { logLikelihood: constant + mixed, variances, shares };
  }

  /** Moves a gain off the grid of bins, by EM under a fit's noise. */
  refine({ counts, means }: Histogram, gain: number, { variances, shares }: Fit, iterations: number): number {
    const used = variances.flatMap((variance, l) =>
      shares[l] > 1e-3 ? [{ variance, height: shares[l] / Math.sqrt(variance) }] : [],
    );
    const signed = this.levels.flatMap((level) => [level, -level]);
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
}

const models = new Map<number, GainModel>();

export function gainModel(levelCount: number): GainModel {
  if (!models.has(levelCount)) models.set(levelCount, new GainModel(levelCount));
  return models.get(levelCount)!;
}
