import { pieceLengthThresholds, stateLevels, type Channel } from '../../channel/channel.js';
import { trueNoise } from '../../engine/regions.js';
import type { Setup, Stage } from '../../engine/stage.js';

/** For each profile, the stage that draws a frame's true noise levels. */
const PROFILE_STAGES: Record<Channel['profile'], (setup: Setup) => Omit<Stage, 'costs' | 'writes'>> = {
  stationary: ({ channel }) => ({ kernel: 'channel/fill-noise', floats: { level: channel.noise }, team: true }),
  piecewise: ({ channel, shape: { timeLength } }) => ({
    kernel: 'channel/draw-pieces',
    tables: {
      thresholds: pieceLengthThresholds(channel.lambda, timeLength),
      levels: Float32Array.from(stateLevels(channel)),
    },
    traffic: { values: timeLength, chain: timeLength, serial: timeLength / channel.lambda },
    team: true,
  }),
  sinusoidal: ({ channel: { noise, depth, period } }) => ({
    kernel: 'channel/draw-sinusoid',
    floats: { mean: noise, depth, period },
    team: true,
  }),
};

export function drawNoise(setup: Setup): Stage {
  return { costs: 'draw', writes: { trueNoise }, ...PROFILE_STAGES[setup.channel.profile](setup) };
}
