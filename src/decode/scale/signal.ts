import type { DecodedFrames } from '../../engine/backend.js';
import { frameOf } from '../../engine/frames.js';
import { haveSameSizes, rises, stepsEvenly } from '../../formats/axes.js';
import { axisCount, bitsPerSymbol } from '../../link/constellations.js';
import { type Decoded, type DecodeRequest, meanOf } from '../request.js';
import { sortedMagnitudes } from './histogram.js';

// A tie decides 0, and the words of all zeros and all ones are codewords. So silence, and anything that keeps one
// sign, would pass every check. Such a frame counts as a signal only if it stands where a signal would.

/** Why a frame holds no signal. `Decoded.noSignal` has 1 + the index, and 0 for a signal. */
export const NO_SIGNAL_CAUSES = ['silence', 'constant', 'bits', 'offset', 'axis'] as const;
/** Why a frame was found to hold no signal. */
export type NoSignalCause = (typeof NO_SIGNAL_CAUSES)[number];

/** `constant` and `offset` frames may yet prove to be signals. */
type Look = NoSignalCause | 'signal';

export interface Doubt {
  cause: NoSignalCause;
  /** If not, a decoded message that is more than one repeated bit clears the frame. */
  isSure: boolean;
}

const median = (sorted: Float32Array): number => sorted[sorted.length >> 1];
export const medianSize = (values: Float32Array): number => median(sortedMagnitudes(values));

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

/** @param axes 2 if the values are I and Q in turn. */
function lookOf(frame: Float32Array, axes: number, { input, k, modulation }: DecodeRequest): Look {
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
  // So few values cannot determine the payload.
  const isSparse = count * bitsPerSymbol(modulation) < k * axes;
  if (balance < count && balance < 3 * Math.sqrt(axes * count)) return isSparse ? 'silence' : 'signal';

  const values = upright(frame, axes).filter((value) => value !== 0);
  const isLevel = frame.every(
    (value, i) => value === 0 || Math.abs(value) === values[axes === 2 && zeros === 0 ? i & 1 : 0],
  );
  if (isLevel && balance === count) {
    // Punctured bits have LLRs of 0, so there only the usual values of a set bit give bits away.
    const areBits = zeros > frame.length / 8 && (input !== 'llr' || values[0] === 1 || values[0] === 255);
    return areBits ? 'bits' : isSparse ? 'silence' : 'constant';
  }
  if (isSparse) return 'silence';
  // In a codeword with few ones, those are as large as the rest. About an offset, the other sign is only a tail.
  const [most, few] = [1, -1].map((sign) => medianSize(values.filter((value) => value * sign > 0)));
  return few >= 0.85 * most ? 'signal' : 'offset';
}

/** Whether LLRs of one sign are rather counts, or chances: true LLRs this small would have some wrong signs. */
function areUnsigned(frame: Float32Array): boolean {
  if (frame.some((value) => value < 0) && frame.some((value) => value > 0)) return false;
  const areCounts = frame.every(Number.isInteger) && (frame.length >= 32 || frame.some((value) => value > 127));
  return areCounts || frame.reduce((sum, llr) => sum + (llr === 0 ? 0 : 1 / (1 + Math.exp(Math.abs(llr)))), 0) > 4;
}

export const framesThatLook = (looks: Look[], ...wanted: Look[]): number[] =>
  [...looks.keys()].filter((index) => wanted.includes(looks[index]));

/** What each frame looks like beside the others, and those that hold no signal at any amplitude. */
export function screen(frames: Float32Array[], request: DecodeRequest): { looks: Look[]; doubts: Map<number, Doubt> } {
  const { input, channel, modulation, gain } = request;
  const alone = frames.map((frame) => lookOf(frame, axisCount(modulation), request));
  const signals = framesThatLook(alone, 'signal').map((index) => frames[index]);
  const areBits = signals.length === 0 && alone.includes('bits') && channel !== 'bec';
  const looks = alone.map((look, index) => {
    // In a file of bits, the word of all ones would look like a noiseless frame of zeros.
    if (look === 'constant' && areBits) return 'bits';
    // Among noiseless frames whose amplitude rises, the word of all zeros looks like times.
    return look === 'axis' && signals[0] && haveSameSizes([...frames[index]], [...signals[0]]) ? 'signal' : look;
  });
  // Erased bits are 0 too, so there only a lack of any other frame gives bits away.
  const takesZeros = channel === 'bec' && (input === 'bits' || signals.length > 0);
  const usual = input === 'llr' && signals[0] ? medianSize(signals[signals.length >> 1]) : NaN;
  const areNoLlrs = (frame: Float32Array): boolean =>
    input === 'llr' && gain === undefined && areUnsigned(frame) && !(Math.abs(Math.log(medianSize(frame) / usual)) < 1);
  const doubts = new Map<number, Doubt>();
  looks.forEach((cause, index) => {
    const isSure =
      cause === 'bits' ? !takesZeros : cause === 'offset' ? areNoLlrs(frames[index]) : cause !== 'constant';
    if (cause !== 'signal' && isSure) doubts.set(index, { cause, isSure });
  });
  return { looks, doubts };
}

/**
 * Where a frame of one sign stands: whether it could be at some amplitude, given its own scatter, and whether any value
 * of the other sign is large enough to be a 1 among 0s.
 */
export function levelOf(
  frame: Float32Array,
  axes: number,
): { standsAt(amplitude: number): boolean; hasOthers: boolean } {
  const sorted = upright(frame, axes).filter(Boolean).sort();
  const [{ length }, middle, mean] = [sorted, median(sorted), meanOf(sorted)];
  const deviation = Math.sqrt(sorted.reduce((sum, value) => sum + (value - mean) ** 2, 0) / length);
  // By quartiles too, because impulses make the mean say little.
  const [lower, upper] = [sorted[length >> 2], sorted[(3 * length) >> 2]];
  function standsAt(amplitude: number): boolean {
    // A few values show their scatter too poorly.
    const error = (scatter: number): number => Math.max(scatter, length < 16 ? 0.7 * amplitude : 0) / Math.sqrt(length);
    const isNear = (value: number, scatter: number): boolean =>
      Math.abs(value - amplitude) <=
      (sorted[0] === sorted.at(-1) ? 0.05 * amplitude : 0.15 * amplitude + 4.5 * error(scatter));
    return (length < 8 || middle > amplitude / 10) && isNear(mean, deviation) && isNear(middle, upper - lower);
  }
  return { standsAt, hasOthers: -sorted[0] > upper / 2 };
}

/** Fails the frames that hold no signal, and returns `Decoded.noSignal`. */
export function failNoSignal(
  { messages, passed, pbch }: DecodedFrames & Pick<Decoded, 'pbch'>,
  doubts: Map<number, Doubt>,
): Uint8Array {
  const [noSignal, k] = [new Uint8Array(passed.length), messages.length / passed.length];
  for (const [frame, { cause, isSure }] of doubts) {
    // The word of all ones differs from that of all zeros in its message's last bit, or in every bit.
    const isFlat = frameOf(messages, frame, k).every((bit, i, bits) => i === k - 1 || bit === bits[0]);
    if (isSure || isFlat) [noSignal[frame], passed[frame]] = [1 + NO_SIGNAL_CAUSES.indexOf(cause), 0];
    if (pbch && !passed[frame]) pbch[frame] = null;
  }
  return noSignal;
}
