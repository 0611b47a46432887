import type { Link } from './modulation.js';
import type { NoiseTrace, TraceUnit } from './trace.js';

export const CHANNEL_KINDS = ['awgn', 'bsc', 'bec'] as const;
export const PROFILES = ['piecewise', 'stationary', 'sinusoidal', 'trace', 'impulsive'] as const;
export type ChannelKind = (typeof CHANNEL_KINDS)[number];
export type Profile = (typeof PROFILES)[number];

/** No likelihood ratio uses a smaller variance or crossover probability: σ² = 0 is a real state. */
export const NOISE_FLOOR = 1e-6;
export const MAX_VARIANCE = 1e6;
/** What the erasure channel lets through is as sure as a noiseless sample. */
export const UNERASED_LLR = 2 / NOISE_FLOOR;

/** How the noise moves, whatever its mean. The optional fields are present just where they apply. */
export interface ChannelShape extends Link {
  channel: ChannelKind;
  profile: Profile;
  /** Piecewise: the mean of the Poisson piece lengths. */
  lambda: number;
  /** Piecewise: equally likely noise levels, relative to each other. They are scaled to mean 1. */
  states: number[];
  /** Sinusoidal: the level is mean·(1 + depth·sin(2π(t/period + φ))), with a new phase φ each frame. */
  period: number;
  depth: number;
  /** Trace: the readings, as `packTrace` writes them, and for how many symbols each one holds. */
  trace?: string;
  traceUnit?: TraceUnit;
  hold?: number;
  /** Impulsive: each block of `burst` symbols has, with chance `impulseRate`, `impulsePower` times the others' noise. */
  impulseRate?: number;
  impulsePower?: number;
  burst?: number;
}

export interface Channel extends Omit<ChannelShape, 'trace' | 'traceUnit' | 'profile'> {
  profile: Exclude<Profile, 'trace' | 'impulsive'>;
  trace?: NoiseTrace;
  /** The mean noise level: σ̄² for AWGN, the crossover probability for the BSC, the erasure probability for the BEC. */
  noise: number;
}

export const DEFAULT_SHAPE: Omit<ChannelShape, 'trace'> = {
  channel: 'awgn',
  profile: 'piecewise',
  lambda: 64,
  states: [0, 1, 2],
  period: 256,
  depth: 0.9,
};

export function stationaryChannel(channel: ChannelKind, noise: number): Omit<Channel, 'trace'> {
  return { ...DEFAULT_SHAPE, channel, profile: 'stationary', noise };
}

/** Stands for a channel in the key of a cache, where a trace's readings would be slow. */
export const channelKey = (channel: Channel): object => ({ ...channel, trace: channel.trace?.id });

/** The noise level of each state of a piecewise channel. */
export function stateLevels({ states, noise }: Channel): number[] {
  const mean = states.reduce((sum, state) => sum + state, 0) / states.length;
  return states.map((state) => (state / mean) * noise);
}

/** The noise level between impulses, and in them. */
export function impulseLevels({ noise, impulseRate, impulsePower }: Channel): { quiet: number; loud: number } {
  const quiet = noise / (1 + impulseRate! * (impulsePower! - 1));
  return { quiet, loud: quiet * impulsePower! };
}

export function peakNoise(channel: Channel): number {
  if (channel.profile === 'piecewise') return Math.max(...stateLevels(channel));
  if ((channel.profile as string) === 'impulsive') return impulseLevels(channel).loud;
  if (channel.trace) return channel.noise * channel.trace.levels.reduce((most, level) => Math.max(most, level));
  return channel.noise * (channel.profile === 'sinusoidal' ? 1 + channel.depth : 1);
}

/**
 * `thresholds[i]` is 2³²·P(length ≤ i + 1) for a Poisson length, given that it is not 0: an empty piece changes
 * nothing. Drawing lengths by comparing integers gives every back end the same pieces.
 */
export function pieceLengthThresholds(lambda: number, n: number): Uint32Array {
  const thresholds = new Uint32Array(n);
  let logProbability = -lambda - Math.log(-Math.expm1(-lambda));
  let cumulative = 0;
  for (let length = 1; length <= n; length++) {
    logProbability += Math.log(lambda / length);
    cumulative += Math.exp(logProbability);
    thresholds[length - 1] = Math.min(2 ** 32 - 1, Math.round(cumulative * 2 ** 32));
  }
  return thresholds;
}

/** The LLR of a sample of +1 at a noise level. */
export function llrScale(channel: ChannelKind, noise: number): number {
  if (channel === 'bec') return UNERASED_LLR;
  const level = Math.max(noise, NOISE_FLOOR);
  return channel === 'awgn' ? 2 / level : Math.log(Math.max(1, (1 - level) / level));
}
