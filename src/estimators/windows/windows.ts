import { slotsOf } from '../../code/stages/slots.js';
import type { Estimator } from '../../engine/plan/descriptors.js';
import { noise, outcome, samples, timeValues, valueRegion, wordRegion } from '../../engine/plan/regions.js';
import { TEAM, type DecoderSetup, type Region, type Stage } from '../../engine/plan/stage.js';
import { demap } from '../../link/stages/demap.js';
import { InputError } from '../../options/errors.js';
import { bitPriorsOf, gatherBitPriors, isPlain, symbolsOf } from '../symbols.js';
import { MAX_BOXES, MAX_ROUNDS, tapsOfMix } from './box-mix.js';
import { Problem } from './box-statistics.js';
import { fftTables } from './fft-tables.js';
import { Mix, solveMix, solveWindow } from './solve-window.js';
import { widestBox } from './window-estimator.js';

// SWSCAN's and W²SCAN's estimators. The CPU finds and applies the window in TypeScript. The GPU has kernels for all of
// that, but leaves the QP between them to the host unless it is told otherwise.

export const zSquared = timeValues('zSquared');
/** r(d), of ẑ² less its `mean`. */
const correlation = timeValues('correlation');
const mean = wordRegion('mean', () => 1);
/** The running sums of ẑ² less its mean. */
const prefix = timeValues('prefix');
/** ṁ. */
const halfWindow = wordRegion('halfWindow', () => 1);
const mix = wordRegion('mix', () => Mix.words);

/** The GPU's QP: boxes, weights, proposed weights, and a triangular matrix. */
const solver = valueRegion('solver', () => (MAX_BOXES * (MAX_BOXES + 7)) / 2);

/** The longest transform that a team keeps in workgroup memory: half of the 16 KiB that every adapter has. */
const MOST_WORKGROUP_SPECTRUM = 1024;

/** A mix holds about three boxes, found in about four rounds, among the paper's channel's half windows of about 32. */
const TYPICAL = { boxes: 3, rounds: 4, widest: 32 };

export const assumeNoise: Stage = {
  kernel: 'assumeNoise',
  costs: 'statistics',
  writes: { noise },
};

export function symbolNoise(setup: DecoderSetup): Stage {
  const received = symbolsOf(setup);
  const { symbols, slots } = setup.shape;
  const values = 5 * symbols + slots;
  return {
    ...received,
    kernel: 'symbolNoise',
    costs: 'statistics',
    reads: { ...received.reads, bitPriors: bitPriorsOf(setup), noise },
    writes: { zSquared },
    traffic: { values, chain: values + 2 * received.tables.points.length * symbols },
  };
}

function correlate(setup: DecoderSetup): Stage {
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

/** The QP, for the host. In f32, α·ṁ may come out one box wider. */
const problemOf = ({ decoder: { alpha } }: DecoderSetup): Region => ({
  ...valueRegion('problem', ({ symbols }) => Problem.boxes + 4 * (widestBox(symbols / 2, alpha, symbols) + 1)),
  isSized: true,
});

function searchWindow(setup: DecoderSetup): Stage {
  const { timeLength } = setup.shape;
  return {
    kernel: 'searchWindow',
    costs: 'window',
    reads: { zSquared, correlation, mean },
    writes: { prefix, halfWindow, mix },
    offers: { problem: problemOf(setup) },
    floats: { alpha: setup.decoder.alpha },
    traffic: { values: 4.5 * timeLength, chain: 1.25 * timeLength, serial: timeLength / 32 },
  };
}

function mixBoxes({ decoder: { alpha } }: DecoderSetup): Stage {
  const { boxes, rounds, widest } = TYPICAL;
  const serial = rounds * 4 * boxes ** 2;
  const chain = serial + widest * (2 + rounds * (1 + 2 * boxes));
  return {
    kernel: 'mixBoxes',
    costs: 'qp',
    reads: { correlation, prefix, halfWindow, mix, outcome },
    writes: { mix, outcome },
    scratch: { sums: valueRegion('sums', ({ symbols }) => 4 * (widestBox(symbols / 2, alpha, symbols) + 1)), solver },
    floats: { alpha },
    traffic: { values: 3 * chain, chain, serial },
  };
}

function mixOnHost(setup: DecoderSetup): Stage {
  return {
    kernel: 'solveMix',
    onHost: true,
    costs: 'qp',
    reads: { problem: problemOf(setup), outcome },
    writes: { mix, outcome },
    integers: { symbols: setup.shape.symbols },
    floats: { alpha: setup.decoder.alpha },
  };
}

function applyWindow({ shape: { timeLength } }: DecoderSetup, isWeighted: boolean): Stage {
  const singles = 2 * timeLength * (isWeighted ? TYPICAL.boxes : 1);
  return {
    kernel: 'applyWindow',
    costs: 'window',
    reads: { zSquared, correlation, mean, prefix, mix },
    writes: { noise },
    traffic: { values: 2 * timeLength + singles, chain: timeLength / 4 + singles / 4 },
  };
}

function windowOnCpu({ shape, decoder }: DecoderSetup, isWeighted: boolean): Stage {
  return {
    kernel: 'solveWindow',
    onHost: true,
    costs: 'window',
    reads: { zSquared, correlation, outcome },
    writes: { noise, outcome, halfWindow },
    offers: { mix },
    integers: { symbols: shape.symbols, isWeighted },
    floats: { alpha: decoder.alpha },
  };
}

function estimate(setup: DecoderSetup, isWeighted: boolean): Stage[] {
  if (setup.shape.symbols < 2)
    throw new InputError('a window needs a neighbour, and this frame is one symbol: use the scan decoder', 'decoder');
  const statistics = [
    ...(isPlain(setup) ? [] : [gatherBitPriors(setup, 'extrinsic'), symbolNoise(setup)]),
    correlate(setup),
  ];
  const qp = isWeighted ? [(setup.estimateOn === 'host' ? mixOnHost : mixBoxes)(setup)] : [];
  const window =
    setup.target === 'cpu'
      ? [windowOnCpu(setup, isWeighted)]
      : [searchWindow(setup), ...qp, applyWindow(setup, isWeighted)];
  return [...statistics, ...window, demap(setup, noise)];
}

function windowEstimator(name: string, isWeighted: boolean): Estimator {
  return {
    name,
    attempts(setup, attempts) {
      const stages = estimate(setup, isWeighted);
      return attempts.map((decode, i) => ({ estimate: i ? stages : isPlain(setup) ? [] : [assumeNoise], decode }));
    },
    track: (setup) => estimate(setup, isWeighted),
    window: {
      regions: { zSquared, halfWindow, mix },
      report(frame, symbols, alpha) {
        const count = frame.words[frame.at('mix', Mix.count)];
        const boxes = Array.from({ length: count }, (_, i) => frame.words[frame.at('mix', Mix.boxes + i)]);
        const weights = boxes.map((_, i) => frame.floats[frame.at('mix', Mix.weights + i)]);
        const best = frame.words[frame.at('halfWindow')];
        const widest = widestBox(best, isWeighted ? alpha : 1, symbols);
        return { halfWindow: best, taps: tapsOfMix(boxes, weights, count, widest) };
      },
    },
    hostKernels: { solveWindow, solveMix },
  };
}

export const sliding = windowEstimator('sliding', false);
export const weighted = windowEstimator('weighted', true);

export const KERNEL_CONSTANTS = {
  u32: {
    MOST_WORKGROUP_SPECTRUM,
    MAX_BOXES,
    MAX_ROUNDS,
    PROBLEM_ENDS: Problem.ends,
    PROBLEM_BOXES: Problem.boxes,
    MIX_COUNT: Mix.count,
    MIX_BOXES: Mix.boxes,
    MIX_WEIGHTS: Mix.weights,
  },
};
