import { MAX_VARIANCE, NOISE_FLOOR } from '../channel/channel.js';

/** More samples than this add nothing to a starting value. */
const STARTING_SAMPLES = 2 ** 18;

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
  return Math.min(MAX_VARIANCE, Math.max(NOISE_FLOOR, variance));
}
