import { rises, stepsEvenly } from '../../formats/axes.js';
import { sortedMagnitudes } from './histogram.js';

// A tie decides 0, and the words of all zeros and all ones are codewords. So silence, and anything that keeps one
// sign, would pass every check. Such a frame counts as a signal only if it stands where a signal would.

/** Why a frame holds no signal. `Decoded.noSignal` has 1 + the index, and 0 for a signal. */
export const NO_SIGNAL_CAUSES = ['silence', 'constant', 'bits', 'offset', 'axis'] as const;
/** Why a frame was found to hold no signal. */
export type NoSignalCause = (typeof NO_SIGNAL_CAUSES)[number];

/** `constant` and `offset` frames may yet prove to be signals. */
export type Look = NoSignalCause | 'signal';

export interface FrameLayout {
  /** 2 if the values are I and Q in turn. */
  axes: 1 | 2;
  /** Fewer values than this cannot determine the payload. */
  leastValues: number;
  isLlr: boolean;
}

const median = (sorted: Float32Array): number => sorted[sorted.length >> 1];

/** The frame with each axis turned so that most of it is positive. */
function upright(frame: Float32Array, axes: number): Float32Array {
  const balance = [0, 0];
  for (let i = 0; i < frame.length; i++) balance[i % axes] += Math.sign(frame[i]);
  return frame.map((value, i) => (balance[i % axes] < 0 ? -value : value));
}

/** Whether values step evenly, or rise for longer than noise would. */
function isAxis(frame: Float32Array): boolean {
  if (frame.length < (frame[0] === 0 ? 4 : 8)) return false;
  return stepsEvenly(frame) || (rises(frame) && new Set(frame).size >= 12);
}

export function lookOf(frame: Float32Array, { axes, leastValues, isLlr }: FrameLayout): Look {
  let [evenBalance, oddBalance, zeros] = [0, 0, 0];
  for (let i = 0; i < frame.length; i++) {
    const sign = Number(frame[i] > 0) - Number(frame[i] < 0);
    if (i & 1) oddBalance += sign;
    else evenBalance += sign;
    if (sign === 0) zeros++;
  }
  const count = frame.length - zeros;
  const balance = axes === 1 ? Math.abs(evenBalance + oddBalance) : Math.abs(evenBalance) + Math.abs(oddBalance);
  if (count === 0) return 'silence';
  if (isAxis(frame)) return 'axis';
  const isSparse = count < leastValues;
  if (balance < count && balance < 3 * Math.sqrt(axes * count)) return isSparse ? 'silence' : 'signal';

  const values = upright(frame, axes).filter((value) => value !== 0);
  const isLevel = frame.every(
    (value, i) => value === 0 || Math.abs(value) === values[axes === 2 && zeros === 0 ? i & 1 : 0],
  );
  if (isLevel && balance === count) {
    // Punctured bits have LLRs of 0, so there only the usual values of a set bit give bits away.
    const areBits = zeros > frame.length / 8 && (!isLlr || values[0] === 1 || values[0] === 255);
    return areBits ? 'bits' : isSparse ? 'silence' : 'constant';
  }
  if (isSparse) return 'silence';
  // In a codeword with few ones, those are as large as the rest. About an offset, the other sign is only a tail.
  const [most, few] = [1, -1].map((sign) => sortedMagnitudes(values.filter((value) => value * sign > 0)));
  return few.length > 0 && median(few) >= 0.85 * median(most) ? 'signal' : 'offset';
}

export interface Level {
  /** Whether any value of the other sign is large enough to be a 1 among 0s. */
  hasOthers: boolean;
  /** Whether it could be this amplitude, given the frame's own scatter. */
  fits(amplitude: number): boolean;
}

/** Where a frame of one sign stands. */
export function levelOf(frame: Float32Array, axes: number): Level {
  const sorted = upright(frame, axes)
    .filter((value) => value !== 0)
    .sort();
  const { length } = sorted;
  const middle = median(sorted);
  const mean = sorted.reduce((sum, value) => sum + value, 0) / length;
  const deviation = Math.sqrt(sorted.reduce((sum, value) => sum + (value - mean) ** 2, 0) / length);
  // By quartiles too, because impulses make the mean say little.
  const quartiles = sorted[(3 * length) >> 2] - sorted[length >> 2];
  const isFlat = sorted[0] === sorted[length - 1];
  return {
    hasOthers: -sorted[0] > sorted[(3 * length) >> 2] / 2,
    fits(amplitude) {
      // A few values show their scatter too poorly.
      const least = length < 16 ? 0.7 * amplitude : 0;
      const isNear = (value: number, scatter: number): boolean =>
        Math.abs(value - amplitude) <=
        (isFlat ? 0.05 * amplitude : 0.15 * amplitude + (4.5 * Math.max(scatter, least)) / Math.sqrt(length));
      return (length < 8 || middle > amplitude / 10) && isNear(mean, deviation) && isNear(middle, quartiles);
    },
  };
}

/** Whether LLRs of one sign are rather counts, or chances: true LLRs this small would have some wrong signs. */
export function areUnsigned(frame: Float32Array): boolean {
  if (frame.some((value) => value < 0) && frame.some((value) => value > 0)) return false;
  const areCounts = frame.every(Number.isInteger) && (frame.length >= 32 || frame.some((value) => value > 127));
  return areCounts || frame.reduce((sum, llr) => sum + (llr === 0 ? 0 : 1 / (1 + Math.exp(Math.abs(llr)))), 0) > 4;
}
