import { InputError, say } from '../options/errors.js';
import { pickSettings, type Setting, type SettingTable } from '../options/setting.js';
import { listOf, MAX_POINTS, numberIn, type OneOrMore } from '../options/values.js';
import {
  builtInKind,
  CHANNEL_SETTINGS,
  channelOfLevel,
  CHANNELS,
  MAX_VARIANCE,
  peakNoise,
  stationaryChannel,
  type Channel,
  type ChannelKind,
  type ChannelShape,
} from './channel.js';
import { bitsPerSymbol } from './constellations.js';
import { hasComplexSymbols, isComplex } from './modulation.js';
import { varianceFromCrossover, varianceFromEbn0, varianceFromErasure, varianceFromEsn0 } from './snr.js';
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
export type NoiseOptions<Value = number> = { [Axis in keyof typeof NOISE_SETTINGS]?: Value };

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
) as { [Axis in keyof typeof NOISE_SETTINGS]: Setting<OneOrMore<number>, number[]> };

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

export function channelKind<Name extends string>(
  given: Name | undefined,
  axis: NoiseAxis | undefined,
): Name | ChannelKind {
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

/** The channel at one value of an axis. `rate` is payload bits over bits sent. */
export function noisePoint(shape: ChannelShape, axis: NoiseAxis, value: number, rate: number): NoisePoint {
  const toVariance = {
    variance: () => value,
    ebn0: () => varianceFromEbn0(value, rate * bitsPerSymbol(shape.modulation)),
    esn0: () => varianceFromEsn0(value),
    crossover: () => varianceFromCrossover(value),
    erasure: () => varianceFromErasure(value),
    signalPower: () => varianceFromSignal(shape, value),
  };
  const variance = toVariance[axis]();
  if (variance > MAX_VARIANCE) throw new InputError(say`{${axis} ${value}} is a variance above 10^6: use less noise`);
  const { binary, level, levelAt } = CHANNELS[builtInKind(shape.channel)];
  if (!binary) return { variance, channel: channelOf(shape, variance) };
  if (isComplex(shape)) {
    const complex = ['fading', 'phaseNoise', 'carrierOffset', 'pilots', 'pilotFile'] as const;
    const setting = hasComplexSymbols(shape.modulation) ? 'modulation' : complex.find((name) => shape[name]);
    throw new InputError(
      say`the ${shape.channel.toUpperCase()} carries bits, and has no {${setting!}}: drop it, or use {channel awgn}`,
    );
  }

  const channel = channelOf(shape, axis === level ? value : levelAt(variance));
  if (peakNoise(channel) > binary.most) {
    const peak = Number(peakNoise(channel).toPrecision(3));
    throw new InputError(
      say`at {${axis} ${value}} the ${level} peaks at ${peak}, above ${binary.most}: use less noise or a flatter {profile}`,
    );
  }
  return { variance, channel };
}
