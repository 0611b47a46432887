import { MAX_VARIANCE, NOISE_FLOOR } from '../link/channel.js';
import { constellationOf, type Modulation } from '../link/constellations.js';
import { clamp } from '../link/tools.js';

/** More samples than this add nothing to a starting value. */
export const STARTING_SAMPLES = 2 ** 18;

/**
 * σ² from the means of y² and (|y| − 1)². E[y²] − 1 has no bias, however the noise moves, but at a high SNR it
 * scatters widely. There the distance to the nearer of ±1, which is never too large, is nearly exact and bounds it.
 */
export function varianceOfMoments(power: number, distance: number): number {
  const variance = Math.min(Math.max(power - 1, distance), distance * (1 + Math.min(1, 4 * distance)));
  return clamp(variance, NOISE_FLOOR, MAX_VARIANCE);
}

/** The mean σ² of samples of ±1 plus noise. */
export function estimateVariance(samples: Float32Array): number {
  const count = Math.min(samples.length, STARTING_SAMPLES);
  let [power, distance] = [0, 0];
  for (let i = 0; i < count; i++) {
    power += samples[i] ** 2 / count;
    distance += (Math.abs(samples[i]) - 1) ** 2 / count;
  }
  return varianceOfMoments(power, distance);
}

export const STARTING_SYMBOLS = 2 ** 12;
/** A round is two steps of EM, and a leap to where they lead. It is the last if it moves σ² by less than this share. */
const EM = { rounds: 12, settled: 0.003 };

/** The most likely σ², in each real dimension, of y = h·s + n, by EM from the distance to the nearest symbols. */
export function estimateComplexVariance(samples: Float32Array, gains?: Float32Array, modulation?: Modulation): number {
  const { points, axes, levels } = constellationOf(modulation);
  // Turned by the gain's phase, a sample is |h| times a point, plus noise. Axes that carry their own bits are weighed apart.
  const [choices, parts] = levels ? [levels.length, axes] : [points.length, 1];
  const dimensions = (samples.length / 2) * axes;
  // For each part of each symbol: by how much each choice's squared distance exceeds the nearest's.
  const excess = new Float32Array((samples.length / 2) * parts * choices);
  let nearest = 0;
  for (let i = 0, at = 0; i < samples.length; i += 2) {
    const size = gains ? Math.sqrt(gains[i] ** 2 + gains[i + 1] ** 2) : 1;
    const cos = gains && size > 0 ? gains[i] / size : 1;
    const sin = gains && size > 0 ? gains[i + 1] / size : 0;
    const re = samples[i] * cos + samples[i + 1] * sin;
    const im = samples[i + 1] * cos - samples[i] * sin;
    for (let part = 0; part < parts; part++, at += choices) {
      let least = Infinity;
      for (let j = 0; j < choices; j++) {
        const square = levels
          ? ((part ? im : re) - size * levels[j]) ** 2
          : (re - size * points[j][0]) ** 2 + (im - size * points[j][1]) ** 2;
        least = Math.min(least, (excess[at + j] = Math.fround(Math.min(square, 1e30))));
      }
      for (let j = 0; j < choices; j++) excess[at + j] -= least;
      nearest += least / dimensions;
    }
  }
  function step(variance: number): number {
    let expected = 0;
    for (let at = 0; at < excess.length; at += choices) {
      let [weights, sum] = [0, 0];
      for (let j = at; j < at + choices; j++) {
        if (excess[j] > 40 * variance) continue;
        const weight = excess[j] === 0 ? 1 : Math.exp(-excess[j] / (2 * variance));
        weights += weight;
        sum += weight * excess[j];
      }
      expected += sum / weights;
    }
    return nearest + expected / dimensions;
  }
  let variance = nearest;
  for (let round = 0, last = 0; round < EM.rounds && Math.abs(variance - last) > EM.settled * variance; round++) {
    const once = step((last = variance));
    const twice = step(once);
    // Aitken's rule, for steps that shrink by a steady ratio.
    const ratio = clamp((twice - once) / (once - last) || 0, 0, 0.9);
    variance = Math.max(nearest, twice + ((twice - once) * ratio) / (1 - ratio));
  }
  return clamp(variance, NOISE_FLOOR, MAX_VARIANCE);
}
