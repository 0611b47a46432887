import { nameOrPart, type OwnName, type PartReference, type PartRoles } from '../options/parts.js';
import type { OptionsOf, SettingTable } from '../options/setting.js';
import { LINK_SETTINGS, type Link } from './modulation.js';
import type { OwnChannel, OwnProfile } from './own-parts.js';
import {
  PROFILE_SETTINGS,
  profileDefaults,
  profileOf,
  PROFILES,
  type Profile,
  type ProfileSettings,
} from './profiles.js';
import { crossoverFromVariance, erasureFromVariance } from './snr.js';
import type { NoiseTrace } from './trace.js';

/** No likelihood ratio uses a smaller variance or crossover probability: σ² = 0 is a real state. */
export const NOISE_FLOOR = 1e-6;
export const MAX_VARIANCE = 1e6;
/** What the erasure channel lets through is as sure as a noiseless sample. */
export const UNERASED_LLR = 2 / NOISE_FLOOR;

/** The mean and variance of a symbol's information density, in bits, for equally likely symbols and a known state. */
export interface Density {
  mean: number;
  variance: number;
}

/** All that the code above the kernels knows of a channel. */
interface ChannelRow {
  /** The option that gives its noise level directly, and what a plot calls that level. */
  level: 'variance' | 'crossover' | 'erasure';
  levelTitle: string;
  /** The level of the point with this σ². */
  levelAt(variance: number): number;
  /** The LLR of a sample of +1 at a level. */
  llrScale(level: number): number;
  /** Only for a channel of bits, whose level is a probability of at most `most`. */
  binary?: { most: number; density(level: number): Density };
  /** The receiver sees which symbols the noise hit. So there is nothing to track, and no signal-to-noise ratio. */
  showsNoise?: boolean;
}

const erasureDensity = (share: number): Density => ({ mean: 1 - share, variance: share * (1 - share) });

function flipDensity(share: number): Density {
  if (share === 0) return erasureDensity(0);
  return {
    mean: 1 + share * Math.log2(share) + (1 - share) * Math.log2(1 - share),
    variance: share * (1 - share) * Math.log2((1 - share) / share) ** 2,
  };
}

const floored = (level: number): number => Math.max(level, NOISE_FLOOR);

const ROWS = {
  awgn: {
    level: 'variance',
    levelTitle: 'Variance',
    levelAt: (variance) => variance,
    llrScale: (level) => 2 / floored(level),
  },
  bsc: {
    level: 'crossover',
    levelTitle: 'Crossover',
    levelAt: crossoverFromVariance,
    llrScale: (level) => Math.log(Math.max(1, (1 - floored(level)) / floored(level))),
    binary: { most: 0.5, density: flipDensity },
  },
  bec: {
    level: 'erasure',
    levelTitle: 'Erasure chance',
    levelAt: erasureFromVariance,
    llrScale: () => UNERASED_LLR,
    binary: { most: 1, density: erasureDensity },
    showsNoise: true,
  },
} satisfies Record<string, ChannelRow>;

export type ChannelKind = keyof typeof ROWS;

/** The built-in channels. Options, flags, fields, capacities and `check` follow from this table. */
export const CHANNELS: Record<ChannelKind, ChannelRow> = ROWS;
export const CHANNEL_KINDS = Object.keys(ROWS) as ChannelKind[];

/** The channel of bits whose noise this option gives, if it is such an option. */
export const channelOfLevel = (level?: string): ChannelKind | undefined =>
  CHANNEL_KINDS.find((kind) => CHANNELS[kind].binary && CHANNELS[kind].level === level);

/** Whether a channel can say nothing at all of a bit. A user's own may. */
export const mayErase = (channel: ChannelKind, isOwn: boolean): boolean => channel === 'bec' || isOwn;

/** A user's own channel is told a σ², so its points and its code are those of AWGN. */
export const builtInKind = (channel: string): ChannelKind => CHANNEL_KINDS.find((kind) => kind === channel) ?? 'awgn';

/** All that describes a channel beside its mean noise. */
export const CHANNEL_SETTINGS = {
  channel: {
    type: nameOrPart<ChannelKind, OwnChannel>(CHANNEL_KINDS, 'channel'),
    default: 'awgn',
    label: 'Channel',
    help: 'What the noise does. AWGN adds Gaussian noise, the BSC flips bits, and the BEC erases them. A crossover or an erasure probability chooses its channel.',
  },
  profile: {
    type: nameOrPart<Profile, OwnProfile>(PROFILES, 'profile'),
    default: 'piecewise' as const,
    value: 'name',
    label: 'Noise profile',
    help: "How the noise moves within a frame. It does so in pieces as in the paper, not at all, as a wave, as in a measured trace, or in impulses. A trace or an impulse's setting chooses its profile.",
  },
  ...PROFILE_SETTINGS,
  ...LINK_SETTINGS,
} satisfies SettingTable;

/** What describes a channel beside its mean noise. docs/reference.md lists the options. */
export type ChannelOptions = OptionsOf<typeof CHANNEL_SETTINGS>;

/** How the noise moves, whatever its mean. The optional fields are present just where they apply. */
export interface ChannelShape extends Link, ProfileSettings {
  channel: ChannelKind | OwnName;
  profile: Profile | OwnName;
  parts?: PartRoles;
}

/** A frame takes one of this many tilts at random. The first is none, so no frame weighs more than this. */
export const TILT_COUNT = 8;

/** One way to draw worse frames than the channel does. Each strength favours frames that lose information. */
export interface Tilt {
  /** A piece draws a level with its usual odds times 2^(states · length · loss). */
  states: number;
  /** A noise sample's density is multiplied by e^(noise · harm): see tilts.ts. */
  noise: number;
  /** Noise above this level is drawn so that it looks like the opposite symbol. */
  disguiseAbove?: number;
}

/** For importance sampling. */
export interface Tilts {
  mixture: Tilt[];
  /** If the profile has pieces: for each level, the capacity that a symbol loses there, less that at the worst level. */
  losses?: number[];
  /** Ranges of weight that hardly any frame has. */
  gaps?: [low: number, high: number][];
}

export interface Channel extends Omit<ChannelShape, 'trace' | 'traceUnit' | 'parts'> {
  channel: ChannelKind;
  /** A user's own profile, or with `ownChannel` their own channel. */
  part?: PartReference;
  /** The modulation of the symbols that a user's channel gets. No other stage sees them. */
  ownChannel?: Pick<Link, 'modulation'>;
  trace?: NoiseTrace;
  tilts?: Tilts;
  /** Real samples with real gains: their imaginary parts are 0, and say nothing of the noise. */
  lacksQuadrature?: boolean;
  /** The mean noise level: σ̄² for AWGN, the crossover probability for the BSC, the erasure probability for the BEC. */
  noise: number;
}

export const DEFAULT_SHAPE: Omit<Channel, 'trace' | 'noise'> = {
  channel: 'awgn',
  profile: 'piecewise',
  ...profileDefaults('piecewise'),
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
export const llrScale = (channel: ChannelKind, noise: number): number => CHANNELS[channel].llrScale(noise);
