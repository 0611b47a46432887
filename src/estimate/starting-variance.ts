import { MAX_VARIANCE, NOISE_FLOOR } from '../channel/channel.js';

/** More samples than this add nothing to a starting value. */
export const STARTING_SAMPLES = 2 ** 18;
const EM_STEPS = 30;

/** The σ² of the stationary channel that best explains samples of ±1 plus noise, by expectation maximisation. */
export function estimateVariance(samples: Float32Array): number {
  const used = samples.subarray(0, STARTING_SAMPLES);
  let variance = 1;
  for (let step = 0; step < EM_STEPS && used.length > 0; step++) {
    let total = 0;
    for (let i = 0; i < used.length; i++) {
      const size = Math.abs(used[i]);
      total += (size - 1) ** 2 + (4 * size) / (1 + Math.exp((2 * size) / variance));
    }
    const previous = variance;
    variance = Math.min(MAX_VARIANCE, Math.max(NOISE_FLOOR, total / used.length));
    if (Math.abs(variance - previous) < 1e-3 * variance) break;
  }
  return variance;
}
