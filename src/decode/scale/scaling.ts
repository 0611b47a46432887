// Decoders work on a signal of about ±1. This brings a call's values to that scale, and its tracks back from it.
import type { DecodedFrames, DecodeJob } from '../../engine/backend.js';
import { frameOf } from '../../engine/frames.js';
import type { DecodeRequest } from '../request.js';
import { framesPerBlock, type Doubt, type FrontEnd } from './front-end.js';

/** A greater true noise level says no more, and would leave f32's range in a ratio. */
const MAX_TRUE_VARIANCE = 1e20;

export interface Scaling {
  /** The noise level to start from, at the decoder's scale. */
  assumedNoise: number;
  /** What `decode` reports of the signal. */
  found: { startingNoise: number | null; gain: number | null; frameGains?: Float32Array };
  /** The frames that may hold no signal. */
  doubts: Map<number, Doubt>;
  /** Some frames, at the decoder's scale. */
  scaled(first: number, end: number): Pick<DecodeJob, 'values' | 'gains' | 'trueNoise'>;
  restore(decoded: DecodedFrames): void;
}

/** By the amplitude that is given, or that the front end finds in the samples. */
export function byAmplitude(frontEnd: FrontEnd, values: Float32Array, request: DecodeRequest): Scaling {
  const { input, width, symbols, gain, channelGains, trueNoise, noise } = request;
  const frames = values.length / width;
  const frameGains = typeof gain === 'object' ? gain.slice() : new Float32Array(frames).fill(gain ?? 1);
  const doubts = new Map<number, Doubt>();
  const size = framesPerBlock(width);
  let found: number | undefined;
  for (let first = 0; first < frames; first += size) {
    const [block, gains] = [values, channelGains].map((all) => all?.subarray(first * width, (first + size) * width));
    const own = frameGains.subarray(first, first + size);
    const doubted = frontEnd.survey(block!, gains, own, gain !== undefined);
    for (const [frame, doubt] of doubted) doubts.set(first + frame, doubt);
    if (doubted.size < own.length) found ??= frontEnd.gain;
  }
  const given = typeof gain === 'object' ? gain.toSorted()[frames >> 1] : gain;
  const unit = frontEnd.noiseUnit;
  const assumedNoise = noise === undefined ? (frontEnd.variance ?? 1) : noise / unit;
  const needsNoise = input !== 'llr' && !trueNoise;
  return {
    assumedNoise: needsNoise ? assumedNoise : 1,
    found: {
      startingNoise: needsNoise ? (noise ?? assumedNoise * unit) : null,
      ...(frontEnd.hasGain ? { gain: given ?? found ?? frontEnd.gain, frameGains } : { gain: null }),
    },
    doubts,
    scaled: (first, end) => ({
      values: frontEnd.scaled(values.subarray(first * width, end * width), frameGains.subarray(first, end)),
      gains: channelGains && frontEnd.scaledGains(channelGains.subarray(first * width, end * width)),
      trueNoise: trueNoise
        ?.subarray(first * symbols, end * symbols)
        .map((level) => Math.min(level / unit, MAX_TRUE_VARIANCE)),
    }),
    restore(decoded) {
      for (const key of unit === 1 ? [] : (['variance', 'zSquared'] as const))
        decoded[key] &&= decoded[key].map((level) => level * unit);
    },
  };
}

/** By each frame's rms. A decoder that finds the gains from pilots finds the amplitude and the noise with them. */
export function byPower(values: Float32Array, { width, trueNoise }: DecodeRequest): Scaling {
  const doubts = new Map<number, Doubt>();
  const scales = Array.from({ length: values.length / width }, (_, frame) => {
    const own = frameOf(values, frame, width);
    // A constant is the word of zeros, whenever that word's symbols equal the pilots.
    if (own.every((part, i) => part === own[i % 2]))
      doubts.set(frame, { cause: own[0] || own[1] ? 'constant' : 'silence', isSure: true });
    return Math.sqrt((2 * own.reduce((energy, part) => energy + part * part, 0)) / width) || 1;
  });
  const times = (all: Float32Array, power: number, first = 0, end = scales.length): Float32Array => {
    const each = all.length / scales.length;
    return all.subarray(first * each, end * each).map((x, i) => x * scales[first + Math.floor(i / each)] ** power);
  };
  return {
    assumedNoise: 1,
    found: { startingNoise: null, gain: null },
    doubts,
    scaled: (first, end) => ({
      values: times(values, -1, first, end),
      trueNoise: trueNoise && times(trueNoise, -2, first, end).map((level) => Math.min(level, MAX_TRUE_VARIANCE)),
    }),
    restore(decoded) {
      decoded.channelGains &&= times(decoded.channelGains, 1);
      for (const key of ['variance', 'zSquared'] as const) decoded[key] &&= times(decoded[key], 2);
    },
  };
}
