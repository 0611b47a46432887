import { z } from 'zod';
import { InputError } from '../errors.js';
import { anyCount, numberIn, oneOf, parseSettings, seedNumber, wholeNumber } from '../settings.js';
import type { SimulationConfig } from './config.js';
import { optionsOfCode } from './design.js';
import { noiseAxis, noisePoint, type NoisePoint } from './noise-points.js';
import type { ExperimentOptions } from './options.js';
import { CHANNEL_SHAPE, NOISE_LISTS_SHAPE, resolveChannelSettings } from './settings/channel.js';
import { CODE_SHAPE, payloadRate, resolveCodeSettings } from './settings/code.js';
import { DECODER_SHAPE, isToldWell, resolveDecodersSettings, VARIANTS_SHAPE } from './settings/decoder.js';

export { decoderSettings, decoderVariants } from './settings/decoder.js';

export const MAX_SHARDS = 10_000;
const DEFAULT_STOP = { frames: 1_000_000, errors: 100 };

const EXPERIMENT_SHAPE = {
  ...CODE_SHAPE,
  ...CHANNEL_SHAPE,
  ...DECODER_SHAPE,
  ...NOISE_LISTS_SHAPE,
  ...VARIANTS_SHAPE,
  mismatch: numberIn(0.001, 1000).default(1),
  seed: seedNumber.default(1),
  sampling: oneOf(['plain', 'importance']).default('plain'),
  frames: anyCount.nullable().default(null),
  errors: anyCount.nullable().default(null),
  time: numberIn(0.001, 1e9).nullable().default(null),
  shard: z
    .object(
      { index: wholeNumber(0, MAX_SHARDS - 1), count: wholeNumber(1, MAX_SHARDS) },
      { error: 'an index and a count' },
    )
    .nullable()
    .default(null),
};

/** Checks an experiment's options and fills in every default. It throws an `InputError` that names the setting. */
export function resolveConfig({ code, ...options }: ExperimentOptions): SimulationConfig {
  const clash = code && Object.keys(CODE_SHAPE).find((key) => options[key as keyof typeof options] !== undefined);
  if (clash) throw new InputError(`the code already settles ${clash}: give one or the other`, clash);
  const given = parseSettings(EXPERIMENT_SHAPE, { ...options, ...(code && optionsOfCode(code)) });
  const { mismatch, seed, frames, errors, time, shard } = given;
  const codeSettings = resolveCodeSettings(given, seed);
  const channelSettings = resolveChannelSettings(given);
  if (shard && shard.index >= shard.count) {
    throw new InputError(
      `there is no shard ${shard.index} of ${shard.count}: they run from 0 to ${shard.count - 1}`,
      'shard',
    );
  }
  const config: SimulationConfig = {
    ...codeSettings,
    ...channelSettings,
    ...resolveDecodersSettings(given, codeSettings, isToldWell(channelSettings, mismatch)),
    ...{ mismatch, seed },
    ...(given.sampling === 'importance' && { sampling: given.sampling }),
    ...{ frames, errors, time, ...(!frames && !errors && !time && DEFAULT_STOP), shard },
  };
  noisePoints(config);
  return config;
}

export function noisePoints(config: SimulationConfig): NoisePoint[] {
  const axis = noiseAxis(config);
  return config[axis]!.map((value) => noisePoint(config, axis, value, payloadRate(config)));
}
