// Decoders work on a signal of about ±1. This file alone decides what a user's values are divided by to get there, and
// the noise to start from. It also brings the tracks back to the user's scale.

import type { DecodedFrames, DecodeJob } from '../../engine/backend.js';
import { frameOf } from '../../engine/frames.js';
import { estimateComplexVariance, estimateVariance, STARTING_SAMPLES } from '../../estimators/starting-variance.js';
import { axisCount, bitsPerSymbol, constellationOf, type Modulation } from '../../link/constellations.js';
import { clamp } from '../../link/tools.js';
import { pickFrames } from '../any-scale.js';
import type { Decoded, DecodeRequest } from '../request.js';
import { findGains } from './find-gains.js';

/** Larger values and noise levels saturate. This one leaves f32 room for the sums of a whole frame. */
export const MAX_VALUE = 1e20;
/** Gains are found for this many values at a time, however the frames are then split into jobs. */
const BLOCK_VALUES = 2 ** 21;
/** So many of its first values clear nearly every frame of leaning to one sign. */
const GLANCED_VALUES = 128;
/** With no more payload bits than this, words of one sign are common, and help to find the gain. */
const FEW_BITS = 6;

/** What a recording has shown so far. It carries over from block to block, and from call to call. */
interface Found {
  /** The gain of most frames in the last block. */
  gain: number;
  /** The root of the channel gains' mean power. Decoders get gains of power 1, and samples to match. */
  channelScale?: number;
  /** σ² as decoders see it. The first block that holds a signal settles it. */
  variance?: number;
  hasSignal?: boolean;
}

interface Scale {
  reported: Pick<Decoded, 'startingNoise' | 'gain' | 'frameGains'>;
  /** The noise level to start from, at the decoder's scale. */
  assumedNoise: number;
  /** For each frame, what its values and its noise levels are divided by. */
  divisors: Float64Array;
  noiseUnits: Float64Array;
  channelScale?: number;
}

export const framesPerBlock = (width: number): number => Math.ceil(BLOCK_VALUES / Math.max(width, 32));

/** Each frame's values over its own divisor. */
function divided(values: Float32Array, divisors: ArrayLike<number>, limit = MAX_VALUE): Float32Array {
  const [copy, width] = [new Float32Array(values.length), values.length / divisors.length];
  for (let frame = 0, i = 0; i < values.length; frame++) {
    for (const end = i + width, divisor = divisors[frame]; i < end; i++) {
      const value = values[i] / divisor;
      copy[i] = value > limit ? limit : value < -limit ? -limit : value;
    }
  }
  return copy;
}

const rootMeanPower = (pairs: Float32Array): number | undefined =>
  Math.sqrt((2 * pairs.reduce((sum, part) => sum + part * part, 0)) / pairs.length) || undefined;

/** The parts of y/h on so many `axes`, times `factor`. A symbol with no gain at all is put at 0. */
export function equalised(values: Float32Array, axes: number, gains?: Float32Array, factor = 1): Float32Array {
  const parts = new Float32Array((values.length / 2) * axes);
  for (let i = 0; i < values.length; i += 2) {
    const [re, im] = gains ? [gains[i], gains[i + 1]] : [1, 0];
    const scale = factor / (re * re + im * im || Infinity);
    parts[(i / 2) * axes] = scale * (values[i] * re + values[i + 1] * im);
    if (axes === 2) parts[i + 1] = scale * (values[i + 1] * re - values[i] * im);
  }
  return divided(parts, [1]);
}

/**
 * Whether three signs in four agree on each axis, and more than chance explains. So they do in silence, in an idle
 * carrier and in the word of all zeros.
 */
export function leans(frame: Float32Array, axes: number): boolean {
  if (frame.length > GLANCED_VALUES && !leans(frame.subarray(0, GLANCED_VALUES), axes)) return false;
  let [even, odd, count] = [0, 0, 0];
  for (let i = 0; i < frame.length; i++) {
    const sign = Number(frame[i] > 0) - Number(frame[i] < 0);
    if (i % axes) odd += sign;
    else even += sign;
    count += sign & 1;
  }
  return Math.abs(even) + Math.abs(odd) >= clamp(4 * Math.sqrt(count), count / 2, count);
}

/** The gain that puts most symbols on the point of all zeros or all ones, or else the `expected` one if that is near. */
function gainOfConstant(frame: Float32Array, modulation: Modulation | undefined, expected: number): number {
  const inPhase = frame.filter((_, i) => i % 2 === 0).sort();
  const median = inPhase[inPhase.length >> 1] / Math.SQRT2;
  const gain = Math.abs(median / constellationOf(modulation).points.at(median < 0 ? -1 : 0)![0]) || expected;
  return Math.abs(gain / expected - 1) < 0.25 ? expected : gain;
}

/** Looks at one block of frames, fills in their `frameGains` unless those were given, and returns the gain of most. */
function survey(values: Float32Array, frameGains: Float32Array, request: DecodeRequest, found: Found): number {
  const { k, modulation, complex, width, channelGains, variance } = request;
  if (channelGains) found.channelScale ??= rootMeanPower(channelGains);
  const axes = axisCount(modulation);
  // The signal then has power 1 on each axis.
  const onAxes = complex ? equalised(values, axes, channelGains, Math.sqrt(axes)) : values;
  const frames = Array.from(frameGains, (_, index) => frameOf(onAxes, index, onAxes.length / frameGains.length));
  // A frame that leans may be an idle carrier, so it shows the gain and the noise only where no other does.
  const heard = [...frames.keys()].filter((index) => frames[index].some(Boolean));
  const signals = k <= FEW_BITS ? heard : heard.filter((index) => !leans(frames[index], axes));
  const pool = signals.length > 0 ? signals : heard;
  const isGiven = request.gain !== undefined;
  // Dividing by the channel's gains changes the noise.
  const noise = variance === undefined || found.channelScale ? undefined : variance * axes;
  // A search would put the one symbol of a constant word on any point of a large constellation.
  const isOneSymbol = pool !== signals && pool.length > 0 && !found.hasSignal && bitsPerSymbol(modulation) > 2;
  const expected = isOneSymbol ? gainOfConstant(frames[pool[0]], modulation, found.gain) : found.gain;
  const hints = { expected, rate: k / frames[0].length, variance: noise, isLoose: complex };
  const pooled =
    isGiven || isOneSymbol || (found.hasSignal && pool !== signals) ? [] : pool.map((index) => frames[index]);
  const { common, own } = findGains(pooled, modulation, hints);
  if (!isGiven) frameGains.fill(common);
  for (const [i, gain] of own) frameGains[pool[i]] = gain;

  const live = pool.slice(0, Math.ceil(STARTING_SAMPLES / width));
  if (!found.hasSignal && live.length > 0) {
    const { channelScale = 1 } = found;
    const divisors = live.map((index) => frameGains[index] * channelScale);
    const samples = divided(pickFrames(values, live, width), divisors);
    const gains = channelGains && divided(pickFrames(channelGains, live, width), [channelScale]);
    found.variance = complex ? estimateComplexVariance(samples, gains, modulation) : estimateVariance(samples);
  }
  if (signals.length > 0) [found.gain, found.hasSignal] = [Math.fround(common), true];
  return Math.fround(common);
}

/** By the amplitude that is given, or that the samples show. */
function byAmplitude(values: Float32Array, request: DecodeRequest, found: Found): Scale {
  const { input, width, gain, trueNoise, noise, hasSymbols } = request;
  const [frames, size] = [values.length / width, framesPerBlock(width)];
  const frameGains = typeof gain === 'object' ? gain.slice() : new Float32Array(frames).fill(gain ?? 1);
  let common = typeof gain === 'object' ? gain.toSorted()[frames >> 1] : gain;
  for (let first = 0; first < frames && hasSymbols; first += size) {
    const [start, end, own] = [first * width, (first + size) * width, frameGains.subarray(first, first + size)];
    const channelGains = request.channelGains?.subarray(start, end);
    const usual = survey(values.subarray(start, end), own, { ...request, channelGains }, found);
    if (found.hasSignal || first + size >= frames) common ??= usual;
  }
  // A noise level is stated beside channel gains of about 1. Gains of a far other power have no unit of their own.
  const { channelScale = 1, variance = 1 } = found;
  const unit = channelScale > 0.1 && channelScale < 4 ? channelScale ** 2 : 1;
  const needsNoise = input !== 'llr' && !trueNoise;
  const assumedNoise = !needsNoise ? 1 : noise === undefined ? variance : noise / unit;
  const startingNoise = needsNoise ? (noise ?? variance * unit) : null;
  const reported = { startingNoise, ...(hasSymbols ? { gain: common ?? found.gain, frameGains } : { gain: null }) };
  const divisors = new Float64Array(frameGains).map((own) => own * channelScale);
  return { reported, assumedNoise, channelScale, divisors, noiseUnits: new Float64Array(frames).fill(unit) };
}

/** Where there are pilots, each frame goes by its rms: the decoder finds the amplitude and the noise with the gains. */
export function scaleOf(values: Float32Array, request: DecodeRequest, found: Found): Scale {
  if (!request.pilots) return byAmplitude(values, request, found);
  const { width } = request;
  const divisors = new Float64Array(values.length / width).map(
    (_, frame) => rootMeanPower(frameOf(values, frame, width)) ?? 1,
  );
  const noiseUnits = divisors.map((rms) => rms * rms);
  return { reported: { startingNoise: null, gain: null }, assumedNoise: 1, divisors, noiseUnits };
}

/** Some of a job's frames, at the decoder's scale. */
export function scaledJob(job: DecodeJob, scale: Scale, first: number, end: number): DecodeJob {
  const { divisors, noiseUnits, channelScale = 1 } = scale;
  const part = (all: Float32Array | undefined, by: ArrayLike<number>): Float32Array | undefined =>
    all && divided(all.subarray((first * all.length) / divisors.length, (end * all.length) / divisors.length), by);
  const values = part(job.values, divisors.subarray(first, end))!;
  const trueNoise = part(job.trueNoise, noiseUnits.subarray(first, end));
  return { ...job, values, trueNoise, gains: part(job.gains, [channelScale]) };
}

/** Brings what the decoder found back to the user's scale. */
export function restoreScale(decoded: DecodedFrames, { divisors, noiseUnits }: Scale): void {
  const [ofValues, ofNoise] = [divisors, noiseUnits].map((all) => all.map((divisor) => 1 / divisor));
  for (const key of ['channelGains', 'variance', 'zSquared'] as const)
    decoded[key] &&= divided(decoded[key], key === 'channelGains' ? ofValues : ofNoise, Infinity);
}
