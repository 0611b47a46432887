// The host stage that calls a user's estimator between SCAN's iterations. SCAN keeps its messages meanwhile.
import { softOutputs, softRegions } from '../code/stages/slots.js';
import type { DecoderSetup, Estimator } from '../decoders/descriptors.js';
import { countCall, identity, type FrameView, type HostKernel } from '../engine/plan/frame-view.js';
import { noise } from '../engine/plan/regions.js';
import type { Stage } from '../engine/plan/stage.js';
import { demap, receivedRegions } from '../link/stages/demap.js';
import { setLevels } from '../link/stages/own.js';
import type { Part } from '../options/parts.js';
import { betweenIterations, isPlain, squaredNoise, zSquared } from './symbols.js';

/** What an estimator is told of a frame. All arrays are in time order. */
export interface EstimatorInput {
  /** One a symbol. Complex ones are re, im, re, im, with the phase of the channel gain taken out. */
  samples: Float32Array;
  /** Each symbol's expected squared noise, given the decoder's beliefs. On the BSC, the probability that it was flipped. */
  zSquared: Float32Array;
  /** What the rest of the frame says of each bit sent. */
  extrinsicLlr: Float32Array;
  /** The iterations that the frame has had, from 1. */
  iteration: number;
}

/** A user's own estimator of the noise, for the option `decoder`. */
export interface OwnEstimator extends Part {
  base: 'scan';
  /** Called after each failed iteration. Returns each symbol's σ² for the next, or on the BSC its crossover probability. */
  estimate(frame: EstimatorInput): ArrayLike<number>;
}

function estimate(setup: DecoderSetup): Stage[] {
  const { symbols, slots, timeLength, isBsc } = setup.shape;
  const { extrinsicLlr, posteriorLlr } = softRegions;
  const call: Stage = {
    ...{ kernel: 'ownEstimator', onHost: true, costs: 'window' },
    reads: { identity, ...receivedRegions(setup), extrinsicLlr, ...(isPlain(setup) ? { posteriorLlr } : { zSquared }) },
    writes: { noise, identity },
    integers: { symbols, slots, timeLength, isBsc },
    data: { part: setup.decoder.part },
  };
  const ofSymbols = isPlain(setup) ? [] : squaredNoise(setup);
  return [softOutputs(setup), ...ofSymbols, call, demap(setup, noise)];
}

/** The paper's equation (10), for samples of ±1. */
function plainSquares(samples: Float32Array, posteriorLlr: Float32Array, isBsc: number): Float32Array {
  return samples.map((y, t) => {
    const pOne = 1 / (1 + Math.exp(posteriorLlr[t]));
    if (isBsc) return y < 0 ? 1 - pOne : pOne;
    return pOne * (y + 1) ** 2 + (1 - pOne) * (y - 1) ** 2;
  });
}

function samplesOf(view: FrameView, symbols: number): Float32Array {
  const real = view.copy('samples', symbols);
  if (!view.has('quadrature')) return real;
  const imaginary = view.copy('quadrature', symbols);
  return new Float32Array(2 * symbols).map((_, i) => (i % 2 ? imaginary : real)[i >> 1]);
}

export const ownEstimator: HostKernel = (view, { symbols, slots, timeLength, isBsc }, data) => {
  const samples = samplesOf(view, symbols);
  const input: EstimatorInput = {
    samples,
    zSquared: view.has('zSquared')
      ? view.copy('zSquared', symbols)
      : plainSquares(samples, view.copy('posteriorLlr', slots), isBsc),
    extrinsicLlr: view.copy('extrinsicLlr', slots),
    iteration: countCall(view),
  };
  setLevels(view, 'noise', data, input, { symbols, timeLength });
};

export const calledEstimator: Estimator = {
  attempts: (setup, attempts) => betweenIterations(setup, attempts, estimate(setup)),
  track: estimate,
};
