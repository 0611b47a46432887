import {
  CHANNEL_KINDS,
  DEFAULT_SHAPE,
  MAX_VARIANCE,
  PROFILES,
  type ChannelKind,
  type ChannelShape,
  type Profile,
} from '../../channel/channel.js';
import { distinct, listOf, numberIn, oneOf, pickSettings, type Parsed } from '../../settings.js';
import { channelKind, noiseAxis } from '../noise-points.js';

export const MAX_POINTS = 1000;
const MAX_STATES = 256;

export interface ChannelOptions {
  /** Default `awgn`, or `bsc` when the noise is given as `crossover`. */
  channel?: ChannelKind;
  /** Default `piecewise`, the paper's. */
  profile?: Profile;
  /** Mean piece length. Default 64. */
  lambda?: number;
  /** Relative noise levels of the pieces. Default 0, 1, 2. */
  states?: readonly number[];
  /** The sinusoid's period in symbols (256) and its depth (0.9). */
  period?: number;
  depth?: number;
}

/** Four ways to state the mean noise. Give one. */
export interface NoiseOptions<Value = number> {
  variance?: Value;
  /** In dB, per payload bit. */
  ebn0?: Value;
  /** In dB. */
  esn0?: Value;
  crossover?: Value;
}

/** The channel's part of a simulation's config. Exactly one of the lists of noise is present. */
export type ChannelSettings = ChannelShape & NoiseOptions<number[]>;

export const CHANNEL_SHAPE = {
  channel: oneOf(CHANNEL_KINDS).optional(),
  profile: oneOf(PROFILES).default(DEFAULT_SHAPE.profile),
  lambda: numberIn(0.01, 1e6).default(DEFAULT_SHAPE.lambda),
  states: listOf(numberIn(0, 1e6), MAX_STATES)
    .refine((states) => states.some((state) => state > 0), { error: 'at least one state above 0' })
    .default(DEFAULT_SHAPE.states),
  period: numberIn(2, 1e9).default(DEFAULT_SHAPE.period),
  depth: numberIn(0, 1).default(DEFAULT_SHAPE.depth),
};

export const NOISE_VALUES = {
  variance: numberIn(0, MAX_VARIANCE),
  ebn0: numberIn(-60, 400),
  esn0: numberIn(-60, 400),
  crossover: numberIn(0, 0.499),
};

export const NOISE_SHAPE = {
  variance: NOISE_VALUES.variance.optional(),
  ebn0: NOISE_VALUES.ebn0.optional(),
  esn0: NOISE_VALUES.esn0.optional(),
  crossover: NOISE_VALUES.crossover.optional(),
};

export const NOISE_LISTS_SHAPE = {
  variance: listOf(NOISE_VALUES.variance, MAX_POINTS).optional(),
  ebn0: listOf(NOISE_VALUES.ebn0, MAX_POINTS).optional(),
  esn0: listOf(NOISE_VALUES.esn0, MAX_POINTS).optional(),
  crossover: listOf(NOISE_VALUES.crossover, MAX_POINTS).optional(),
};

export function resolveChannelSettings(
  given: Parsed<typeof CHANNEL_SHAPE & typeof NOISE_LISTS_SHAPE>,
): ChannelSettings {
  const axis = noiseAxis(given);
  const channel = channelKind(given.channel, axis);
  return { channel, ...pickSettings(given, CHANNEL_SHAPE), [axis]: distinct(given[axis]!) };
}
