import { TILT_COUNT, type Tilts } from '../../channel/channel.js';
import { profileOf } from '../../channel/profiles.js';
import { outcome, trueNoise } from '../../engine/regions.js';
import type { Setup, Stage } from '../../engine/stage.js';

export const KERNEL_CONSTANTS = {
  // The kernels hold a number for each tilt in two vectors of four.
  u32: { TILT_COUNT, TILT_STREAM: 7 },
  // Powers of 2 are held within this, far past any that matter.
  f32: { MOST_TILT_EXPONENT: 100 },
};

/** Draws a frame's noise levels under one of the tilts, and weighs it by its true chance over its mean chance under all. */
export function drawTilted({ channel, shape }: Setup, { strengths, losses }: Tilts): Stage {
  const profile = profileOf(channel);
  const states = profile.levels(channel);
  const total = states.reduce((sum, [, weight]) => sum + weight, 0);
  const { first, later } = profile.lengthThresholds!(channel, shape.timeLength);
  const pieces = 1 + shape.symbols / (later.findIndex((threshold) => threshold >= 2 ** 31) + 1 || shape.symbols);
  const accesses = shape.drawnLength / 4 + pieces * (Math.log2(shape.timeLength) + 4 * states.length);
  return {
    kernel: 'channel/draw-tilted',
    costs: 'draw',
    reads: { outcome },
    writes: { trueNoise, outcome },
    tables: {
      firstThresholds: first,
      thresholds: later,
      levels: Float32Array.from(states, ([level]) => level),
      shares: Float32Array.from(states, ([, weight]) => weight / total),
      losses: Float32Array.from(losses),
      strengths: Float32Array.from(strengths),
    },
    traffic: { values: shape.drawnLength + accesses, chain: accesses },
  };
}
