// A frame's symbols for the models of the estimators: every point of the constellation, through y = h·s + n.
import { isComplex } from '../../src/link/modulation.js';
import { range, sum } from '../support/numbers.js';
import { BITS, MAPPERS } from './link.js';

/** `samples` and `gains` are interleaved if they are complex. A point's `noise` is for each real dimension. */
export function frameOfSymbols(samples, { channel = 'awgn', modulation, gains, isReal } = {}) {
  const dimensions = isComplex({ modulation, fading: gains && 'rayleigh' }) && !isReal ? 2 : 1;
  const width = BITS[modulation ?? 'bpsk'];
  const axes = Math.min(2, width);
  const constellation = range(2 ** width).map((label) => {
    const bits = range(width).map((bit) => (label >> bit) & 1);
    const [re, im] = MAPPERS[modulation ?? 'bpsk'](bits);
    return { bits, re, im };
  });
  const symbols = range(samples.length / dimensions).map((t) => {
    const [yRe, yIm] = dimensions === 2 ? [samples[2 * t], samples[2 * t + 1]] : [samples[t], 0];
    const [hRe, hIm] = !gains ? [1, 0] : isReal ? [gains[t], 0] : [gains[2 * t], gains[2 * t + 1]];
    const points = constellation.map(({ bits, re, im }) => {
      const squared = (yRe - hRe * re + hIm * im) ** 2 + (yIm - hRe * im - hIm * re) ** 2;
      return { bits, noise: squared / (channel === 'bsc' ? 4 : dimensions) };
    });
    return { points, power: yRe ** 2 + yIm ** 2, gain: hRe ** 2 + hIm ** 2 };
  });
  const meanGain = sum(symbols.map(({ gain }) => gain)) / symbols.length;
  return { channel, dimensions, axes, bitsPerSymbol: width, symbols, meanGain };
}

export const nearestNoise = ({ points }) => Math.min(...points.map(({ noise }) => noise));

/** On the BSC a point's noise is 1 for a flip, and a level is the crossover probability. */
export function likelihood({ channel, dimensions }, { noise }, level) {
  if (channel === 'bsc') return noise ? level : 1 - level;
  return (Math.exp(-noise / (2 * level)) / Math.sqrt(level)) ** dimensions;
}

/** A point's probability by the LLRs of the bits sent. Bits without one are even. */
export function priorOf({ bitsPerSymbol: width }, t, { bits }, llrs) {
  return bits.reduce((product, bit, j) => product / (1 + Math.exp((2 * bit - 1) * (llrs[t * width + j] ?? 0))), 1);
}

/** Each symbol's expected squared noise, at its level and by the decoder's extrinsic LLRs. */
export function symbolSquares(frame, levels, llrs) {
  return frame.symbols.map((symbol, t) => {
    const shifted = (point) => ({ noise: point.noise - nearestNoise(symbol) });
    const joint = symbol.points.map(
      (point) => priorOf(frame, t, point, llrs) * likelihood(frame, shifted(point), levels[t]),
    );
    return sum(symbol.points.map(({ noise }, p) => noise * joint[p])) / sum(joint);
  });
}
