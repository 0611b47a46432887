import type { Link } from './modulation.js';
import { profileDefaults, profileOf, type Profile, type ProfileSettings } from './profiles.js';
import type { PiecewiseSettings } from './profiles/piecewise.js';
import type { SinusoidSettings } from './profiles/sinusoidal.js';
import type { NoiseTrace } from './trace.js';

export { PROFILES, type Profile } from './profiles.js';

export const CHANNEL_KINDS = ['awgn', 'bsc', 'bec'] as const;
export type ChannelKind = (typeof CHANNEL_KINDS)[number];

/** No likelihood ratio uses a smaller variance or crossover probability: σ² = 0 is a real state. */
export const NOISE_FLOOR = 1e-6;
export const MAX_VARIANCE = 1e6;
/** What the erasure channel lets through is as sure as a noiseless sample. */
export const UNERASED_LLR = 2 / NOISE_FLOOR;

type AlwaysSaved = PiecewiseSettings & SinusoidSettings;

/** How the noise moves, whatever its mean. The optional fields are present just where they apply. */
export interface ChannelShape extends Link, AlwaysSaved, Partial<Omit<ProfileSettings, keyof AlwaysSaved>> {
  channel: ChannelKind;
  profile: Profile;
}

/** A frame takes one of this many tilts at random. The first is none, so no frame weighs more than this. */
export const TILT_COUNT = 8;

/** One way to draw worse frames than the channel does. Each strength favours frames that lose information. */
export interface Tilt {
  /** A piece draws a level with its usual odds times 2^(states · length · loss). */
  states: number;
  /** A noise sample's density is multiplied by e^(noise · harm): see noise-tilts.ts. */
  noise: number;
  /** Noise above this level is drawn so that it looks like the opposite symbol. */
  disguiseAbove?: number;
}

/** For importance sampling. */
export interface Tilts {
  rungs: Tilt[];
  /** If the profile has pieces: for each level, the capacity that a symbol loses there, less that at the worst level. */
  losses?: number[];
  /** Ranges of weight that hardly any frame has. */
  gaps?: [low: number, high: number][];
}

export interface Channel extends Omit<ChannelShape, 'trace' | 'traceUnit'> {
  trace?: NoiseTrace;
  tilts?: Tilts;
  /** Real samples with real gains: their imaginary parts are 0, and say nothing of the noise. */
  lacksQuadrature?: boolean;
  /** The mean noise level: σ̄² for AWGN, the crossover probability for the BSC, the erasure probability for the BEC. */
  noise: number;
}

export const DEFAULT_SHAPE: Omit<ChannelShape, 'trace'> = {
  channel: 'awgn',
  profile: 'piecewise',
  ...(profileDefaults('piecewise') as AlwaysSaved),
};

export function stationaryChannel(channel: ChannelKind, noise: number): Omit<Channel, 'trace'> {
  return { ...DEFAULT_SHAPE, channel, profile: 'stationary', noise };
}

/** Stands for a channel in the key of a cache, where a trace's readings would be slow. */
export const channelKey = (channel: Channel): object => ({ ...channel, trace: channel.trace?.id });

export function peakNoise(channel: Channel): number {
  return profileOf(channel)
    .levels(channel)
    .reduce((most, [level]) => Math.max(most, level), 0);
}

/** The LLR of a sample of +1 at a noise level. */
export function llrScale(channel: ChannelKind, noise: number): number {
  if (channel === 'bec') return UNERASED_LLR;
  const level = Math.max(noise, NOISE_FLOOR);
  return channel === 'awgn' ? 2 / level : Math.log(Math.max(1, (1 - level) / level));
}
