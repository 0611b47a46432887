import erfc from '@stdlib/math-base-special-erfc';
import { nameOrPart, type OwnName, type Part, type PartReference, type PartRoles } from '../options/parts.js';
import { defaultsOf, type OptionsOf, type SettingTable } from '../options/setting.js';
import { type Link, LINK_SETTINGS } from './modulation.js';
import { COMMON_PROFILE_SETTINGS, type Profile, PROFILE_SETTINGS, PROFILES, type ProfileSettings } from './profiles.js';
import type { FrameRandom } from './random.js';
import type { NoiseTrace } from './trace.js';

/** No likelihood ratio uses a smaller variance or crossover probability: σ² = 0 is a real state. */
export const NOISE_FLOOR = 1e-6;
export const MAX_VARIANCE = 1e6;

/** Es/N0 = 1/(2σ²), and Eb/N0 = Es/N0 / R, both in dB. R is payload bits a symbol. */
export const esn0FromVariance = (variance: number): number => 10 * Math.log10(1 / (2 * variance));
export const ebn0FromVariance = (variance: number, rate: number): number => esn0FromVariance(variance * rate);
export const varianceFromEsn0 = (esn0: number): number => 0.5 * 10 ** (-esn0 / 10);
export const varianceFromEbn0 = (ebn0: number, rate: number): number => varianceFromEsn0(ebn0) / rate;

/** The BSC that hard decisions make of an AWGN channel: Q(1/σ). */
export const crossoverFromVariance = (variance: number): number => erfc(1 / Math.sqrt(2 * variance)) / 2;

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
    // It has the Bhattacharyya parameter of that AWGN channel, and what it lets through is as sure as a noiseless sample.
    levelAt: (variance) => Math.exp(-1 / (2 * variance)),
    llrScale: () => 2 / NOISE_FLOOR,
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
export const mayErase = (kind: ChannelKind, isOwn: boolean): boolean => CHANNELS[kind].showsNoise ?? isOwn;

/** A user's own channel is told a σ², so its points and its code are those of AWGN. */
export const builtInKind = (channel: string): ChannelKind => CHANNEL_KINDS.find((kind) => kind === channel) ?? 'awgn';

/** A user's own noise profile, for the option `profile`. */
export interface OwnProfile extends Part {
  /** Returns the noise variance σ² of each of a frame's `length` symbols. Over many frames, their mean should be `meanVariance`. */
  variances(frame: { length: number; meanVariance: number } & FrameRandom): ArrayLike<number>;
}

/** A user's own channel, for the option `channel`. */
export interface OwnChannel extends Part {
  /**
   * Returns ln(P(0)/P(1)) for each bit sent, in time order. `symbols` has +1 for a 0 and −1 for a 1, or from QPSK up
   * each symbol's real and imaginary part. `variance` is the point's σ².
   */
  llrs(frame: { symbols: Float32Array; variance: number } & FrameRandom): ArrayLike<number>;
}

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
    whenAbsent: 'stationary; piecewise with a variance, unless the code is 5G',
    value: 'name',
    label: 'Noise profile',
    help: "How the noise moves within a frame. It does so in pieces as in the paper, not at all, as a wave, as in a measured trace, or in impulses. A profile's own setting chooses it.",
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

export const PAPER_SHAPE: Omit<Channel, 'trace' | 'noise'> = {
  channel: 'awgn',
  profile: 'piecewise',
  ...defaultsOf(COMMON_PROFILE_SETTINGS),
};

export function stationaryChannel(channel: ChannelKind, noise: number): Omit<Channel, 'trace'> {
  return { ...PAPER_SHAPE, channel, profile: 'stationary', noise };
}

/** Stands for a channel in the key of a cache, where a trace's readings would be slow. */
export const channelKey = (channel: Channel): object => ({ ...channel, trace: channel.trace?.id });

/** The LLR of a sample of +1 at a noise level. */
export const llrScale = (channel: ChannelKind, noise: number): number => CHANNELS[channel].llrScale(noise);
