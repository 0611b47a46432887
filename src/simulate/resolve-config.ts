import { z } from 'zod';
import { DECODERS, type DecoderSettings, type DecoderVariant } from '../backend/decoders.js';
import { InputError } from '../errors.js';
import { anyCount, listOf, numberIn, parseSettings, seedNumber, wholeNumber } from '../settings.js';
import type { SimulationConfig } from './config.js';
import { optionsOfCode, resolveCode } from './design.js';
import { channelKind, noiseAxis, noisePoint, type NoisePoint } from './noise-points.js';
import type { ExperimentOptions } from './options.js';
import {
  CHANNEL_SHAPE,
  CODE_SHAPE,
  DECODER_SHAPE,
  DECODER_VALUES,
  DEFAULT_DECODER,
  defaultIterations,
  NOISE_VALUES,
} from './schemas.js';

export const MAX_POINTS = 1000;
export const MAX_SHARDS = 10_000;
const MAX_VARIANTS = 32;
const DEFAULT_STOP = { frames: 1_000_000, errors: 100 };

const EXPERIMENT_SHAPE = {
  ...CODE_SHAPE,
  ...CHANNEL_SHAPE,
  ...DECODER_SHAPE,
  variance: listOf(NOISE_VALUES.variance, MAX_POINTS).optional(),
  ebn0: listOf(NOISE_VALUES.ebn0, MAX_POINTS).optional(),
  esn0: listOf(NOISE_VALUES.esn0, MAX_POINTS).optional(),
  crossover: listOf(NOISE_VALUES.crossover, MAX_POINTS).optional(),
  decoder: listOf(DECODER_VALUES.decoder, MAX_VARIANTS).default([DEFAULT_DECODER.decoder]),
  alpha: listOf(DECODER_VALUES.alpha, MAX_VARIANTS).default([DEFAULT_DECODER.alpha]),
  list: listOf(DECODER_VALUES.list, MAX_VARIANTS).default([DEFAULT_DECODER.list]),
  mismatch: numberIn(0.001, 1000).default(1),
  seed: seedNumber.default(1),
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

const distinct = <Value>(values: Value[]): Value[] => [...new Set(values)];

/** Checks an experiment's options and fills in every default. It throws an `InputError` that names the setting. */
export function resolveConfig({ code, ...options }: ExperimentOptions): SimulationConfig {
  const clash = code && Object.keys(CODE_SHAPE).find((key) => options[key as keyof typeof options] !== undefined);
  if (clash) throw new InputError(`the code already settles ${clash}: give one or the other`, clash);
  const given = parseSettings(EXPERIMENT_SHAPE, { ...options, ...(code && optionsOfCode(code)) });
  const { profile, lambda, states, period, depth, earlyStop, rule, mismatch, seed, frames, errors, time, shard } =
    given;
  const codeConfig = resolveCode({ ...given, permutation: given.permutation ?? seed });
  const axis = noiseAxis(given);
  if (shard && shard.index >= shard.count) {
    throw new InputError(
      `there is no shard ${shard.index} of ${shard.count}: they run from 0 to ${shard.count - 1}`,
      'shard',
    );
  }
  const config: SimulationConfig = {
    ...codeConfig,
    ...{ channel: channelKind(given.channel, axis), profile, lambda, states, period, depth },
    [axis]: distinct(given[axis]!),
    ...{ decoder: distinct(given.decoder), alpha: distinct(given.alpha), list: distinct(given.list) },
    ...{ iterations: given.iterations ?? defaultIterations(given.n), earlyStop, rule, mismatch, seed },
    ...{ frames, errors, time, ...(!frames && !errors && !time && DEFAULT_STOP), shard },
  };
  noisePoints(config);
  return config;
}

export function noisePoints(config: SimulationConfig): NoisePoint[] {
  const axis = noiseAxis(config);
  return config[axis]!.map((value) => noisePoint(config, axis, value, config.k / config.n));
}

/** The curves of a run: each decoder, once for each α or list size that it takes. */
export function decoderVariants({ decoder: names, alpha, list }: SimulationConfig): DecoderVariant[] {
  return names.flatMap((decoder): DecoderVariant[] => {
    if (decoder === 'w2scan') return alpha.map((value) => ({ decoder, alpha: value }));
    return DECODERS[decoder].walk === 'list' ? list.map((size) => ({ decoder, list: size })) : [{ decoder }];
  });
}

export function decoderSettings(
  config: SimulationConfig,
  { decoder, alpha = 1, list = 1 }: DecoderVariant,
): DecoderSettings {
  return { name: decoder, rule: config.rule, iterations: config.iterations, earlyStop: config.earlyStop, alpha, list };
}
