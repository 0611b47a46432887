import { bitsSent, type PolarCode } from '../code/polar-code.js';
import {
  DECODER_NAMES,
  type DecoderKind,
  type DecoderName,
  hasSoftOutputs,
  isToldNoise,
  takesLlrs,
  tracksNoise,
} from '../decoders/decoders.js';
import type { CallOptions } from '../engine/frames.js';
import type { Csi } from '../estimators/gains/gains.js';
import { CHANNEL_KINDS, CHANNEL_SETTINGS, type ChannelKind, stationaryChannel } from '../link/channel.js';
import { symbolsPerFrame } from '../link/constellations.js';
import { dataShare, frameSymbols, hasComplexSymbols, hasPilots, type Link, LINK_SETTINGS } from '../link/modulation.js';
import { channelKind, findNoiseAxis, NOISE_SETTINGS, type NoiseOptions, noisePoint } from '../link/noise.js';
import { InputError, type Note, say } from '../options/errors.js';
import { type CheckedOf, defaultsOf, type OptionsOf, pickSettings, type SettingTable } from '../options/setting.js';
import { oneOf, onOrOff, parseNumber, valueType } from '../options/values.js';
import type { Input, Reception } from './scale/front-end.js';

export const INPUTS = ['samples', 'llr', 'bits'] as const;
/** Where bits come with no crossover or erasure probability, decoding starts from this one. */
const ROUGH_PROBABILITY = 0.05;

/**
 * A noise level is that of a signal of ±1, or of symbols of energy 1, whatever the gain. With none, it is estimated
 * from the samples of this call.
 */
export interface DecodeOptions extends OptionsOf<typeof DECODE_SETTINGS>, CallOptions {}

/** A call's options, checked. */
export interface DecodeRequest extends Reception {
  /** A frame's data symbols. */
  symbols: number;
  /** Where the samples hold pilots. `width` counts those too. */
  pilots?: Pick<Link, 'pilots' | 'pilotFile'>;
  /** The noise level to start from, unless it is to be estimated. */
  noise?: number;
  gain?: number | Float32Array;
  channelGains?: Float32Array;
  trueNoise?: Float32Array;
  soft: boolean;
  track: boolean;
}

const isOfType = (value: unknown, type: string): boolean =>
  Object.prototype.toString.call(value) === `[object ${type}]`;
export const isFloat32Array = (value: unknown): value is Float32Array => isOfType(value, 'Float32Array');
const isGain = (value: unknown): boolean => typeof value === 'number' && value >= 1e-44 && value <= 3.4e38;
const floats = valueType<Float32Array>('a Float32Array', isFloat32Array);

/** What the values are. */
export const SIGNAL_SETTINGS = {
  input: {
    type: oneOf(INPUTS),
    default: 'samples',
    label: 'The file holds',
    help: 'What the values are. Samples are the signal plus noise, with 0 sent as positive. LLRs are ln(P(0)/P(1)). Bits are hard decisions, 0 or 1.',
  },
  modulation: {
    ...LINK_SETTINGS.modulation,
    default: undefined,
    whenAbsent: 'real BPSK',
    applies: ({ input }) => input === 'samples',
    help: 'How bits became symbols. From QPSK up, or with channel gains, samples are complex: re, im, re, im. BPSK takes the real part of a complex file.',
  },
  pilots: {
    ...LINK_SETTINGS.pilots,
    applies: ({ input }) => input === 'samples',
    help: 'The samples hold pilots: (1 + j)/√2 first, and after every so many data symbols.',
  },
  pilotFile: LINK_SETTINGS.pilotFile,
  channel: { ...CHANNEL_SETTINGS.channel, type: oneOf(CHANNEL_KINDS), isRare: true },
  gain: {
    type: valueType<'auto' | number | Float32Array>(
      'auto, or an amplitude above 0; for a negative one, invert the signs',
      (value) => value === 'auto' || isGain(value) || (isFloat32Array(value) && value.every(isGain)),
      (text, name) => (text === 'auto' ? text : parseNumber(text, name)),
    ),
    whenAbsent: 'auto',
    value: 'auto|G',
    label: 'Gain',
    isRare: true,
    help: "The signal's amplitude, or in the library one for each frame. Auto finds it in the samples. LLRs are only divided by it.",
  },
} satisfies SettingTable;

export const DECODE_SETTINGS = {
  ...SIGNAL_SETTINGS,
  ...NOISE_SETTINGS,
  channelGains: { type: floats, help: "Each symbol's h in y = h·s + n, in the form of the samples." },
  trueVariance: { type: floats, help: "Each symbol's noise level, for the genies." },
  soft: { type: onOrOff, default: false, help: 'Also return soft outputs. For SCAN and BP.' },
  track: {
    type: onOrOff,
    default: false,
    help: "Also return each symbol's estimated noise and, from the window estimators, what it rests on.",
  },
} satisfies SettingTable;

/** Hard decisions come from the BSC, unless some are erased. */
export function receivingChannel(options: Pick<DecodeOptions, 'input' | 'channel'> & NoiseOptions): ChannelKind {
  const channel = channelKind(options.channel, findNoiseAxis(options));
  return options.input === 'bits' && channel === 'awgn' ? 'bsc' : channel;
}

/** Why a value cannot be decoded, or undefined if it can. */
export function valueProblem(value: number, input: Input, channel: ChannelKind): Note | undefined {
  if (Number.isNaN(value)) {
    const remedy = input === 'bits' ? say`for erased bits, give {channel bec}` : 'use 0 for a missing value';
    return channel === 'bec' ? undefined : say`NaN cannot be decoded: ${remedy}`;
  }
  if (input === 'llr') return undefined;
  if (input === 'bits')
    return value === 0 || value === 1 ? undefined : say`${value} is not a bit: use 0 and 1, or {input samples}`;
  if (!Number.isFinite(value)) return 'a sample cannot be infinite or beyond float32: only LLRs can';
  if (channel === 'awgn' || Math.abs(value) === 1) return undefined;
  if (channel === 'bec')
    return value === 0 ? undefined : `a BEC sample is +1 (for 0), −1 (for 1), or 0 if erased, not ${value}`;
  return say`a BSC sample is +1 (for 0) or −1 (for 1), not ${value}${value === 0 ? say`: for 0s and 1s, give {input bits}` : ''}`;
}

function meanOf(levels?: Float32Array): number | undefined {
  return levels?.length ? levels.reduce((sum, level) => sum + level, 0) / levels.length : undefined;
}

function namesThat(can: (name: DecoderName) => boolean): string {
  return DECODER_NAMES.filter(can)
    .join(', ')
    .replace(/, (?!.*,)/, ' or ');
}

function checkDecoder(name: DecoderKind, { input, trueNoise, soft, track }: DecodeRequest): void {
  if (input === 'llr' && !takesLlrs(name)) {
    throw new InputError(
      `${name} needs samples, because LLRs hide the noise: give samples, or use ${namesThat(takesLlrs)}`,
      'input',
    );
  }
  if (isToldNoise(name) !== Boolean(trueNoise)) {
    throw new InputError(
      say`the genies, and no other decoder, take each symbol's true variance: give one of them with {trueVariance}, or neither`,
    );
  }
  if (soft && !hasSoftOutputs(name))
    throw new InputError(
      `${name} has no soft outputs: use ${namesThat((other) => hasSoftOutputs(other) && !isToldNoise(other))}`,
      'soft',
    );
  if (track && !tracksNoise(name))
    throw new InputError(`${name} tracks no noise: use ${namesThat(tracksNoise)}`, 'track');
}

export function parseRequest(
  code: Pick<PolarCode, 'n' | 'k' | 'e'>,
  name: DecoderKind,
  given: CheckedOf<typeof DECODE_SETTINGS>,
): DecodeRequest {
  const { input, channelGains, trueVariance: trueNoise, soft, track } = { ...defaultsOf(DECODE_SETTINGS), ...given };
  const axis = findNoiseAxis(given);
  const channel = receivingChannel(given);
  const gain = given.gain === 'auto' ? undefined : given.gain;
  const hasSymbols = input === 'samples' && channel === 'awgn';
  const hard = input === 'samples' ? `the ${channel.toUpperCase()}'s samples` : input === 'llr' ? 'LLRs' : 'bits';
  if (channelGains && !hasSymbols)
    throw new InputError(`${hard} take no channel gains: drop them, or give samples of awgn`, 'channelGains');
  if (gain !== undefined && gain !== 1 && !hasSymbols && input !== 'llr')
    throw new InputError(`${hard} have no gain: drop it`, 'gain');
  if (input === 'samples' && !hasSymbols && hasComplexSymbols(given.modulation))
    throw new InputError(say`${hard} have no modulation: drop it, or use {channel awgn}`, 'modulation');
  // LLRs and bits have been demapped, so one set of options can serve a whole chain.
  const modulation = hasSymbols && given.modulation !== 'bpsk' ? given.modulation : undefined;
  const pilots = hasPilots(given) ? pickSettings(given, { pilots: true, pilotFile: true }) : undefined;
  if (pilots && !hasSymbols)
    throw new InputError(`${hard} hold no pilots: drop them, or give samples of awgn`, 'pilots');
  if (given.pilots && given.pilotFile)
    throw new InputError(say`{pilots} and {pilotFile} both place the pilots: give one or the other`, 'pilotFile');
  const link = { modulation, ...pilots };
  const complex = Boolean(modulation ?? channelGains ?? pilots);
  const symbols = symbolsPerFrame(bitsSent(code), modulation);
  const shape = { ...stationaryChannel(channel, 0), trace: undefined, modulation };
  const stated =
    axis &&
    noisePoint(shape, axis, given[axis]!, (code.k / bitsSent(code)) * dataShare(link, bitsSent(code))).channel.noise;
  const request: DecodeRequest = {
    ...{ input, channel, modulation, complex, symbols, pilots, gain, channelGains, trueNoise, soft, track },
    width: (complex ? 2 : 1) * frameSymbols(link, bitsSent(code)),
    k: code.k,
    variance: hasSymbols ? (stated ?? meanOf(trueNoise)) : undefined,
    noise: stated ?? (input === 'bits' || channel === 'bec' ? ROUGH_PROBABILITY : undefined),
  };
  checkDecoder(name, request);
  if (input === 'samples' && channel === 'bsc' && !axis && !trueNoise)
    throw new InputError(say`hard samples do not show their {crossover}: give a rough one`);
  return request;
}

/** How a call gets its channel gains. */
export function csiOf(asked: Csi | undefined, { pilots, channelGains, gain }: DecodeRequest): Csi {
  const csi = asked ?? (pilots && !channelGains ? 'tracked' : 'known');
  if (csi === 'known') return csi;
  if (!pilots)
    throw new InputError(say`{csi ${csi}} starts from pilots: say where they are with {pilots}, or use {csi known}`);
  const told = channelGains ? 'channelGains' : gain !== undefined && 'gain';
  if (told) throw new InputError(say`{csi ${csi}} finds the gains by itself: drop {${told}}, or use {csi known}`, told);
  return csi;
}

/** Checks a call's arrays, and returns the values with bits as ±1 and erasures as 0. */
export function checkedValues(
  values: Float32Array | Uint8Array,
  code: PolarCode,
  request: DecodeRequest,
): Float32Array {
  const { input, channel, width, symbols, complex, trueNoise, channelGains, gain } = request;
  if (typeof values === 'string')
    throw new InputError('the values are a string: pass numbers, such as Float32Array.from(text, Number)');
  if (!isFloat32Array(values) && !(input === 'bits' && isOfType(values, 'Uint8Array')))
    throw new InputError('the values must be a Float32Array: convert them with Float32Array.from()');
  const frames = values.length / width;
  if (!Number.isInteger(frames)) {
    const length = complex
      ? `${width}, the parts of ${width / 2} complex symbols${request.pilots ? ' with their pilots' : ''}`
      : `${code.e ? 'E' : 'N'} = ${width}`;
    throw new InputError(`${values.length} values are no multiple of ${length}: pass whole frames`);
  }
  if (trueNoise && trueNoise.length !== frames * symbols)
    throw new InputError(say`{trueVariance} needs one level for each sample`);
  if (channelGains && channelGains.length !== values.length)
    throw new InputError(say`{channelGains} needs a real and an imaginary part for each symbol`);
  if (typeof gain === 'object' && gain.length !== frames)
    throw new InputError(`there are ${gain.length} gains for ${frames} frames: give one, or one a frame`, 'gain');
  const place = (i: number, per: number): string => `frame ${Math.floor(i / per) + 1}, value ${(i % per) + 1}`;
  for (let i = 0; i < values.length; i++) {
    const problem = valueProblem(values[i], input, channel);
    if (problem) throw new InputError(say`${place(i, width)}: ${problem}`);
  }
  const badLevel = trueNoise?.findIndex((level) => !(level >= 0 && level < Infinity)) ?? -1;
  if (badLevel >= 0)
    throw new InputError(`${place(badLevel, symbols)}: ${trueNoise![badLevel]} is no noise level`, 'trueVariance');
  const badGain = channelGains?.findIndex((part) => !Number.isFinite(part)) ?? -1;
  if (badGain >= 0)
    throw new InputError(`${place(badGain, width)}: ${channelGains![badGain]} is no channel gain`, 'channelGains');
  if (input === 'bits') return Float32Array.from(values, (bit) => 1 - 2 * bit || 0);
  return channel === 'bec' ? (values as Float32Array).map((value) => value || 0) : (values as Float32Array);
}
