// Decoders work on a signal of about ±1. This file alone decides what a user's values are divided by to get there, and
// the noise to start from. It also brings the tracks back to the user's scale.

import type { DecodedFrames, DecodeJob } from '../../engine/backend.js';
import { frameOf } from '../../engine/frames.js';
import { estimateComplexVariance, estimateVariance, STARTING_SAMPLES } from '../../estimators/starting-variance.js';
import { constellationOf } from '../../link/constellations.js';
import { clamp } from '../../link/tools.js';
import { pickFrames } from '../any-scale.js';
import type { Decoded, DecodeRequest } from '../request.js';
import { findGains } from './find-gains.js';
import { type Doubt, framesThatLook, levelOf, medianSize, type NoSignalCause, screen } from './signal.js';

/** Larger values and noise levels saturate. This one leaves f32 room for the sums of a whole frame. */
const MAX_VALUE = 1e20;
/** Gains are found for this many values at a time, however the frames are then split into jobs. */
const BLOCK_VALUES = 2 ** 21;
/** With no more payload bits than this, words of one sign are common, and help to find the gain. */
const FEW_BITS = 6;

/** What a recording has shown so far. It carries over from block to block, and from call to call. */
interface Found {
  /** The gain of most frames in the last block. */
  gain: number;
  /** The root of the channel gains' mean power. Decoders get gains of power 1, and samples to match. */
  channelScale?: number;
  /** σ² as decoders see it. It is set by the first block that holds a signal. */
  variance?: number;
}

interface Scale {
  reported: Pick<Decoded, 'startingNoise' | 'gain' | 'frameGains'>;
  /** The noise level to start from, at the decoder's scale. */
  assumedNoise: number;
  /** For each frame, what its values and its noise levels are divided by. */
  divisors: Float64Array;
  noiseUnits: Float64Array;
  channelScale?: number;
  /** The frames that may hold no signal. */
  doubts: Map<number, Doubt>;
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

/** The parts of y/h that carry bits, scaled so that the signal has power 1 on each. */
function equalised(values: Float32Array, axes: number, gains?: Float32Array): Float32Array {
  const parts = new Float32Array((values.length / 2) * axes);
  for (let i = 0; i < values.length; i += 2) {
    const [re, im] = gains ? [gains[i], gains[i + 1]] : [1, 0];
    const scale = Math.sqrt(axes) / (re * re + im * im || Infinity);
    parts[(i / 2) * axes] = scale * (values[i] * re + values[i + 1] * im);
    if (axes === 2) parts[i + 1] = scale * (values[i + 1] * re - values[i] * im);
  }
  return divided(parts, [1]);
}

/** Looks at one block of frames, and fills in their `frameGains` unless those were given. */
function survey(values: Float32Array, frameGains: Float32Array, request: DecodeRequest, found: Found): Scale['doubts'] {
  const { k, modulation, complex, width, channelGains, variance } = request;
  if (channelGains) found.channelScale ??= rootMeanPower(channelGains);
  const { axes, points, levels } = constellationOf(modulation);
  const onAxes = complex ? equalised(values, axes, channelGains) : values;
  const frames = Array.from(frameGains, (_, index) => frameOf(onAxes, index, onAxes.length / frameGains.length));
  const { looks, doubts } = screen(frames, request);
  if (!request.hasSymbols) return doubts;

  const [signals, oneSided] = [framesThatLook(looks, 'signal'), framesThatLook(looks, 'constant', 'offset')];
  const hasBothSigns = [1, -1].every((sign) => oneSided.some((index) => sign * frames[index][0] > 0));
  const poolsAll = k <= FEW_BITS && (signals.length > 0 || hasBothSigns);
  const pool = poolsAll ? framesThatLook(looks, 'signal', 'constant', 'offset') : signals;
  const isGiven = request.gain !== undefined;
  // Dividing by the channel's gains changes the noise.
  const noise = variance === undefined || found.channelScale ? undefined : variance * axes;
  const hints = { expected: found.gain, rate: k / frames[0].length, variance: noise, isLoose: complex };
  const pooled = isGiven ? [] : pool.map((index) => frames[index]);
  const { common, own } = findGains(pooled, modulation, hints);
  if (!isGiven) frameGains.fill((found.gain = Math.fround(common)));
  for (const [i, gain] of own) frameGains[pool[i]] = gain;

  // A frame of one sign is the word of all zeros or all ones only if it stands at their amplitude.
  const range = Float32Array.from(own.size > pool.length / 2 ? own.values() : [found.gain]).sort();
  const amplitudes = [0, -1].map((label) => Math.abs(points.at(label)![0]) * Math.sqrt(axes));
  const unlike = new Set(doubts.keys());
  for (const index of oneSided) {
    // Only where the axes carry their own bits do those words have one amplitude on both.
    const frame = levels ? frames[index] : frames[index].filter((_, i) => i % 2 === 0);
    const { hasOthers, standsAt } = levelOf(frame, levels ? axes : 1);
    const size = medianSize(frame) / amplitudes[0];
    const expected = isGiven ? frameGains[index] : clamp(size, range[0], range.at(-1)!);
    const fits = amplitudes.some((amplitude) => standsAt(amplitude * expected));
    const isFar = !fits && Math.abs(Math.log(size / expected)) > 1.2;
    // A codeword may have few ones by chance, so a frame in doubt is decoded like any other, unless it is far off.
    if (!isGiven) frameGains[index] = isFar ? size : expected;
    if (!fits) doubts.set(index, { cause: looks[index] as NoSignalCause, isSure: !hasOthers });
    if (isFar || (!fits && !hasOthers)) unlike.add(index);
  }

  const live = [...frames.keys()].filter((index) => !unlike.has(index)).slice(0, Math.ceil(STARTING_SAMPLES / width));
  if (found.variance !== undefined || live.length === 0) return doubts;
  const { channelScale = 1 } = found;
  const divisors = live.map((index) => frameGains[index] * channelScale);
  const samples = divided(pickFrames(values, live, width), divisors);
  const gains = channelGains && divided(pickFrames(channelGains, live, width), [channelScale]);
  found.variance = complex ? estimateComplexVariance(samples, gains, modulation) : estimateVariance(samples);
  return doubts;
}

/** By the amplitude that is given, or that the samples show. */
function byAmplitude(values: Float32Array, request: DecodeRequest, found: Found): Scale {
  const { input, channel, width, gain, trueNoise, noise, hasSymbols } = request;
  const [frames, size] = [values.length / width, framesPerBlock(width)];
  const frameGains = typeof gain === 'object' ? gain.slice() : new Float32Array(frames).fill(gain ?? 1);
  const doubts = new Map<number, Doubt>();
  let common = typeof gain === 'object' ? gain.toSorted()[frames >> 1] : gain;
  for (let first = 0; first < frames && channel !== 'bsc'; first += size) {
    const [start, end, own] = [first * width, (first + size) * width, frameGains.subarray(first, first + size)];
    const channelGains = request.channelGains?.subarray(start, end);
    const doubted = survey(values.subarray(start, end), own, { ...request, channelGains }, found);
    for (const [frame, doubt] of doubted) doubts.set(first + frame, doubt);
    if (doubted.size < own.length) common ??= found.gain;
  }
  // A noise level is stated beside channel gains of about 1. Gains of a far other power have no unit of their own.
  const { channelScale = 1, variance = 1 } = found;
  const unit = channelScale > 0.1 && channelScale < 4 ? channelScale ** 2 : 1;
  const needsNoise = input !== 'llr' && !trueNoise;
  const assumedNoise = !needsNoise ? 1 : noise === undefined ? variance : noise / unit;
  const startingNoise = needsNoise ? (noise ?? variance * unit) : null;
  const reported = { startingNoise, ...(hasSymbols ? { gain: common ?? found.gain, frameGains } : { gain: null }) };
  const divisors = new Float64Array(frameGains).map((own) => own * channelScale);
  return { reported, assumedNoise, doubts, channelScale, divisors, noiseUnits: new Float64Array(frames).fill(unit) };
}

/** Where there are pilots, each frame goes by its rms: the decoder finds the amplitude and the noise with the gains. */
export function scaleOf(values: Float32Array, request: DecodeRequest, found: Found): Scale {
  if (!request.pilots) return byAmplitude(values, request, found);
  const doubts = new Map<number, Doubt>();
  const divisors = new Float64Array(values.length / request.width).map((_, frame) => {
    const own = frameOf(values, frame, request.width);
    // A constant is the word of zeros, whenever that word's symbols equal the pilots.
    if (own.every((part, i) => part === own[i % 2]))
      doubts.set(frame, { cause: own[0] || own[1] ? 'constant' : 'silence', isSure: true });
    return rootMeanPower(own) ?? 1;
  });
  const noiseUnits = divisors.map((rms) => rms * rms);
  return { reported: { startingNoise: null, gain: null }, assumedNoise: 1, doubts, divisors, noiseUnits };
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
