import { z } from 'zod';
import type { Backend, BackendInfo, DecodedFrames, DecodeJob } from '../backend/backend.js';
import {
  hasCheck,
  hasSoftOutputs,
  isToldNoise,
  takesLlrs,
  tracksNoise,
  type DecoderName,
  type DecoderSettings,
} from '../backend/decoders.js';
import { emptyDecodedFrames } from '../backend/frames.js';
import { MAX_VARIANCE, stationaryChannel, type ChannelKind } from '../channel/channel.js';
import { defineCode, type PolarCode } from '../code/polar-code.js';
import { InputError } from '../errors.js';
import { estimateVariance } from '../estimate/starting-variance.js';
import { flag, oneOf, parseSettings } from '../settings.js';
import { channelKind, findNoiseAxis, noisePoint } from '../simulate/noise-points.js';
import type { IterationOptions, NoiseOptions } from '../simulate/options.js';
import {
  CHANNEL_SHAPE,
  DECODER_SHAPE,
  DECODER_VALUES,
  DEFAULT_DECODER,
  defaultIterations,
  NOISE_SHAPE,
} from '../simulate/schemas.js';
import { chunkFrames, fillInChunks, type CallOptions } from './chunks.js';
import { openBackend, splitEngineOptions, type EngineOptions } from './open-backend.js';

/** Larger values saturate. This one leaves f32 room for the sums of a whole frame. */
const MAX_VALUE = 1e20;

export interface DecoderOptions extends IterationOptions, EngineOptions {
  /** Default `w2scan`. */
  decoder?: DecoderName;
  /** Default 1. */
  alpha?: number;
  /** From 1 to 32. Default 8. */
  list?: number;
}

/** With no noise level, the variance is estimated from the samples of this call. */
export interface DecodeOptions extends NoiseOptions, CallOptions {
  /** `samples` (the default) are ±1 plus noise; `llr` is ln(P(0)/P(1)), for `sc`, `scan` and `scl`. */
  input?: 'samples' | 'llr';
  channel?: ChannelKind;
  /** Each symbol's noise level, for `genie-scan`. */
  trueVariance?: Float32Array;
  /** Also return soft outputs. For the SCAN family. */
  soft?: boolean;
  /** Also return the noise track and, from the window estimators, ẑ², ṁ and the taps. */
  track?: boolean;
}

export interface Decoded extends DecodedFrames {
  frames: number;
  /** False for SC and list decoders without a CRC: they always end on a codeword, so `passed` is all 1 and says nothing. */
  checked: boolean;
  /** The noise level that decoding started from, given or estimated. Null for LLRs and for the genie. */
  startingNoise: number | null;
}

export interface Decoder {
  readonly backend: BackendInfo;
  /** Decodes any number of frames, N values each, in time order. Calls may overlap, and `values` is not changed. */
  decode(values: Float32Array, options?: DecodeOptions): Promise<Decoded>;
  /** Frees the workers and the GPU's buffers. Calls under way reject. */
  close(): Promise<void>;
}

const DECODER_OPTIONS = {
  ...DECODER_SHAPE,
  decoder: DECODER_VALUES.decoder.default(DEFAULT_DECODER.decoder),
  alpha: DECODER_VALUES.alpha.default(DEFAULT_DECODER.alpha),
  list: DECODER_VALUES.list.default(DEFAULT_DECODER.list),
};

const isFloat32Array = (value: unknown): value is Float32Array =>
  Object.prototype.toString.call(value) === '[object Float32Array]';

const DECODE_OPTIONS = {
  ...NOISE_SHAPE,
  input: oneOf(['samples', 'llr']).default('samples'),
  channel: CHANNEL_SHAPE.channel,
  trueVariance: z.custom<Float32Array>(isFloat32Array, { error: 'a Float32Array' }).optional(),
  soft: flag.default(false),
  track: flag.default(false),
};

/** Why a value cannot be decoded, or undefined if it can. */
export function valueProblem(value: number, input: 'samples' | 'llr', channel: ChannelKind): string | undefined {
  if (Number.isNaN(value)) return 'NaN cannot be decoded: use 0 for a missing value';
  if (input === 'llr') return undefined;
  if (!Number.isFinite(value)) return 'a sample cannot be infinite or beyond float32: only LLRs can';
  return channel === 'bsc' && Math.abs(value) !== 1
    ? `a BSC sample is +1 (for 0) or −1 (for 1), not ${value}`
    : undefined;
}

function checkValues({ values, input, channel, trueNoise, code: { n } }: DecodeJob): void {
  if (!isFloat32Array(values))
    throw new InputError('the values must be a Float32Array: convert them with Float32Array.from()');
  if (values.length % n !== 0)
    throw new InputError(`${values.length} values are no multiple of N = ${n}: pass whole frames`);
  if (trueNoise && trueNoise.length !== values.length)
    throw new InputError('trueVariance needs one level for each sample', 'trueVariance');
  const place = (i: number): string => `frame ${Math.floor(i / n) + 1}, value ${(i % n) + 1}`;
  for (let i = 0; i < values.length; i++) {
    const problem = valueProblem(values[i], input, channel);
    if (problem) throw new InputError(`${place(i)}: ${problem}`);
  }
  const bad = trueNoise?.findIndex((level) => !(level >= 0 && level <= 2 * MAX_VARIANCE)) ?? -1;
  if (bad >= 0) throw new InputError(`${place(bad)}: ${trueNoise![bad]} is no noise level`, 'trueVariance');
}

function checkRequest({ decoder: { name }, input, trueNoise, soft, track }: DecodeJob): void {
  if (input === 'llr' && !takesLlrs(name)) {
    throw new InputError(
      `${name} needs samples, because LLRs hide the noise: give samples, or use sc, scan or scl`,
      'input',
    );
  }
  if (isToldNoise(name) !== Boolean(trueNoise)) {
    throw new InputError(
      "genie-scan, and no other decoder, takes each symbol's true variance: give both or neither",
      'trueVariance',
    );
  }
  if (soft && !hasSoftOutputs(name)) throw new InputError(`${name} has no soft outputs: use a SCAN decoder`, 'soft');
  if (track && !tracksNoise(name))
    throw new InputError(`${name} tracks no noise: use swscan, w2scan, hmm-scan or hmm-scl`, 'track');
}

function saturated(values: Float32Array): Float32Array {
  const copy = new Float32Array(values.length);
  for (let i = 0; i < values.length; i++)
    copy[i] = values[i] > MAX_VALUE ? MAX_VALUE : values[i] < -MAX_VALUE ? -MAX_VALUE : values[i];
  return copy;
}

async function decode(
  backend: Backend,
  code: PolarCode,
  decoder: DecoderSettings,
  batch: number,
  values: Float32Array,
  options: DecodeOptions,
): Promise<Decoded> {
  const { signal, onProgress, ...rest } = options;
  const given = parseSettings(DECODE_OPTIONS, rest);
  const { input, soft, track, trueVariance: trueNoise } = given;
  const axis = findNoiseAxis(given);
  const channel = channelKind(given.channel, axis);
  const job: DecodeJob = { code, decoder, channel, input, values, assumedNoise: 1, trueNoise, soft, track };
  checkRequest(job);
  checkValues(job);
  let startingNoise = null;
  if (input === 'samples' && !trueNoise) {
    if (!axis && channel === 'bsc')
      throw new InputError('hard samples do not show their crossover: give a rough one', 'crossover');
    startingNoise = axis
      ? noisePoint(stationaryChannel(channel, 0), axis, given[axis]!, code.k / code.n).channel.noise
      : estimateVariance(values);
    job.assumedNoise = startingNoise;
  }
  const frames = values.length / code.n;
  const decoded = await fillInChunks(
    backend,
    emptyDecodedFrames(job),
    frames,
    batch,
    { signal, onProgress },
    (first, end) => {
      const [from, to] = [first * code.n, end * code.n];
      return backend.decode({
        ...job,
        values: saturated(values.subarray(from, to)),
        trueNoise: trueNoise?.slice(from, to),
      });
    },
  );
  return { frames, checked: hasCheck(decoder.name, code.crc), startingNoise, ...decoded };
}

export async function createDecoder(code: PolarCode, options: DecoderOptions = {}): Promise<Decoder> {
  const checked = defineCode(code);
  const [engine, rest] = splitEngineOptions(options);
  const { decoder: name, iterations = defaultIterations(checked.n), ...given } = parseSettings(DECODER_OPTIONS, rest);
  const backend = await openBackend(engine);
  const batch = engine.batch ?? chunkFrames(backend, checked.n);
  const closing = new AbortController();
  return {
    backend: backend.info,
    async decode(values, decodeOptions = {}) {
      closing.signal.throwIfAborted();
      const signal = decodeOptions.signal ? AbortSignal.any([decodeOptions.signal, closing.signal]) : closing.signal;
      return decode(backend, checked, { name, iterations, ...given }, batch, values, { ...decodeOptions, signal });
    },
    close() {
      closing.abort(new Error('the decoder is closed: create a new one'));
      return backend.close();
    },
  };
}
