import { bitsSent, type PolarCode } from '../code/polar-code.js';
import {
  type DecoderKind,
  hasSoftOutputs,
  isToldNoise,
  takesLlrs,
  tracksNoise,
  TUNING_SETTINGS,
  weighsWords,
} from '../decoders/decoders.js';
import { suitedDecoders } from '../decoders/settings.js';
import { MAX_LIST } from '../decoders/list/list.js';
import type { DecodedFrames, DecodeJob } from '../engine/backend.js';
import type { CallOptions } from '../engine/frames.js';
import type { Csi } from '../estimators/gains.js';
import { STARTING_SAMPLES } from '../estimators/starting-variance.js';
import type { ValueCheck } from '../formats/matrix.js';
import { CHANNEL_KINDS, CHANNEL_SETTINGS, type ChannelKind, CHANNELS, stationaryChannel } from '../link/channel.js';
import { type Modulation, symbolsPerFrame } from '../link/constellations.js';
import { dataShare, frameSymbols, hasComplexSymbols, hasPilots, type Link, LINK_SETTINGS } from '../link/modulation.js';
import { channelKind, findNoiseAxis, NOISE_SETTINGS, type NoiseOptions, noisePoint } from '../link/noise.js';
import type { Pbch } from '../nr/pbch.js';
import { InputError, type Note, say } from '../options/errors.js';
import { type OptionsOf, pickSettings, type SettingTable } from '../options/setting.js';
import { oneOf, onOrOff, parseNumber, valueType, wholeNumber } from '../options/values.js';

/** Where bits come with no crossover or erasure probability, decoding starts from this one. */
const ROUGH_PROBABILITY = 0.05;

/**
 * A noise level is that of a signal of ±1, or of symbols of energy 1, whatever the gain. With none, it is estimated
 * from the samples of this call.
 */
export interface DecodeOptions extends OptionsOf<typeof DECODE_SETTINGS>, CallOptions {}

/** What a frame's values are. */
interface Signal {
  input: 'samples' | 'llr' | 'bits';
  channel: ChannelKind;
  /** Whether they are symbols in Gaussian noise, which alone have a gain, a modulation and pilots. */
  hasSymbols: boolean;
  modulation?: Modulation;
  pilots?: Pick<Link, 'pilots' | 'pilotFile'>;
}

/** How a call's frames are laid out. */
export interface FrameForm extends Signal {
  /** Whether values come in pairs, re and im; and whether the decoder finds the channel's gains from the pilots. */
  complex: boolean;
  findsGains: boolean;
  /** A frame's values with its pilots, its data symbols, its bits sent, and its payload bits. */
  width: number;
  symbols: number;
  bits: number;
  k: number;
}

/** A call's options, checked. */
export interface DecodeRequest extends FrameForm, Pick<DecodeJob, 'trueNoise' | 'soft' | 'track' | 'candidates'> {
  /** The noise level to start from, unless it is to be estimated; and σ², if the user stated it in any way. */
  noise?: number;
  variance?: number;
  gain?: number | Float32Array;
  channelGains?: Float32Array;
  csi: Csi;
}

const isOfType = (value: unknown, type: string): boolean =>
  Object.prototype.toString.call(value) === `[object ${type}]`;
export const isFloat32Array = (value: unknown): value is Float32Array => isOfType(value, 'Float32Array');
const isGain = (value: unknown): boolean => typeof value === 'number' && value >= 1e-44 && value <= 3.4e38;
const floats = valueType<Float32Array>('a Float32Array', isFloat32Array);

/** What the values are. */
export const SIGNAL_SETTINGS = {
  input: {
    type: oneOf(['samples', 'llr', 'bits']),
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
  soft: {
    type: onOrOff,
    default: false,
    help: 'Also return soft outputs, after every iteration or the whole list has run. SC and the lists add the chance that each frame is wrong.',
  },
  candidates: {
    type: wholeNumber(1, MAX_LIST),
    value: 'M',
    isRare: true,
    help: "Also give a list's M likeliest messages with their probabilities, and the chance that each frame is wrong.",
  },
  rejectAbove: TUNING_SETTINGS.rejectAbove,
  track: {
    type: onOrOff,
    default: false,
    help: "Also return each symbol's estimated noise and, from the window estimators, what it rests on.",
  },
} satisfies SettingTable;

/** Hard decisions come from the BSC, unless some are erased. LLRs and bits have been demapped. */
export function signalOf(options: OptionsOf<typeof SIGNAL_SETTINGS> & NoiseOptions): Signal {
  const { input = 'samples', modulation } = options;
  const named = channelKind(options.channel, findNoiseAxis(options));
  const channel = input === 'bits' && named === 'awgn' ? 'bsc' : named;
  if (input !== 'samples' || channel !== 'awgn') return { input, channel, hasSymbols: false };
  const pilots = hasPilots(options) ? pickSettings(options, { pilots: true, pilotFile: true }) : undefined;
  return { input, channel, hasSymbols: true, pilots, modulation: modulation === 'bpsk' ? undefined : modulation };
}

/** Why a value cannot be decoded, or undefined if it can. */
function valueProblem(value: number, { input, channel }: Signal): Note | undefined {
  if (Number.isNaN(value)) {
    const remedy = input === 'bits' ? say`for erased bits, give {channel bec}` : 'use 0 for a missing value';
    return channel === 'bec' ? undefined : say`NaN cannot be decoded: ${remedy}`;
  }
  if (input === 'llr') return undefined;
  if (input === 'bits')
    return value === 0 || value === 1 ? undefined : say`${value} is not a bit: use 0 and 1, or {input samples}`;
  if (!Number.isFinite(value)) return 'a sample cannot be infinite or beyond float32: only LLRs can';
  if (channel === 'awgn' || Math.abs(value) === 1 || (channel === 'bec' && value === 0)) return undefined;
  if (channel === 'bec') return `a BEC sample is +1 (for 0), −1 (for 1), or 0 if erased, not ${value}`;
  return say`a BSC sample is +1 (for 0) or −1 (for 1), not ${value}${value === 0 ? say`: for 0s and 1s, give {input bits}` : ''}`;
}

/** Nearly all values pass without a call. */
export function checkOfValues(signal: Signal): ValueCheck {
  const limit = signal.hasSymbols || signal.input === 'llr' ? 1e38 : 0;
  // A hard decision is 1 or this. The product spares a branch that no processor could predict.
  const other = signal.input === 'bits' ? 0 : -1;
  const check: ValueCheck = (value) =>
    Math.abs(value) < limit || (value - 1) * (value - other) === 0
      ? undefined
      : valueProblem(Math.fround(value), signal);
  return Object.assign(check, { limit });
}

export const checkChannelGain: ValueCheck = (part) =>
  Number.isFinite(Math.fround(part)) ? undefined : `${part} is no channel gain: use 0 for a lost symbol`;

export const checkNoiseLevel: ValueCheck = (level) =>
  level >= 0 && Math.fround(level) < Infinity ? undefined : `${level} is no noise level: use numbers from 0`;

export function meanOf(values: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

/** What a PBCH frame that passed its CRC says. */
export interface DecodedPbch extends Pbch {
  /** The low bits of the block's index, which its scrambling shows. Absent if the frame came descrambled. */
  ssbIndex?: number;
}

export const FRAME_STATUSES = ['verified', 'settled', 'unchecked', 'constant', 'rejected', 'failed'] as const;

/**
 * `verified`: its CRC holds. `settled`: there is no CRC, and the decoder's own check holds: SCAN's or BP's, as it does for
 * many wrong words, or `rejectAbove`. `unchecked`: nothing could be checked. `constant`: it is the word of all zeros or all
 * ones, or no better than one. `rejected`: it is likelier to be wrong than `rejectAbove` allows. `failed`: its check does not hold.
 */
export type FrameStatus = (typeof FRAME_STATUSES)[number];

/** What one call of `decode` returns. Its arrays hold one frame after another. */
export interface Decoded extends Omit<DecodedFrames, 'ownStatus' | 'passed' | 'constant' | 'rejected'> {
  frames: number;
  /** What each frame's bits are worth. */
  status: FrameStatus[];
  /** 1 where the status is `verified`. Absent without a CRC, and for your own decoder. */
  passed?: Uint8Array;
  /** Whether a check ran: a CRC, the own check of SCAN or BP, or `rejectAbove`. */
  checked: boolean;
  /** Beside `errorProbability`, only where the decoded words clearly show that it is off: how many times too large the LLRs were. */
  llrExcess?: number;
  /** The same for the LLRs above 4, where the scale is right on the whole. That is a sign of uneven noise. */
  largeLlrExcess?: number;
  /** The noise level that decoding started from, given or estimated. Null for LLRs, for the genies and where pilots show it. */
  startingNoise: number | null;
  /** The signal's amplitude, given or found; exactly 1 for samples that fit ±1. Null for LLRs, for hard decisions and where pilots show it. */
  gain: number | null;
  /** What each frame was divided by: `gain`, unless the frame has its own. */
  frameGains?: Float32Array;
  /** For DCI with no `rnti`: the one that each frame implies. Only 8 of the CRC's 24 bits were checked. With `rntis` or `sizes`: the one that passed. */
  rnti?: Uint16Array;
  /** With several `sizes`: the one that passed. Each row of `messages` has the greatest size, and is filled up with zeros. */
  payloadBits?: Uint16Array;
  /** For PBCH with a cell ID: what each frame says, or null where it is not verified. */
  pbch?: (DecodedPbch | null)[];
}

function checkDecoder(name: DecoderKind, code: PolarCode, given: DecodeOptions): void {
  const { input, trueVariance, soft, track } = given;
  function need(setting: string, lack: string, can: (name: DecoderKind) => boolean): void {
    if (can(name)) return;
    const others = suitedDecoders({ ...given, ...code })
      .filter(can)
      .join(', ')
      .replace(/, (?!.*,)/, ' or ');
    const remedy = others ? `use ${others}` : say`drop {${setting}}, which no decoder for this code and input offers`;
    throw new InputError(say`${name} ${lack} ${remedy}`, setting);
  }
  if (input === 'llr') need('input', 'needs samples, because LLRs hide the noise: give samples, or', takesLlrs);
  if (isToldNoise(name) && !trueVariance)
    throw new InputError(say`${name} needs each symbol's true variance: give {trueVariance}, or another decoder`);
  if (trueVariance && !isToldNoise(name))
    throw new InputError(say`only the genies take {trueVariance}: drop it, or use {decoder genie-scl}`);
  if (soft) need('soft', 'has no soft outputs:', hasSoftOutputs);
  if (given.candidates) need('candidates', 'gives no candidates:', weighsWords);
  if (track) need('track', 'tracks no noise:', tracksNoise);
}

export function parseRequest(
  code: PolarCode,
  decoder: { name: DecoderKind; csi?: Csi },
  given: DecodeOptions,
): DecodeRequest {
  const { channelGains, trueVariance: trueNoise, soft = false, track = false } = given;
  const signal = signalOf(given);
  const { input, channel, hasSymbols, modulation, pilots } = signal;
  const gain = given.gain === 'auto' ? undefined : given.gain;
  // LLRs and bits pass over a modulation, so that one set of options can serve a whole chain.
  const [misplaced] = [
    channelGains && 'channelGains',
    input !== 'llr' && (gain ?? 1) !== 1 && 'gain',
    input === 'samples' && hasComplexSymbols(given.modulation) && 'modulation',
    hasPilots(given) && 'pilots',
  ].filter(Boolean);
  const what = { samples: `the ${channel.toUpperCase()}'s samples`, llr: 'LLRs', bits: 'bits' }[input];
  if (misplaced && !hasSymbols)
    throw new InputError(say`${what} have no {${misplaced}}: drop it, or give samples of awgn`);
  if (given.pilots && given.pilotFile)
    throw new InputError(say`{pilots} and {pilotFile} both place the pilots: give one or the other`, 'pilotFile');
  const [link, bits, axis] = [{ modulation, ...pilots }, bitsSent(code), findNoiseAxis(given)];
  const shape = { ...stationaryChannel(channel, 0), trace: undefined, modulation };
  const stated = axis && noisePoint(shape, axis, given[axis]!, (code.k / bits) * dataShare(link, bits)).channel.noise;
  checkDecoder(decoder.name, code, given);
  if (track && CHANNELS[channel].showsNoise)
    throw new InputError(say`erasures are seen, so there is no noise to track: drop {track}`);
  if (input === 'samples' && channel === 'bsc' && !axis && !trueNoise)
    throw new InputError(say`hard samples do not show their {crossover}: give a rough one`);
  const { csi = pilots && !channelGains ? 'tracked' : 'known' } = decoder;
  if (csi !== 'known' && !pilots)
    throw new InputError(say`{csi ${csi}} starts from pilots: say where they are with {pilots}, or use {csi known}`);
  const told = csi !== 'known' && (channelGains ? 'channelGains' : gain !== undefined && 'gain');
  if (told) throw new InputError(say`{csi ${csi}} finds the gains by itself: drop {${told}}, or use {csi known}`, told);
  const complex = Boolean(modulation ?? channelGains ?? pilots);
  return {
    ...{
      ...signal,
      complex,
      gain,
      channelGains,
      trueNoise,
      soft,
      track,
      candidates: given.candidates,
      csi,
      bits,
      k: code.k,
      findsGains: csi !== 'known',
    },
    ...{ symbols: symbolsPerFrame(bits, modulation), width: (complex ? 2 : 1) * frameSymbols(link, bits) },
    variance: hasSymbols
      ? (stated ?? (trueNoise?.length ? meanOf(trueNoise.subarray(0, STARTING_SAMPLES)) : undefined))
      : undefined,
    noise: stated ?? (input === 'bits' || channel === 'bec' ? ROUGH_PROBABILITY : undefined),
  };
}

/** The memory of a frame's candidates, in values of four bytes. */
export const candidateWords = ({ candidates = 0, k }: DecodeRequest): number => (candidates * k) / 4;

/** Checks the types and sizes of a call's arrays. Their values are checked as they are screened. */
export function framesIn(values: Float32Array | Uint8Array, code: PolarCode, request: DecodeRequest): number {
  const { input, width, symbols, complex, pilots, gain, trueNoise, channelGains } = request;
  if (typeof values === 'string')
    throw new InputError('the values are a string: pass numbers, such as Float32Array.from(text, Number)');
  if (!isFloat32Array(values) && !(input === 'bits' && isOfType(values, 'Uint8Array')))
    throw new InputError('the values must be a Float32Array: convert them with Float32Array.from()');
  const frames = values.length / width;
  const parts = `${width}, the parts of ${width / 2} complex symbols${pilots ? ' with their pilots' : ''}`;
  const length = complex ? parts : `${code.e ? 'E' : 'N'} = ${width}`;
  if (frames % 1 !== 0) throw new InputError(`${values.length} values are no multiple of ${length}: pass whole frames`);
  if (typeof gain === 'object' && gain.length !== frames)
    throw new InputError(`there are ${gain.length} gains for ${frames} frames: give one, or one a frame`, 'gain');
  if (frames * (request.candidates ?? 0) * code.k > 2 ** 30)
    throw new InputError(
      say`a call's {candidates} may have 2³⁰ bits in all: ask for fewer, or pass fewer frames at a time`,
    );
  function checkLength(all: Float32Array | undefined, each: number, setting: string): void {
    if (all && all.length !== frames * each)
      throw new InputError(say`{${setting}} has ${all.length} values: give ${each} for each of the ${frames} frames`);
  }
  checkLength(trueNoise, symbols, 'trueVariance');
  checkLength(channelGains, width, 'channelGains');
  return frames;
}
