import { slotsOf } from '../../code/stages/slots.js';
import type { DecoderSetup, Estimator } from '../../decoders/descriptors.js';
import { noise, outcome, samples, timeValues, valueRegion, wordRegion } from '../../engine/plan/regions.js';
import { type Stage, TEAM } from '../../engine/plan/stage.js';
import { demap } from '../../link/stages/demap.js';
import { InputError, say } from '../../options/errors.js';
import type { SettingTable } from '../../options/setting.js';
import { numberIn } from '../../options/values.js';
import { betweenIterations, isPlain, squaredNoise, zSquared } from '../symbols.js';
import { Problem } from './box-statistics.js';
import { MAX_BOXES, MAX_ROUNDS, Mix, readWindow, widestBox } from './solve-window.js';

// SWSCAN's and W²SCAN's estimators. The CPU finds and applies the window in TypeScript. The GPU has kernels for all of
// that, but leaves the QP between them to the host unless it is told otherwise.

export const WINDOW_SETTINGS = {
  alpha: {
    type: numberIn(1, 32768),
    default: 1,
    value: 'α',
    label: 'Window factor α',
    isRare: true,
    help: "W²SCAN's window is this many times as wide as the best window of equal weights.",
  },
} satisfies SettingTable;

type WindowSetup = DecoderSetup<typeof WINDOW_SETTINGS>;

/** r(d), of ẑ² less its `mean`. */
const correlation = timeValues('correlation');
const mean = wordRegion('mean', () => 1);
/** The running sums of ẑ² less its mean. */
const prefix = timeValues('prefix');
/** ṁ. */
const halfWindow = wordRegion('halfWindow', () => 1);
const mix = wordRegion('mix', () => Mix.WORDS);

/** The GPU's QP: boxes, weights, proposed weights, and a triangular matrix. */
const solver = valueRegion('solver', () => (MAX_BOXES * (MAX_BOXES + 7)) / 2);

/** The longest transform that a team keeps in workgroup memory: half of the 16 KiB that every adapter has. */
const MOST_WORKGROUP_SPECTRUM = 1024;

/** A mix holds about three boxes, found in about four rounds, among the paper's channel's half windows of about 32. */
const TYPICAL = { boxes: 3, rounds: 4, widest: 32 };

/**
 * Constants for the kernels that compute r(d), the circular autocorrelation of the mirrored ẑ².
 *
 * r is twice an autocorrelation plus both ends of a self-convolution, less two end terms. With z(x) = Σ z[j]·xʲ and its
 * reverse w(x) = x^(N−1)·z(1/x), it is the low half of
 *
 *     2·z(x)·z(1/x) + z(x)·(z(x) − 2·z[0]) + w(x)·(w(x) − 2·z[N−1])
 *
 * On the unit circle |w| = |z|, so at each root that is z·(2·Re z − 2·z[0]) + w·(2·Re w − 2·z[N−1]).
 *
 * A real polynomial modulo x^2M + 1 is a complex one modulo x^M − i, so one complex transform of a `length` M, a power
 * of two from N up, does the work of a real one of 2M. It splits x^2s − c into x^s ∓ √c down to the roots, and so needs
 * one twiddle a block and no reordering. Block 2b + 1 has i times the twiddle of block 2b.
 *
 * `twiddles` holds √c for blocks 1…M−1 of that tree and `shifts` holds x^(N−1) at each root, as (re, im) pairs.
 */
function fftTables(n: number, length: number): { twiddles: Float32Array; shifts: Float32Array } {
  const angles = new Float64Array(2 * length);
  angles[1] = Math.PI / 2;
  for (let block = 1; block < length; block++) {
    angles[2 * block] = angles[block] / 2;
    angles[2 * block + 1] = angles[block] / 2 + Math.PI;
  }
  const unitPairs = (angleOf: (index: number) => number): Float32Array =>
    Float32Array.from({ length: 2 * length }, (_, i) => (i % 2 ? Math.sin : Math.cos)(angleOf(i >> 1)));
  return {
    twiddles: unitPairs((block) => angles[block] / 2),
    shifts: unitPairs((root) => angles[length + root] * (n - 1)),
  };
}

function correlate(setup: WindowSetup): Stage {
  const { bitOfSlot, beliefs, extrinsic } = slotsOf(setup);
  const { symbols, timeLength } = setup.shape;
  // A team has a quad for each member.
  const isTeam = setup.layout !== 'software' && timeLength >= 4 * TEAM;
  const fits = timeLength <= MOST_WORKGROUP_SPECTRUM;
  // The pass with the product does four levels, and the middle passes three each.
  const earlierLevels = Math.log2(timeLength) - 4;
  const middlePasses = Math.floor((earlierLevels - 1) / 3);
  const spectrumValues = isTeam && fits ? 0 : 8 * (middlePasses + 1) * timeLength;
  return {
    kernel: 'correlate',
    costs: 'statistics',
    reads: isPlain(setup)
      ? { samples, beliefs, extrinsic }
      : { samples, beliefs: undefined, extrinsic: undefined, zSquared },
    writes: { zSquared, correlation, mean },
    scratch: { imaginary: timeValues('imaginary') },
    tables: { bitOfSlot, ...fftTables(symbols, timeLength) },
    floats: { scale: 2 / timeLength },
    constants: { FIRST_LEVELS: earlierLevels - 3 * middlePasses, SPECTRUM_FITS: fits },
    traffic: { values: 6 * timeLength + spectrumValues, chain: ((middlePasses + 10) * timeLength) / 16 },
    team: isTeam && 'always',
  };
}

/** From r(d) to the noise levels. */
function windowStages({ shape, decoder, target, estimateOn }: WindowSetup, isWeighted: boolean): Stage[] {
  const { symbols, timeLength } = shape;
  const floats = { alpha: decoder.alpha };
  const solveWindow: Stage = {
    ...{ kernel: 'solveWindow', onHost: true, costs: 'window', floats, integers: { symbols, isWeighted } },
    reads: { zSquared, correlation, outcome },
    writes: { noise, outcome, halfWindow },
    offers: { mix },
  };
  if (target === 'cpu') return [solveWindow];

  // A quad for each box. In f32, α·ṁ may come out one box wider.
  const perBox = 4 * (widestBox(symbols / 2, decoder.alpha, symbols) + 1);
  const problem = { ...valueRegion('problem', () => Problem.BOXES + perBox), isSized: true };
  const search: Stage = {
    ...{ kernel: 'searchWindow', costs: 'window', floats },
    reads: { zSquared, correlation, mean },
    writes: { prefix, halfWindow, mix },
    offers: { problem },
    traffic: { values: 4.5 * timeLength, chain: 1.25 * timeLength, serial: timeLength / 32 },
  };
  const qp = { costs: 'qp', floats, writes: { mix, outcome } };
  const onHost: Stage = { ...qp, kernel: 'solveMix', onHost: true, reads: { problem, outcome }, integers: { symbols } };
  const { boxes, rounds, widest } = TYPICAL;
  const serial = rounds * 4 * boxes ** 2;
  const chain = serial + widest * (2 + rounds * (1 + 2 * boxes));
  const onGpu: Stage = {
    ...{ ...qp, kernel: 'mixBoxes', traffic: { values: 3 * chain, chain, serial } },
    reads: { correlation, prefix, halfWindow, mix, outcome },
    scratch: { sums: valueRegion('sums', () => perBox), solver },
  };
  const singles = 2 * timeLength * (isWeighted ? boxes : 1);
  const apply: Stage = {
    ...{ kernel: 'applyWindow', costs: 'window', writes: { noise } },
    reads: { zSquared, correlation, mean, prefix, mix },
    traffic: { values: 2 * timeLength + singles, chain: timeLength / 4 + singles / 4 },
  };
  return isWeighted ? [search, estimateOn === 'host' ? onHost : onGpu, apply] : [search, apply];
}

function estimate(setup: WindowSetup, isWeighted: boolean): Stage[] {
  if (setup.shape.symbols < 2)
    throw new InputError(say`a window needs a neighbour, and this frame is one symbol: use {decoder scan}`);
  return [...squaredNoise(setup), correlate(setup), ...windowStages(setup, isWeighted), demap(setup, noise)];
}

function windowEstimator(isWeighted: boolean): Estimator {
  return {
    attempts: (setup: WindowSetup, attempts) => betweenIterations(setup, attempts, estimate(setup, isWeighted)),
    track: (setup: WindowSetup) => estimate(setup, isWeighted),
    window: {
      regions: { zSquared, halfWindow, mix },
      report: (frame, symbols, alpha) => readWindow(frame, symbols, isWeighted ? alpha : 1),
    },
  };
}

export const sliding = windowEstimator(false);
export const weighted = { ...windowEstimator(true), settings: WINDOW_SETTINGS };

export const KERNEL_CONSTANTS = {
  u32: { MOST_WORKGROUP_SPECTRUM, MAX_BOXES, MAX_ROUNDS, PROBLEM: Problem, MIX: Mix },
};
