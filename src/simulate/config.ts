import type { ChannelSettings } from './settings/channel.js';
import type { CodeSettings } from './settings/code.js';
import type { DecodersSettings } from './settings/decoder.js';

/** Everything needed to run a simulation again. The names are the command line's flags. */
export interface SimulationConfig extends CodeSettings, ChannelSettings, DecodersSettings {
  /** The decoders are told this multiple of the true mean noise. */
  mismatch: number;
  seed: number;
  /** Absent for plain sampling. */
  sampling?: 'importance';
  /** A point stops at the first of these that is not null. */
  frames: number | null;
  errors: number | null;
  time: number | null;
  shard: { index: number; count: number } | null;
}
