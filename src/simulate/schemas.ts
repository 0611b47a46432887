import { z } from 'zod';
import { DECODER_NAMES, RULES } from '../backend/decoders.js';
import { CHANNEL_KINDS, DEFAULT_SHAPE, MAX_VARIANCE, PROFILES } from '../channel/channel.js';
import { flag, listOf, numberIn, oneOf, seedNumber, wholeNumber } from '../settings.js';

// The options that several functions share, with their limits and defaults.

export const CONSTRUCTIONS = ['ga', 'mc', 'bhattacharyya', '5g'] as const;
export const DEFAULT_LENGTH = 1024;
export const MAX_ITERATIONS = 1000;
export const MAX_LIST = 32;
const MAX_STATES = 256;

const indices = z.array(z.number());

export const CODE_SHAPE = {
  n: z.number({ error: 'a power of two' }).default(DEFAULT_LENGTH),
  k: z.number({ error: 'a whole number from 1 to N' }).optional(),
  construction: z
    .union([z.enum(CONSTRUCTIONS), indices], { error: `one of ${CONSTRUCTIONS.join(', ')}, or an information set` })
    .default('ga'),
  designVariance: numberIn(0, MAX_VARIANCE).nullable().default(null),
  systematic: flag.default(false),
  bitReversed: flag.default(false),
  crc: z.string({ error: 'a name, such as crc11, or a polynomial, such as "0x107"' }).default('none'),
  permutation: z.union([z.literal('none'), seedNumber, indices], { error: 'none, a seed or a permutation' }).optional(),
};

export const CHANNEL_SHAPE = {
  channel: oneOf(CHANNEL_KINDS).optional(),
  profile: oneOf(PROFILES).default(DEFAULT_SHAPE.profile),
  lambda: numberIn(0.01, 1e6).default(DEFAULT_SHAPE.lambda),
  states: listOf(numberIn(0, 1e6), MAX_STATES)
    .refine((states) => states.some((state) => state > 0), { error: 'at least one state above 0' })
    .default(DEFAULT_SHAPE.states),
  period: numberIn(2, 1e9).default(DEFAULT_SHAPE.period),
  depth: numberIn(0, 1).default(DEFAULT_SHAPE.depth),
};

export const NOISE_VALUES = {
  variance: numberIn(0, MAX_VARIANCE),
  ebn0: numberIn(-60, 400),
  esn0: numberIn(-60, 400),
  crossover: numberIn(0, 0.499),
};

export const DECODER_VALUES = {
  decoder: oneOf(DECODER_NAMES),
  alpha: numberIn(1, 32768),
  list: wholeNumber(1, MAX_LIST),
};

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

export const NOISE_SHAPE = {
  variance: NOISE_VALUES.variance.optional(),
  ebn0: NOISE_VALUES.ebn0.optional(),
  esn0: NOISE_VALUES.esn0.optional(),
  crossover: NOISE_VALUES.crossover.optional(),
};
