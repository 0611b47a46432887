import { MAX_VARIANCE, peakNoise, type Channel, type ChannelKind, type ChannelShape } from '../channel/channel.js';
import { crossoverFromVariance, varianceFromCrossover, varianceFromEbn0, varianceFromEsn0 } from '../channel/snr.js';
import { InputError } from '../errors.js';
import type { NoiseOptions } from './options.js';

export const NOISE_AXES = ['variance', 'ebn0', 'esn0', 'crossover'] as const;
export type NoiseAxis = (typeof NOISE_AXES)[number];

/** Which of the four ways states the noise, if any. */
export function findNoiseAxis(options: NoiseOptions<unknown>): NoiseAxis | undefined {
  const given = NOISE_AXES.filter((axis) => options[axis] !== undefined);
  if (given.length > 1) throw new InputError(`${given.join(' and ')} both set the noise: give only one`, given[1]);
  return given[0];
}

export function noiseAxis(options: NoiseOptions<unknown>): NoiseAxis {
  const axis = findNoiseAxis(options);
  if (axis) return axis;
  throw new InputError(
    'the noise is not set: give variance, ebn0, esn0 or crossover, such as variance 0.5',
    'variance',
  );
}

export function channelKind(given: ChannelKind | undefined, axis: NoiseAxis | undefined): ChannelKind {
  if (axis !== 'crossover') return given ?? 'awgn';
  if (given === 'awgn') throw new InputError('AWGN has no crossover: use channel bsc, or give a variance', 'crossover');
  return 'bsc';
}

export interface NoisePoint {
  /** σ̄², or on the BSC that of the AWGN channel with the same hard decisions. */
  variance: number;
  channel: Channel;
}

/** The channel at one value of an axis. `rate` is payload bits over N. */
export function noisePoint(shape: ChannelShape, axis: NoiseAxis, value: number, rate: number): NoisePoint {
  const toVariance = {
    variance: Number,
    ebn0: varianceFromEbn0,
    esn0: varianceFromEsn0,
    crossover: varianceFromCrossover,
  };
  const variance = toVariance[axis](value, rate);
  const { channel: kind, profile, lambda, states, period, depth } = shape;
  const noise = kind === 'awgn' ? variance : axis === 'crossover' ? value : crossoverFromVariance(variance);
  const channel = { channel: kind, profile, lambda, states, period, depth, noise };
  if (variance > MAX_VARIANCE) throw new InputError(`${axis} ${value} is a variance above 10^6: use less noise`, axis);
  if (kind === 'bsc' && peakNoise(channel) > 0.5) {
    const peak = Number(peakNoise(channel).toPrecision(3));
    throw new InputError(
      `at ${axis} ${value} the crossover peaks at ${peak}, above 0.5: use less noise or a flatter profile`,
      axis,
    );
  }
  return { variance, channel };
}
