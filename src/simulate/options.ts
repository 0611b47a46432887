import type { PolarCode } from '../code/polar-code.js';
import type { OneOrMore } from '../settings.js';
import type { ChannelOptions, NoiseOptions } from './settings/channel.js';
import type { CodeOptions } from './settings/code.js';
import type { IterationOptions, VariantOptions } from './settings/decoder.js';

export type * from './schemas.js';

export interface ExperimentOptions
  extends CodeOptions, ChannelOptions, NoiseOptions<OneOrMore<number>>, IterationOptions, VariantOptions {
  /** A finished code, in place of the code options. */
  code?: PolarCode;
  /** Tell the decoders this multiple of the true mean noise. Default 1. */
  mismatch?: number;
  seed?: number;
  /** `importance` draws bad frames more often and weighs them; `errors` then counts effective errors. Default `plain`. */
  sampling?: 'plain' | 'importance';
  /** Each point stops at the first of these. With none of them, at 100 errors or 10⁶ frames. */
  frames?: number | null;
  errors?: number | null;
  /** Seconds. */
  time?: number | null;
  /** Take only the frames whose index is `index` modulo `count`. */
  shard?: { index: number; count: number } | null;
}
