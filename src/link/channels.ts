import { crossoverFromVariance, erasureFromVariance } from './snr.js';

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
export interface ChannelRow {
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
