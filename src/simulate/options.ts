import type { DecoderName, Rule } from '../backend/decoders.js';
import type { ChannelKind, Profile } from '../channel/channel.js';
import type { PolarCode } from '../code/polar-code.js';

export type Construction = 'ga' | 'mc' | 'bhattacharyya' | '5g';

export interface CodeOptions {
  /** A power of two from 2 to 32768. Default 1024. */
  n?: number;
  /** Payload bits. Default N/2, or what an information set leaves beside the CRC. */
  k?: number;
  /** A construction's name, or the information set itself, from 0. Default `ga`. */
  construction?: Construction | readonly number[];
  /** The σ² that the code is designed for. `simulate` defaults to each point's, `makeCode` to 0.5. */
  designVariance?: number | null;
  systematic?: boolean;
  bitReversed?: boolean;
  /** `none` (the default), `crc6`, `crc11`, `crc16`, `crc24a`, `crc24b`, `crc24c`, `crc32`, or a polynomial: `0x107`. */
  crc?: string;
  /** A seed, or for each time slot the code bit that it carries. `simulate` defaults to its seed, `makeCode` to none. */
  permutation?: 'none' | number | readonly number[];
}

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

export interface IterationOptions {
  /** The most SCAN iterations. Default log₂N + 1. */
  iterations?: number;
  /** False runs every iteration, and makes a list decoder skip its first try with SC. */
  earlyStop?: boolean;
  /** Default `exact`. */
  rule?: Rule;
}

type OneOrMore<Value> = Value | readonly Value[];

export interface ExperimentOptions
  extends CodeOptions, ChannelOptions, NoiseOptions<OneOrMore<number>>, IterationOptions {
  /** A finished code, in place of the code options. */
  code?: PolarCode;
  /** Default `w2scan`. All decoders at a point see the same frames. */
  decoder?: OneOrMore<DecoderName>;
  /** `w2scan` runs once for each α. Default 1. */
  alpha?: OneOrMore<number>;
  /** List decoders run once for each size, from 1 to 32. Default 8. */
  list?: OneOrMore<number>;
  /** Tell the decoders this multiple of the true mean noise. Default 1. */
  mismatch?: number;
  seed?: number;
  /** Each point stops at the first of these. With none of them, at 100 errors or 10⁶ frames. */
  frames?: number | null;
  errors?: number | null;
  /** Seconds. */
  time?: number | null;
  /** Take only the frames whose index is `index` modulo `count`. */
  shard?: { index: number; count: number } | null;
}
