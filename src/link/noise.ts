// From the options that state the noise and the channel to the channel at each point.
import erfcinv from '@stdlib/math-base-special-erfcinv';
import { InputError, say } from '../options/errors.js';
import { PART_SETTINGS } from '../options/parts.js';
import {
  changedSettings,
  type CheckedOf,
  defaultsOf,
  differingFrom,
  pickSettings,
  type Setting,
  type SettingTable,
} from '../options/setting.js';
import { distinct, listOf, MAX_POINTS, numberIn, type OneOrMore } from '../options/values.js';
import {
  builtInKind,
  type Channel,
  CHANNEL_SETTINGS,
  type ChannelKind,
  channelOfLevel,
  CHANNELS,
  type ChannelShape,
  MAX_VARIANCE,
  stationaryChannel,
  varianceFromEbn0,
  varianceFromEsn0,
} from './channel.js';
import { bitsPerSymbol } from './constellations.js';
import { hasComplexSymbols, isFading, type Link, LINK_SETTINGS } from './modulation.js';
import {
  COMMON_PROFILE_SETTINGS,
  PROFILE_SETTINGS,
  profileOf,
  profileWith,
  statesOf,
  usualProfile,
} from './profiles.js';
import { linearPower, noiseTrace } from './trace.js';

/** The ways to state the mean noise. */
export const NOISE_SETTINGS = {
  variance: {
    type: numberIn(0, MAX_VARIANCE),
    help: 'The mean noise variance σ². It is that in each real dimension, for symbols of energy 1.',
  },
  ebn0: { type: numberIn(-60, 400), help: 'The mean noise as Eb/N0 in dB. It counts payload bits.' },
  esn0: { type: numberIn(-60, 400), help: 'The mean noise as Es/N0 in dB.' },
  crossover: {
    type: numberIn(0, 0.499),
    isRare: true,
    help: 'The mean crossover probability of the binary symmetric channel (BSC).',
  },
  erasure: {
    type: numberIn(0, 0.999),
    isRare: true,
    help: 'The mean erasure probability of the binary erasure channel (BEC).',
  },
  signalPower: {
    type: numberIn(-300, 1e38),
    isRare: true,
    help: "With a trace: the signal's power, in the trace's unit.",
  },
} satisfies SettingTable;

export type NoiseAxis = keyof typeof NOISE_SETTINGS;
export const NOISE_AXES = Object.keys(NOISE_SETTINGS) as NoiseAxis[];

/** The mean noise: give one of `variance`, `ebn0`, `esn0`, `crossover`, `erasure` and `signalPower`. */
export type NoiseOptions<Value = number> = { [Axis in NoiseAxis]?: Value };

/** A simulation takes a list of levels. */
export const NOISE_LISTS = Object.fromEntries(
  Object.entries(NOISE_SETTINGS).map(([axis, setting]) => [
    axis,
    {
      ...setting,
      type: listOf(setting.type, MAX_POINTS),
      value: 'list',
      help: `${setting.help} A list is a,b,c or start:stop:step.`,
    },
  ]),
) as { [Axis in NoiseAxis]: Setting<OneOrMore<number>, number[]> };

/** Which of the ways states the noise, if any. */
export function findNoiseAxis(options: NoiseOptions<unknown>): NoiseAxis | undefined {
  const given = NOISE_AXES.filter((axis) => options[axis] !== undefined);
  if (given.length > 1)
    throw new InputError(say`{${given[0]}} and {${given[1]}} both set the noise: give only one`, given[1]);
  return given[0];
}

export function noiseAxis(options: NoiseOptions<unknown>): NoiseAxis {
  const axis = findNoiseAxis(options);
  if (axis) return axis;
  throw new InputError(
    say`the noise is not set: give {variance}, {ebn0}, {esn0}, {crossover} or {erasure}, such as {variance 0.5}`,
  );
}

export function channelKind<Name extends string = never>(given?: Name, axis?: NoiseAxis): Name | ChannelKind {
  const implied = channelOfLevel(axis);
  if (given === undefined) return implied ?? 'awgn';
  const { level, showsNoise } = CHANNELS[builtInKind(given)];
  if (showsNoise && axis && axis !== level && axis !== 'variance')
    throw new InputError(
      say`the ${level} channel has no {${axis}}: give its noise as {${level}}, such as {${level} 0.4}`,
    );
  if (implied && given !== implied)
    throw new InputError(say`${given.toUpperCase()} has no {${axis!}}: use {channel ${implied}}, or give a {${level}}`);
  return given;
}

export interface NoisePoint {
  /** σ̄². For the BSC, that of the AWGN channel with the same hard decisions; for the BEC, with the same Bhattacharyya parameter. */
  variance: number;
  channel: Channel;
}

/** Es/N0 is the signal's power over the trace's mean. */
function varianceFromSignal({ trace, traceUnit }: ChannelShape, signal: number): number {
  if (trace === undefined)
    throw new InputError(say`{signalPower} is measured against a trace: give one, or use {esn0}`);
  const power = linearPower(signal, traceUnit);
  if (power > 0) return noiseTrace(trace, traceUnit).meanPower / (2 * power);
  throw new InputError(say`{signalPower} cannot be ${signal}: use a power above 0, in the trace's unit`);
}

/** Only a channel's own fields: a whole config may be passed for its shape. */
function channelOf(shape: ChannelShape, noise: number): Channel {
  const { trace, traceUnit, channel, ...plain } = pickSettings(shape, CHANNEL_SETTINGS);
  const { modulation, profile, parts } = shape;
  if (parts?.[channel] === 'channel')
    return { ...stationaryChannel('awgn', noise), part: { name: channel }, ownChannel: { modulation } };
  return {
    ...{ channel: builtInKind(channel), ...plain, noise },
    ...(trace !== undefined && { trace: noiseTrace(trace, traceUnit) }),
    ...(parts?.[profile] === 'profile' && { part: { name: profile } }),
  };
}

/** The first setting that gives a link a gain or pilots. */
const gainSetting = (link: Link): string | undefined =>
  isFading(link)
    ? 'fading'
    : (['phaseNoise', 'carrierOffset', 'pilots', 'pilotFile'] as const).find((name) => link[name]);

/** The channel at one value of an axis. `rate` is payload bits over bits sent. */
export function noisePoint(shape: ChannelShape, axis: NoiseAxis, value: number, rate: number): NoisePoint {
  const toVariance = {
    variance: () => value,
    ebn0: () => varianceFromEbn0(value, rate * bitsPerSymbol(shape.modulation)),
    esn0: () => varianceFromEsn0(value),
    crossover: () => 1 / (2 * erfcinv(2 * value) ** 2),
    erasure: () => -1 / (2 * Math.log(value)),
    signalPower: () => varianceFromSignal(shape, value),
  };
  const variance = toVariance[axis]();
  if (variance > MAX_VARIANCE) throw new InputError(say`{${axis} ${value}} is a variance above 10^6: use less noise`);
  const { binary, level, levelAt } = CHANNELS[builtInKind(shape.channel)];
  if (!binary) return { variance, channel: channelOf(shape, variance) };
  const complex = hasComplexSymbols(shape.modulation) ? 'modulation' : gainSetting(shape);
  if (complex)
    throw new InputError(
      say`the ${shape.channel.toUpperCase()} carries bits, and has no {${complex}}: drop it, or use {channel awgn}`,
    );
  const channel = channelOf(shape, axis === level ? value : levelAt(variance));
  const peak = statesOf(channel).reduce((most, state) => Math.max(most, state.level), 0);
  if (peak <= binary.most) return { variance, channel };
  throw new InputError(
    say`at {${axis} ${value}} the ${level} peaks at ${Number(peak.toPrecision(3))}, above ${binary.most}: use less noise or a flatter {profile}`,
  );
}

/** The channel's part of a simulation's config. Exactly one of the lists of noise is present. */
export type ChannelSettings = ChannelShape & NoiseOptions<number[]>;

type Given = CheckedOf<typeof CHANNEL_SETTINGS & typeof PART_SETTINGS> & { nr?: string };

/** A profile's setting chooses that profile, and is refused under another. A `saved` run keeps its own. */
function resolveProfile(given: Given, axis: NoiseAxis, saved: object): ChannelShape['profile'] {
  const usual = [defaultsOf(COMMON_PROFILE_SETTINGS), pickSettings(saved, COMMON_PROFILE_SETTINGS)];
  const changed = differingFrom(usual, pickSettings(given, PROFILE_SETTINGS));
  const profile = given.profile ?? profileWith(changed) ?? profileWith(given) ?? usualProfile(axis, given.nr);
  const stray = Object.keys(changed).find((setting) => !(setting in profileOf({ profile }).settings));
  if (stray)
    throw new InputError(
      say`{${stray}} belongs to {profile ${profileWith({ [stray]: true })!}}, not ${profile}: change the profile, or drop it`,
    );
  if (profile === 'trace' && given.trace === undefined)
    throw new InputError(say`{profile trace} needs the measured noise powers: give them with {trace}`, 'trace');
  return profile;
}

function resolveLink(given: Given): Link {
  const link = changedSettings(given, LINK_SETTINGS);
  if (link.coherence && link.fading !== 'rayleigh')
    throw new InputError(say`{coherence} says how long a fading gain holds: use {fading rayleigh}, or drop it`);
  if (link.fading === 'rayleigh') link.coherence ??= LINK_SETTINGS.coherence.default;
  if ((link.fading === 'clarke') !== (link.doppler !== undefined))
    throw new InputError(say`a {doppler}, such as 0.005, goes with {fading clarke} and no other: give both or neither`);
  if (link.pilots && link.pilotFile)
    throw new InputError(say`{pilotFile} and {pilots} both place the pilots: give one or the other`);
  return { ...link, generator: given.generator ?? LINK_SETTINGS.generator.default };
}

function resolveShape(given: Given, axis: NoiseAxis, saved: object = {}): ChannelShape {
  const { parts, profile: named = 'stationary' } = given;
  const [link, channel] = [resolveLink(given), channelKind(given.channel, axis)];
  if (parts?.[named] === 'profile' && channel !== 'awgn')
    throw new InputError(say`the {profile} ${named} gives variances, which only AWGN takes: use {channel awgn}`);
  const isOwn = parts?.[channel] === 'channel';
  const idle = isOwn && (named === 'stationary' ? gainSetting(link) : 'profile');
  if (idle) throw new InputError(say`the channel ${channel} makes its own noise, and takes no {${idle}}: drop it`);
  const profile = resolveProfile(isOwn ? { ...given, profile: named } : given, axis, saved);
  const defaults = defaultsOf({ ...COMMON_PROFILE_SETTINGS, ...profileOf({ profile }).settings });
  return { channel, profile, ...defaults, ...pickSettings(given, PROFILE_SETTINGS), ...link, ...(parts && { parts }) };
}

export function resolveChannelSettings(given: Given & NoiseOptions<number[]>, saved?: object): ChannelSettings {
  const axis = noiseAxis(given);
  return { ...resolveShape(given, axis, saved), [axis]: distinct(given[axis]!) };
}

/** The channel of a single noise level. `rate` is payload bits over bits sent. */
export function resolveChannel(given: Given & NoiseOptions, rate: number): NoisePoint {
  const axis = noiseAxis(given);
  return noisePoint(resolveShape(given, axis), axis, given[axis]!, rate);
}
