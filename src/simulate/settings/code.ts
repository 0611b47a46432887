import { z } from 'zod';
import { MAX_VARIANCE } from '../../channel/channel.js';
import { flag, numberIn, pickSettings, seedNumber, type Parsed } from '../../settings.js';
import { resolveCode } from '../design.js';

export const CONSTRUCTIONS = ['ga', 'mc', 'bhattacharyya', '5g'] as const;
export const DEFAULT_LENGTH = 1024;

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

/** The code options with every default filled in, as a run saves them. */
export interface CodeSettings {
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
}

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

/** The code's part of a simulation's config. */
export function resolveCodeSettings(given: Parsed<typeof CODE_SHAPE>, seed: number): CodeSettings {
  return resolveCode({ ...pickSettings(given, CODE_SHAPE), permutation: given.permutation ?? seed });
}

/** Payload bits over the bits sent. */
export function payloadRate({ k, n }: Pick<CodeSettings, 'k' | 'n'>): number {
  return k / n;
}
