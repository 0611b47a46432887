import { outcome, timeValues, trueNoise, valueRegion } from '../../engine/plan/regions.js';
import type { Region, Setup, Stage } from '../../engine/plan/stage.js';
import { TILT_COUNT, type Tilts } from '../channel.js';
import { axisCount } from '../constellations.js';
import { profileOf } from '../profiles.js';
import { totalWeight } from '../profiles/descriptor.js';
import { CLASS_COUNT, CLASS_SHIFT, FIRST_CLASS, logMeanFactor, noiseTiltsOf } from '../tilts.js';
import { receivedOf } from './demap.js';

// Importance sampling's stages. Each draws its part of a frame under the frame's own tilt, and finds its chance under all.

export const KERNEL_CONSTANTS = {
  // The kernels hold a number for each tilt in two vectors of four.
  u32: { TILT_COUNT, TILT_STREAM: 7, CLASS_COUNT, CLASS_SHIFT, FIRST_CLASS },
  // Powers of 2 are held within this, far past any that matter.
  f32: { MOST_TILT_EXPONENT: 100 },
};

/** For each tilt, log₂ of the frame's chance under it over its true one. */
const logRatios = valueRegion('logRatios', () => TILT_COUNT);
/** An axis's noise, counted away from 0: −2 is a flip, and −1 an erasure. */
const OUTWARD_NOISE = [timeValues('outwardNoise'), timeValues('outwardQuadrature')];

/** The noise of an axis, if it is tilted. BPSK's imaginary axis harms no bit. */
export function outwardNoiseOf({ channel }: Setup, axis: number): Region | undefined {
  return channel.tilts && axis < axisCount(channel.modulation) ? OUTWARD_NOISE[axis] : undefined;
}

/** Draws each piece's noise level. */
export function drawTilted({ channel, shape }: Setup, { mixture }: Tilts, losses: number[]): Stage {
  const profile = profileOf(channel);
  const states = profile.levels(channel);
  const total = totalWeight(states);
  const { first, later } = profile.lengthThresholds!(channel, shape.timeLength);
  const pieces = 1 + shape.symbols / (later.findIndex((threshold) => threshold >= 2 ** 31) + 1 || shape.symbols);
  const accesses = shape.drawnLength / 4 + pieces * (Math.log2(shape.timeLength) + 4 * states.length);
  return {
    kernel: 'drawTilted',
    costs: 'draw',
    writes: { trueNoise, logRatios },
    tables: {
      firstThresholds: first,
      thresholds: later,
      levels: Float32Array.from(states, ([level]) => level),
      shares: Float32Array.from(states, ([, weight]) => weight / total),
      losses: Float32Array.from(losses),
      strengths: Float32Array.from(mixture, (tilt) => tilt.states),
    },
    traffic: { values: shape.drawnLength + accesses, chain: accesses },
  };
}

/** Draws the noise of each axis, and then weighs the frame by its true chance over its mean chance under all tilts. */
export function tiltNoise(setup: Setup, { mixture, losses }: Tilts): Stage[] {
  const { channel, shape } = setup;
  // Rounded first, so that a frame is weighed by the very tilt that drew it.
  const tilts = mixture
    .flatMap((tilt) => noiseTiltsOf(channel, tilt))
    .map(({ pull, bend }) => ({ pull: Math.fround(pull), bend: Math.fround(bend) }));
  const tables = {
    pulls: Float32Array.from(tilts, ({ pull }) => pull),
    bends: Float32Array.from(tilts, ({ bend }) => bend),
    logMeans: Float32Array.from(tilts, logMeanFactor),
  };
  const { amplitude } = receivedOf(setup);
  const ofAxis = (outwardNoise: Region, axis: number): Stage => ({
    kernel: 'tiltNoise',
    costs: 'draw',
    reads: { trueNoise, amplitude, earlierRatios: losses || axis > 0 ? logRatios : undefined },
    writes: { outwardNoise, logRatios },
    tables,
    integers: { axis },
    constants: { ERASES: channel.channel === 'bec' },
    traffic: { values: 3 * shape.drawnLength, chain: shape.drawnLength },
  });
  return [
    ...OUTWARD_NOISE.slice(0, axisCount(channel.modulation)).map(ofAxis),
    { kernel: 'weighFrame', costs: 'draw', reads: { logRatios, outcome }, writes: { outcome } },
  ];
}
