import type { DecoderName, Rule } from '../backend/decoders.js';
import type { ChannelShape } from '../channel/channel.js';

/** Everything needed to run a simulation again. The names are the command line's flags. */
export interface SimulationConfig extends ChannelShape {
  n: number;
  k: number;
  /** A construction's name, or the information set itself. */
  construction: 'ga' | 'mc' | 'bhattacharyya' | '5g' | number[];
  /** Null designs the code anew for each point. */
  designVariance: number | null;
  systematic: boolean;
  bitReversed: boolean;
  crc: string;
  /** A seed, or the permutation itself. */
  permutation: 'none' | number | number[];
  /** Exactly one of these four lists is present. */
  variance?: number[];
  ebn0?: number[];
  esn0?: number[];
  crossover?: number[];
  decoder: DecoderName[];
  alpha: number[];
  list: number[];
  iterations: number;
  earlyStop: boolean;
  rule: Rule;
  /** The decoders are told this multiple of the true mean noise. */
  mismatch: number;
  seed: number;
  /** A point stops at the first of these that is not null. */
  frames: number | null;
  errors: number | null;
  time: number | null;
  shard: { index: number; count: number } | null;
}
