import { nrBlockCount, RNTI_BITS } from '../nr/sizes.js';
import type { CheckedOf } from '../options/setting.js';
import { CODE_FIELDS } from './code-fields.js';
import type { Pattern } from './pattern.js';

export { checkIndices, checkLength, countBitChannels, MAX_LENGTH } from './lengths.js';

/**
 * A polar code, x = u·F^⊗n. Plain data: it survives JSON and `postMessage`. Indices start at 0. An optional field is
 * absent unless the code uses it.
 */
export interface PolarCode extends Readonly<CheckedOf<typeof CODE_FIELDS>> {
  /** Code length N. With rate matching, that of the mother code of one block. */
  readonly n: number;
  /** Payload bits a frame. */
  readonly k: number;
  /** One block's bit channels for the payload and the CRC, ascending. */
  readonly informationSet: readonly number[];
  /** `none`, a CRC's name, or its polynomial in hexadecimal. */
  readonly crc: string;
  /** Whether the message stands in x, not u, at the information set. */
  readonly systematic: boolean;
  /** Whether x is put in bit-reversed order before the permutation. */
  readonly bitReversed: boolean;
  /** Time slot t carries bit `permutation[t]` of those that are sent. Null sends them in order. */
  readonly permutation: readonly number[] | null;

  /** The information set in the order in which the payload, then the CRC, fill it. Default ascending. */
  readonly messageOrder?: readonly number[];
  /** Bit channels outside the information set. Each holds the parity of the message bits 5, 10, … places before it. */
  readonly parityChecks?: readonly number[];
  /** A DCI code whose last 16 CRC bits go unchecked, and follow the payload instead. `k` counts them. */
  readonly blind?: boolean;
}

/** E, the number of bits sent in a frame. It is N unless the code is rate-matched. */
export function bitsSent(
  code: Pick<PolarCode, 'n' | 'e'> & Partial<Pick<PolarCode, 'k' | 'nr' | 'rateRecovered'>>,
): number {
  const { n, e = n, k = 0, nr, rateRecovered } = code;
  return rateRecovered ? n * blockCount({ nr, k, e }) : e;
}

/** The codewords a frame. */
export function blockCount({ nr, k, e }: Pick<PolarCode, 'nr' | 'k' | 'e'>): number {
  return nr ? nrBlockCount(nr, k, e!) : 1;
}

export function blockPattern(code: PolarCode): Pattern {
  const { n, rateMatching, subBlocks, unsent, rateRecovered } = code;
  return rateRecovered
    ? { n, e: n }
    : { n, e: Math.floor(bitsSent(code) / blockCount(code)), rateMatching, subBlocks, unsent };
}

/** The payload without the CRC bits that a blind code appends to it. */
export function ownPayloadBits({ k, blind }: PolarCode): number {
  return blind ? k - RNTI_BITS : k;
}

/** Whether each time slot carries one code bit as it is, and each code bit has one slot. */
export function isFullLength(code: PolarCode): boolean {
  return bitsSent(code) === code.n && blockCount(code) === 1 && code.scramble === undefined && !code.frozenValues;
}

/** The bit channels that are not always 0, ascending. */
export function unfrozenSet({ informationSet, parityChecks }: PolarCode): readonly number[] {
  return parityChecks ? [...informationSet, ...parityChecks].sort((a, b) => a - b) : informationSet;
}

export function reverseBits(index: number, n: number): number {
  let reversed = 0;
  for (let weight = 1; weight < n; weight *= 2) reversed = 2 * reversed + (index & weight ? 1 : 0);
  return reversed;
}
