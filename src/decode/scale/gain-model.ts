import erfc from '@stdlib/math-base-special-erfc';
import { constellationOf, type Modulation } from '../../link/constellations.js';
import { clamp } from '../../link/tools.js';
import { binner, type Histogram } from './histogram.js';
import { loopsWith } from './vectors.js';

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
/** In a mixture the widest noise is always far above this, and its products with small numbers stay normal in f32. */
const LEAST_MIXED_DENSITY = 1e-20;

/** A gain is refined until it moves by less than this share. */
const SETTLED_STEP = 1e-4;

export interface Fit {
  /** In nats, up to a constant that depends only on the values. */
  logLikelihood: number;
  variances: number[];
  shares: ArrayLike<number>;
}

export interface GainModel {
  /** The magnitudes of the signal, scaled to power 1. */
  levels: number[];
  binsPerOctave: number;
  histogramOf: ReturnType<typeof binner>;
  /** The best noise for the gain at the centre of a bin. With no iterations, that has one variance. */
  fit(histogram: Histogram, gainBin: number, iterations: number): Fit;
}

/** A function of one value that works each result out once. */
export function remembered<Key, Result>(of: (key: Key) => Result): (key: Key) => Result {
  const known = new Map<Key, Result>();
  return (key) => known.get(key) ?? known.set(key, of(key)).get(key)!;
}

/** The share of the magnitudes that are above a size, at gain 1. */
function shareAbove(levels: number[], variance: number, size: number): number {
  const scale = 1 / Math.sqrt(2 * variance);
  let sum = 0;
  for (const level of levels) sum += erfc((size - level) * scale) + erfc((size + level) * scale);
  return sum / (2 * levels.length);
}

/** For each variance, a line of the density in each bin of value ÷ gain. */
function tabulate(levels: number[], binsPerOctave: number, variances: number[]): Float64Array {
  const length = (OCTAVES_BELOW + OCTAVES_ABOVE) * binsPerOctave;
  const table = new Float64Array(variances.length * length);
  const edges = Array.from({ length: length + 1 }, (_, at) => 2 ** ((at - 0.5) / binsPerOctave - OCTAVES_BELOW));
  variances.forEach((variance, line) => {
    for (let at = 0, above = shareAbove(levels, variance, edges[0]); at < length && above > 0; at++) {
      const next = shareAbove(levels, variance, edges[at + 1]);
      table[line * length + at] = (above - next) / (edges[at + 1] - edges[at]);
      above = next;
    }
  });
  return table;
}

function fitter(levels: number[], binsPerOctave: number): GainModel['fit'] {
  const variances = mixedVariances(levels.length === 1);
  const [mixed, single] = [variances, SINGLE_VARIANCES].map((all) => tabulate(levels, binsPerOctave, all));
  const [length, natsPerBin] = [mixed.length / variances.length, Math.LN2 / binsPerOctave];
  const [loops, densities, logDensities, frequencies, ratios, sums] = loopsWith(
    ...[mixed.length, single.length, length, length, SINGLE_VARIANCES.length],
  );
  densities.set(mixed.map((density) => Math.max(LEAST_MIXED_DENSITY, density)));
  logDensities.set(single.map((density) => Math.log(Math.max(LEAST_DENSITY, density))));

  return ({ bins, counts, total }, gainBin, iterations) => {
    const shift = OCTAVES_BELOW * binsPerOctave - gainBin;
    let constant = -total * gainBin * natsPerBin;
    frequencies.fill(0);
    for (let i = 0; i < bins.length; i++) {
      // Past the table, the density falls with the size of the outlier.
      if (bins[i] + shift >= length) constant -= counts[i] * (bins[i] + shift - length + 1) * natsPerBin;
      frequencies[clamp(bins[i] + shift, 0, length - 1)] += counts[i] / total;
    }
    // The loops take the bins that hold anything, sixteen at a time.
    const [first, last] = [
      clamp(bins[0] + shift, 0, length - 1) & ~15,
      clamp(bins.at(-1)! + shift, 0, length - 1) | 15,
    ];
    const [stride, size, at] = [4 * length, 4 * (last + 1 - first), (all: Float32Array) => all.byteOffset + 4 * first];

    loops.weighLines(at(logDensities), stride, SINGLE_VARIANCES.length, size, at(frequencies), sums.byteOffset);
    let best = 0;
    for (let l = 1; l < SINGLE_VARIANCES.length; l++) if (sums[l] > sums[best]) best = l;
    const steady = { logLikelihood: constant + total * sums[best], variances: [SINGLE_VARIANCES[best]], shares: [1] };
    if (iterations === 0) return steady;

    const count = variances.length;
    loops.fitShares(at(densities), stride, count, size, at(frequencies), at(ratios), sums.byteOffset, iterations);
    let logLikelihood = constant - MIXTURE_COST;
    for (let i = first; i <= last; i++)
      if (frequencies[i] > 0) logLikelihood += total * frequencies[i] * Math.log(frequencies[i] / ratios[i]);
    return steady.logLikelihood >= logLikelihood ? steady : { logLikelihood, variances, shares: sums.slice(0, count) };
  };
}

/** The model of one axis of a modulation, scaled to power 1. Its tables are made for the first fit. */
export const gainModel = remembered((modulation: Modulation | undefined): GainModel => {
  const { points, axes } = constellationOf(modulation);
  const sizes = points.map(([re]) => Math.abs(re) * Math.sqrt(axes)).sort((a, b) => a - b);
  const levels = sizes.filter((size, i) => i === 0 || size - sizes[i - 1] > 1e-9);
  const binsPerOctave = levels.length === 1 ? 16 : 32;
  let made: GainModel['fit'] | undefined;
  const fit: GainModel['fit'] = (histogram, gainBin, iterations) =>
    (made ??= fitter(levels, binsPerOctave))(histogram, gainBin, iterations);
  return { levels, binsPerOctave, histogramOf: binner(binsPerOctave), fit };
});

/** Moves a gain off the grid of bins, by EM under a fit's noise. It also gives the variance that the values then show. */
export function refineGain(
  levels: number[],
  { counts, means, total }: Histogram,
  gain: number,
  fit: Fit,
  iterations: number,
): { gain: number; variance: number } {
  const all = fit.variances.map((variance, l) => ({ variance, height: fit.shares[l] / Math.sqrt(variance) }));
  const used = all.filter((_, l) => fit.shares[l] > 1e-3);
  const signed = levels.flatMap((level) => [level, -level]);
  let noise = 0;
  for (let iteration = 0, step = 2; iteration < iterations && Math.abs(step - 1) > SETTLED_STEP; iteration++) {
    let [matched, energy] = [0, 0];
    noise = 0;
    for (let i = 0; i < means.length; i++) {
      const value = means[i] / gain;
      let density = LEAST_DENSITY;
      let match = 0;
      let power = 0;
      let miss = 0;
      for (const { variance, height } of used) {
        for (const level of signed) {
          const exponent = (value - level) ** 2 / (2 * variance);
          if (exponent > 40) continue;
          const term = height * Math.exp(-exponent);
          density += term;
          match += (term * level * value) / variance;
          power += (term * level * level) / variance;
          miss += term * (value - level) ** 2;
        }
      }
      matched += (counts[i] * match) / density;
      energy += (counts[i] * power) / density;
      noise += (counts[i] * miss) / density;
    }
    gain *= step = energy > 0 && matched > 0 ? matched / energy : 1;
  }
  return { gain, variance: noise / total };
}

/** Whether one gain and one variance explain the counts as well as chance allows, by Pearson's test at five deviations. */
export function explains(
  { levels, binsPerOctave }: GainModel,
  histogram: Histogram,
  gain: number,
  variance: number,
): boolean {
  const { bins, counts, total } = histogram;
  const above = (edge: number): number => total * shareAbove(levels, variance, 2 ** (edge / binsPerOctave) / gain);
  let chiSquared = 0;
  for (let i = 0, upper = 0; i < bins.length; i++) {
    const lower = bins[i - 1] === bins[i] - 1 ? upper : above(bins[i] - 0.5);
    const expected = lower - (upper = above(bins[i] + 0.5));
    chiSquared += (counts[i] - expected) ** 2 / Math.max(expected, 5);
  }
  return chiSquared < bins.length + 5 * Math.sqrt(2 * bins.length);
}
