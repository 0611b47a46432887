import { z } from 'zod';
import { MAX_VARIANCE } from '../../channel/channel.js';
import { RATE_MATCHINGS, type RateMatching } from '../../code/pattern.js';
import { bitsSent } from '../../code/polar-code.js';
import { NR_CHAINS, type NrChain } from '../../nr/sizes.js';
import { flag, numberIn, oneOf, pickSettings, seedNumber, type Parsed } from '../../settings.js';
import { resolveCode } from '../resolve-code.js';

export { DEFAULT_LENGTH } from '../resolve-code.js';

export const CONSTRUCTIONS = ['ga', 'mc', 'bhattacharyya', '5g', 'tal-vardy', 'rm'] as const;
export const FILLS = ['ascending', 'listed', 'reversed'] as const;

export type Construction = (typeof CONSTRUCTIONS)[number];

/** The options that go into a code as they are. A run saves only those that it uses. */
export interface CodeExtras {
  /** The chain of TS 38.212. It makes the whole code from `k` and `e`; `pbch` needs neither. */
  nr?: NrChain;
  /** The bits sent a frame, from 2 to 32768. Default N. */
  e?: number;
  /** Select the bits after 5G's sub-block interleaver. Default: only with the `5g` construction. */
  subBlocks?: boolean;
  /** The CRC's register before the first bit. Default 0. */
  crcInit?: number;
  /** The CRC also covers this many ones before the payload. Default 0. */
  crcOnes?: number;
  /** XORed into the CRC. Default 0. */
  crcMask?: number;
  /** XORed into the CRC's last 16 bits. */
  rnti?: number;
  /** Scramble the bits sent with the Gold sequence of this c_init. */
  scramble?: number;
  /** Where in that sequence a frame starts: 864·v for PBCH. Default 0. */
  scrambleOffset?: number;
  /** `none` (the default), `random`, or a PAC code's polynomial in octal: `0o133`. */
  precoder?: string;
}

export interface CodeOptions extends CodeExtras {
  /** A power of two from 2 to 32768. Default 1024, or one that suits `e`. */
  n?: number;
  /** Payload bits. Default half of the bits sent, or what an information set leaves beside the CRC. */
  k?: number;
  /** A construction's name, or the information set itself, from 0. Default `ga`; on the erasure channel, `bhattacharyya`. */
  construction?: Construction | readonly number[];
  /** The order in which the payload, then the CRC, fill a given information set. Default `ascending`. */
  fill?: (typeof FILLS)[number];
  /** The σ² that the code is designed for. `simulate` defaults to each point's, `makeCode` to 0.5. */
  designVariance?: number | null;
  systematic?: boolean;
  bitReversed?: boolean;
  /** `none` (the default), `crc6`, `crc11`, `crc16`, `crc24a`, `crc24b`, `crc24c`, `crc32`, or a polynomial: `0x107`. */
  crc?: string;
  /** How N bits become `e`. Default `auto`: repetition if there are too few, else by the rate. */
  rateMatching?: 'auto' | RateMatching;
  /** A seed, or for each time slot the bit that it carries. `simulate` defaults to its seed, `makeCode` to none. */
  permutation?: 'none' | number | readonly number[];
}

/** The code options with every default filled in, as a run saves them. */
export interface CodeSettings extends CodeExtras {
  n: number;
  k: number;
  /** A construction's name, or the information set itself. */
  construction: Construction | number[];
  fill?: 'listed';
  /** Null designs the code anew for each point. */
  designVariance: number | null;
  systematic: boolean;
  bitReversed: boolean;
  crc: string;
  rateMatching?: RateMatching;
  /** A seed, or the permutation itself. */
  permutation: 'none' | number | number[];
}

const indices = z.array(z.number());
/** `defineCode` checks its range, which may depend on the code. */
const whole = z.number({ error: 'a whole number' }).optional();

/** @internal */
export const CODE_SHAPE = {
  n: z.number({ error: 'a power of two' }).optional(),
  k: z.number({ error: 'a whole number from 1 to N' }).optional(),
  construction: z
    .union([z.enum(CONSTRUCTIONS), indices], { error: `one of ${CONSTRUCTIONS.join(', ')}, or an information set` })
    .optional(),
  fill: oneOf(FILLS).optional(),
  designVariance: numberIn(0, MAX_VARIANCE).nullable().default(null),
  systematic: flag.default(false),
  bitReversed: flag.default(false),
  crc: z.string({ error: 'a name, such as crc11, or a polynomial, such as "0x107"' }).optional(),
  permutation: z.union([z.literal('none'), seedNumber, indices], { error: 'none, a seed or a permutation' }).optional(),
  nr: oneOf(NR_CHAINS).optional(),
  e: whole,
  rateMatching: oneOf(['auto', ...RATE_MATCHINGS]).optional(),
  subBlocks: flag.optional(),
  crcInit: whole,
  crcOnes: whole,
  crcMask: whole,
  rnti: whole,
  scramble: whole,
  scrambleOffset: whole,
  precoder: z.string({ error: 'none, random, or a polynomial in octal, such as "0o133"' }).optional(),
};

/** The code's part of a simulation's config. @internal */
export function resolveCodeSettings(
  given: Parsed<typeof CODE_SHAPE> & { channel?: string; erasure?: unknown },
  permutation: CodeSettings['permutation'],
): CodeSettings {
  const erases = given.channel === 'bec' || given.erasure !== undefined;
  return resolveCode(pickSettings(given, CODE_SHAPE), { permutation, construction: erases ? 'bhattacharyya' : 'ga' });
}

/** Payload bits over the bits sent. */
export function payloadRate(code: Pick<CodeSettings, 'k' | 'n' | 'e'>): number {
  return code.k / bitsSent(code);
}
