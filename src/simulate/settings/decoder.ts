import {
  DECODER_NAMES,
  takesList,
  RULES,
  type DecoderName,
  type DecoderSettings,
  type DecoderVariant,
  type Rule,
} from '../../backend/decoders.js';
import {
  distinct,
  flag,
  listOf,
  numberIn,
  oneOf,
  pickSettings,
  wholeNumber,
  type OneOrMore,
  type Parsed,
} from '../../settings.js';

export const MAX_ITERATIONS = 1000;
export const MAX_LIST = 32;
const MAX_VARIANTS = 32;

export interface IterationOptions {
  /** The most SCAN iterations. Default log₂N + 1. */
  iterations?: number;
  /** False runs every iteration, and makes a list decoder skip its first try with SC. */
  earlyStop?: boolean;
  /** Default `exact`. */
  rule?: Rule;
}

/** A simulation draws a curve for each of these. */
export interface VariantOptions {
  /** Default `w2scan`. All decoders at a point see the same frames. */
  decoder?: OneOrMore<DecoderName>;
  /** `w2scan` runs once for each α. Default 1. */
  alpha?: OneOrMore<number>;
  /** List decoders run once for each size, from 1 to 32. Default 8. */
  list?: OneOrMore<number>;
}

/** The decoders' part of a simulation's config. */
export interface DecodersSettings extends Omit<DecoderSettings, 'name' | 'alpha' | 'list'> {
  decoder: DecoderName[];
  alpha: number[];
  list: number[];
}

export const DECODER_VALUES = {
  decoder: oneOf(DECODER_NAMES),
  alpha: numberIn(1, 32768),
  list: wholeNumber(1, MAX_LIST),
};

/** The settings that all decoders of a run share. Each reaches the config and the job under its own name. */
export const DECODER_SHAPE = {
  iterations: wholeNumber(1, MAX_ITERATIONS).optional(),
  earlyStop: flag.default(true),
  rule: oneOf(RULES).default('exact'),
};

export const DEFAULT_DECODER = { decoder: 'w2scan', alpha: 1, list: 8 } as const;

/** The paper's limit of log₂N + 1. */
export function defaultIterations(n: number): number {
  return Math.log2(n) + 1;
}

export const VARIANTS_SHAPE = {
  decoder: listOf(DECODER_VALUES.decoder, MAX_VARIANTS).default([DEFAULT_DECODER.decoder]),
  alpha: listOf(DECODER_VALUES.alpha, MAX_VARIANTS).default([DEFAULT_DECODER.alpha]),
  list: listOf(DECODER_VALUES.list, MAX_VARIANTS).default([DEFAULT_DECODER.list]),
};

export function resolveDecodersSettings(
  given: Parsed<typeof DECODER_SHAPE & typeof VARIANTS_SHAPE>,
  n: number,
): DecodersSettings {
  const variants = { decoder: distinct(given.decoder), alpha: distinct(given.alpha), list: distinct(given.list) };
  return { ...variants, iterations: defaultIterations(n), ...pickSettings(given, DECODER_SHAPE) };
}

/** The curves of a run: each decoder, once for each α or list size that it takes. */
export function decoderVariants({ decoder: names, alpha, list }: DecodersSettings): DecoderVariant[] {
  return names.flatMap((decoder): DecoderVariant[] => {
    if (decoder === 'w2scan') return alpha.map((value) => ({ decoder, alpha: value }));
    return takesList(decoder) ? list.map((size) => ({ decoder, list: size })) : [{ decoder }];
  });
}

export function decoderSettings(
  config: DecodersSettings,
  { decoder, alpha = 1, list = 1 }: DecoderVariant,
): DecoderSettings {
  return { name: decoder, ...pickSettings(config, DECODER_SHAPE), alpha, list };
}
