import { MAX_VARIANCE, NOISE_FLOOR } from '../link/channel.js';
import { constellationOf, type Modulation } from '../link/constellations.js';
import { clamp, sumOf } from '../link/tools.js';

/** More samples than this add nothing to a starting value. */
export const STARTING_SAMPLES = 2 ** 18;

/**
 * The mean σ² of samples of ±1 plus noise. E[y²] − 1 has no bias, however the noise moves, but at a high SNR it
 * scatters widely. There the distance to the nearer of ±1, which is never too large, is nearly exact and bounds it.
 */
export function estimateVariance(samples: Float32Array): number {
  const count = Math.min(samples.length, STARTING_SAMPLES);
  let [excess, distance] = [0, 0];
  for (let i = 0; i < count; i++) {
    excess += (samples[i] ** 2 - 1) / count;
    distance += (Math.abs(samples[i]) - 1) ** 2 / count;
  }
  const variance = Math.min(Math.max(excess, distance), distance * (1 + Math.min(1, 4 * distance)));
  return clamp(variance, NOISE_FLOOR, MAX_VARIANCE);
}

const STARTING_SYMBOLS = 2 ** 12;
const EM_STEPS = 25;

/** The most likely σ², in each real dimension, of y = h·s + n, by EM from the distance to the nearest symbols. */
export function estimateComplexVariance(samples: Float32Array, gains?: Float32Array, modulation?: Modulation): number {
  const { points, axes, levels } = constellationOf(modulation);
  const count = Math.min(samples.length / 2, STARTING_SYMBOLS);
  // Turned by the gain's phase, a sample is |h| times a point, plus noise. Axes that carry their own bits are weighed apart.
  const distances = Array.from({ length: count }, (_, i) => {
    const at = 2 * Math.floor((i * samples.length) / (2 * count));
    const [re, im] = gains ? [gains[at], gains[at + 1]] : [1, 0];
    const size = Math.hypot(re, im);
    const [cos, sin] = size > 0 ? [re / size, im / size] : [1, 0];
    const y = [samples[at] * cos + samples[at + 1] * sin, samples[at + 1] * cos - samples[at] * sin];
    if (!levels) return [points.map((point) => (y[0] - size * point[0]) ** 2 + (y[1] - size * point[1]) ** 2)];
    return y.slice(0, axes).map((value) => levels.map((level) => (value - size * level) ** 2));
  }).flat();
  const nearest = distances.map((squares) => Math.min(...squares));
  let variance = sumOf(nearest) / (count * axes);
  for (let step = 0; step < EM_STEPS && variance > NOISE_FLOOR; step++) {
    const expected = sumOf(distances, (squares, i) => {
      const weights = squares.map((square) => Math.exp((nearest[i] - square) / (2 * variance)));
      return sumOf(weights, (weight, point) => weight * squares[point]) / sumOf(weights);
    });
    variance = expected / (count * axes);
  }
  return clamp(variance, NOISE_FLOOR, MAX_VARIANCE);
}
