import { noise, outcome, samples, timeValues, valueRegion, wordRegion } from '../../engine/regions.js';
import type { DecoderSetup, Stage } from '../../engine/stage.js';
import { InputError } from '../../errors.js';
import { MAX_BOXES, MAX_ROUNDS, tapsOfMix } from '../../estimate/box-mix.js';
import { fftTables } from '../../estimate/fft-tables.js';
import { widestBox } from '../../estimate/window-estimator.js';
import { believe, demap } from '../channel/demap.js';
import { slotsOf } from '../code/slots.js';
import type { Estimator } from '../descriptors.js';
import { Mix, solveWindow } from './solve-window.js';
import { gatherHints, hintsOf, isPlain, symbolsOf } from './symbols.js';

// SWSCAN's and W²SCAN's estimators. The CPU finds and applies the window in TypeScript; the GPU has kernels for all of it.

export const zSquared = timeValues('zSquared');
/** r(d), of ẑ² less its `mean`. */
const correlation = timeValues('correlation');
const mean = wordRegion('mean', () => 1);
/** The running sums of ẑ² less its mean. */
const prefix = timeValues('prefix');
/** ṁ. */
const halfWindow = wordRegion('halfWindow', () => 1);
const mix = wordRegion('mix', () => Mix.words);
const llrs = timeValues('llrs');

/** A mix holds about three boxes, found in about four rounds, among the paper's channel's half windows of about 32. */
const TYPICAL = { boxes: 3, rounds: 4, widest: 32 };

export const assumeNoise: Stage = {
  kernel: 'estimators/assume-noise',
  costs: 'statistics',
  writes: { noise },
  team: true,
};

export function symbolNoise(setup: DecoderSetup): Stage {
  const received = symbolsOf(setup);
  const { symbols, slots } = setup.shape;
  const values = 5 * symbols + slots;
  return {
    ...received,
    kernel: 'estimators/symbol-noise',
    costs: 'statistics',
    reads: { ...received.reads, hints: hintsOf(setup), noise },
    writes: { zSquared },
    traffic: { values, chain: values + 2 * received.tables.points.length * symbols },
    team: true,
  };
}

function correlate(setup: DecoderSetup): Stage {
  const { bitOfSlot, beliefs, extrinsic } = slotsOf(setup);
  const { symbols, timeLength } = setup.shape;
  const inQuads = timeLength * (4 * Math.log2(timeLength / 4) + 9);
  return {
    kernel: 'estimators/correlate',
    costs: 'statistics',
    reads: isPlain(setup)
      ? { samples, beliefs, extrinsic }
      : { samples, beliefs: undefined, extrinsic: undefined, zSquared },
    writes: { zSquared, correlation, mean },
    scratch: { imaginary: timeValues('imaginary') },
    tables: { bitOfSlot, ...fftTables(symbols, timeLength) },
    traffic: { values: inQuads + 6 * timeLength, chain: inQuads / 4 + 6 * timeLength },
    team: true,
  };
}

function searchWindow({ shape: { timeLength } }: DecoderSetup): Stage {
  return {
    kernel: 'estimators/search-window',
    costs: 'window',
    reads: { zSquared, correlation, mean },
    writes: { prefix, halfWindow, mix },
    traffic: { values: 4.5 * timeLength, chain: 3 * timeLength },
    team: true,
  };
}

function mixBoxes({ decoder: { alpha } }: DecoderSetup): Stage {
  const { boxes, rounds, widest } = TYPICAL;
  const serial = rounds * 10 * boxes ** 2;
  const accesses = serial + widest * (6 + rounds * (3 + 2 * boxes));
  return {
    kernel: 'estimators/mix-boxes',
    costs: 'qp',
    reads: { correlation, prefix, halfWindow, mix, outcome },
    writes: { mix, outcome },
    scratch: { sums: valueRegion('sums', ({ symbols }) => 4 * (widestBox(symbols / 2, alpha, symbols) + 1)) },
    floats: { alpha },
    traffic: { values: accesses, chain: accesses, serial },
    team: true,
  };
}

function applyWindow({ shape: { timeLength } }: DecoderSetup, isWeighted: boolean): Stage {
  const singles = 2 * timeLength * (isWeighted ? TYPICAL.boxes : 1);
  return {
    kernel: 'estimators/apply-window',
    costs: 'window',
    reads: { zSquared, correlation, mean, prefix, mix },
    writes: { noise },
    traffic: { values: 2 * timeLength + singles, chain: timeLength / 2 + singles },
    team: true,
  };
}

/** For the GPU it takes ṁ from the search, and gives LLRs as well. */
function onHost({ shape, decoder, target }: DecoderSetup, isWeighted: boolean): Stage {
  const forGpu = target === 'gpu';
  return {
    kernel: 'solveWindow',
    onHost: true,
    costs: 'window',
    reads: { zSquared, correlation, outcome, ...(forGpu && { samples, found: halfWindow }) },
    writes: { noise, outcome, halfWindow },
    offers: { mix, llrs: forGpu ? llrs : undefined },
    integers: { symbols: shape.symbols, isBsc: shape.isBsc, isWeighted },
    floats: { alpha: decoder.alpha },
  };
}

function estimate(setup: DecoderSetup, isWeighted: boolean): Stage[] {
  if (setup.shape.symbols < 2)
    throw new InputError('a window needs a neighbour, and this frame is one symbol: use the scan decoder', 'decoder');
  const statistics = [
    ...(isPlain(setup) ? [] : [gatherHints(setup, 'extrinsic'), symbolNoise(setup)]),
    correlate(setup),
  ];
  if (setup.target === 'cpu') return [...statistics, onHost(setup, isWeighted), demap(setup, noise)];
  const search = [...statistics, searchWindow(setup)];
  if (isWeighted && setup.estimateOn === 'host')
    return [...search, onHost(setup, true), isPlain(setup) ? believe(setup, llrs) : demap(setup, noise)];
  return [...search, ...(isWeighted ? [mixBoxes(setup)] : []), applyWindow(setup, isWeighted), demap(setup, noise)];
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
    hostKernels: { solveWindow },
  };
}

export const sliding = windowEstimator('sliding', false);
export const weighted = windowEstimator('weighted', true);

export const KERNEL_CONSTANTS = {
  u32: { MAX_BOXES, MAX_ROUNDS, MIX_COUNT: Mix.count, MIX_BOXES: Mix.boxes, MIX_WEIGHTS: Mix.weights },
};
