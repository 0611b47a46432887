// Dynamic frozen bits. The message and its CRC stand in v at the information set, with zeros elsewhere, and
//
//   u[i] = v[i] ⊕ the parity of a fixed subset of the last 64 information bits of v before i,    x = u·F^⊗n.
//
// That one form holds 5G's parity-check bits, random dynamic frozen bits and PAC codes.
import { InputError, say } from '../options/errors.js';
import { paddedLength } from './bits.js';
import type { PolarCode } from './polar-code.js';

/** How many of the latest information bits a bit of u can depend on. */
export const HISTORY_BITS = 64;
/** The length of the cyclic register of TS 38.212, section 5.3.1.2. */
export const PARITY_CHECK_PERIOD = 5;

/** The fields of a code that decide its precoding. */
type Precoded = Pick<PolarCode, 'n' | 'informationSet' | 'precoder' | 'parityChecks'>;

/** Reads `none`, `random` or a polynomial in octal, and returns its one spelling: undefined for `none`. */
export function parsePrecoder(text: string): string | undefined {
  const lower = String(text).toLowerCase();
  if (lower === 'none') return undefined;
  if (lower === 'random') return lower;
  if (!/^0o0*[1-7][0-7]*$/.test(lower))
    throw new InputError(say`unknown {precoder} "${text}": use none, random, or a polynomial in octal, such as 0o133`);
  const degree = BigInt(lower).toString(2).length - 1;
  if (degree > HISTORY_BITS)
    throw new InputError(say`the {precoder} ${text} has degree ${degree}: use one of at most ${HISTORY_BITS}`);
  return `0o${BigInt(lower).toString(8)}`;
}

export const isPrecoded = ({ precoder, parityChecks }: Precoded): boolean => Boolean(precoder ?? parityChecks?.length);

/** MurmurHash3's finaliser. It defines the `random` precoder, so saved codes depend on it. */
function hash(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** Whether u[bit] takes in the information bit at `source`, which is the `age`th latest, from 0. */
type Dependence = (bit: number, source: number, age: number) => boolean;

function dependenceOf({ informationSet, precoder, parityChecks = [] }: Precoded): Dependence {
  if (!precoder) return (bit, source) => parityChecks.includes(bit) && (bit - source) % PARITY_CHECK_PERIOD === 0;
  if (precoder === 'random') {
    const information = new Set(informationSet);
    return (bit, _, age) => !information.has(bit) && hash(HISTORY_BITS * bit + age + 1) < 0;
  }
  // The highest digit is the tap on v[i] itself, as Arıkan writes it: 0o133 is 1, 0, 1, 1, 0, 1, 1.
  const taps = BigInt(precoder).toString(2);
  return (bit, source) => taps[bit - source] === '1';
}

/**
 * Two words for each bit of u, the low one first: bit j says whether it takes in the jth latest information bit.
 * The bits of `shortened` take in nothing, since the receiver counts on their being 0. Without a precoder it is empty.
 */
export function precoderMasks(code: Precoded, shortened: readonly number[] = []): Uint32Array {
  const { n, informationSet } = code;
  const masks = new Uint32Array(isPrecoded(code) ? 2 * paddedLength(n) : 0);
  const dependsOn = dependenceOf(code);
  for (let bit = 0, before = 0; masks.length > 0 && bit < n; bit++) {
    for (let age = 0; age < Math.min(before, HISTORY_BITS); age++) {
      if (dependsOn(bit, informationSet[before - 1 - age], age)) masks[2 * bit + (age >> 5)] |= 1 << age;
    }
    if (informationSet[before] === bit) before++;
  }
  for (const bit of shortened) masks.fill(0, 2 * bit, 2 * bit + 2);
  return masks;
}

export const isDynamic = (masks: Uint32Array, bit: number): boolean => Boolean(masks[2 * bit] || masks[2 * bit + 1]);
export const takesIn = (masks: Uint32Array, bit: number, age: number): number =>
  (masks[2 * bit + (age >> 5)] >>> age) & 1;

/** Turns v into u in place, from the last bit, so that those before it are still v's. Each may be a word of many frames. */
export function precode<Bits extends Uint8Array | Int32Array>(
  bits: Bits,
  informationSet: ArrayLike<number>,
  masks: Uint32Array,
): Bits {
  for (let bit = bits.length - 1, latest = informationSet.length - 1; bit >= 0; bit--) {
    while (latest >= 0 && informationSet[latest] >= bit) latest--;
    for (let word = 0; word < 2; word++) {
      for (let ages = masks[2 * bit + word] | 0; ages !== 0; ages &= ages - 1)
        bits[bit] ^= bits[informationSet[latest - 32 * word - (31 - Math.clz32(ages & -ages))]];
    }
  }
  return bits;
}
