// Dynamic frozen bits. The message and its CRC stand in v at the information set, with zeros elsewhere, and
//
//   u[i] = v[i] ⊕ the parity of a fixed subset of the last 64 information bits of v before i,    x = u·F^⊗n.
//
// That one form holds 5G's parity-check bits, random dynamic frozen bits and PAC codes.
import { InputError } from '../options/errors.js';

/** How many of the latest information bits a bit of u can depend on. */
export const HISTORY_BITS = 64;
const PARITY_CHECK_PERIOD = 5;

/** The fields of a code that decide its precoding. */
export interface Precoded {
  readonly n: number;
  readonly informationSet: readonly number[];
  /** `random`, or a PAC code's polynomial in octal. Absent if there is none. */
  readonly precoder?: string;
  /** The positions of TS 38.212's parity-check bits. They are not in the information set. */
  readonly parityChecks?: readonly number[];
}

/** Reads `none`, `random` or a polynomial in octal, and returns its one spelling: undefined for `none`. */
export function parsePrecoder(text: string): string | undefined {
  const lower = String(text).toLowerCase();
  if (lower === 'none') return undefined;
  if (lower === 'random') return lower;
  if (!/^0o0*[1-7][0-7]*$/.test(lower)) {
    throw new InputError(
      `unknown precoder "${text}": use none, random, or a polynomial in octal, such as 0o133`,
      'precoder',
    );
  }
  const degree = BigInt(lower).toString(2).length - 1;
  if (degree > HISTORY_BITS) {
    throw new InputError(`the precoder ${text} has degree ${degree}: use one of at most ${HISTORY_BITS}`, 'precoder');
  }
  return `0o${BigInt(lower).toString(8)}`;
}

export function isPrecoded({ precoder, parityChecks = [] }: Precoded): boolean {
  return precoder !== undefined || parityChecks.length > 0;
}

/** For a rule that passes messages about frozen bits. To treat nearly all of them as unknown would leave it no code. */
export function refusePrecoder({ precoder }: Precoded): void {
  if (precoder === undefined) return;
  throw new InputError(
    `only SC and the list decoders follow the precoder ${precoder}: use the decoder sc, scl, hmm-scl or genie-scl`,
    'decoder',
  );
}

/** MurmurHash3's finaliser. It defines the `random` precoder, so saved codes depend on it. */
function hash(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** Whether u[bit] takes in the information bit at `source`, which is the `age`th latest, from 0. */
type Dependence = (bit: number, source: number, age: number) => boolean;

function dependenceOf({ informationSet, precoder, parityChecks = [] }: Precoded): Dependence {
  if (precoder === undefined) {
    // TS 38.212, 5.3.1.2: a cyclic register of five bits.
    return (bit, source) => parityChecks.includes(bit) && (bit - source) % PARITY_CHECK_PERIOD === 0;
  }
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
 * The bits of `shortened` take in nothing, since the receiver counts on their being 0.
 */
export function precoderMasks(code: Precoded, shortened: readonly number[] = []): Uint32Array {
  const { n, informationSet } = code;
  const masks = new Uint32Array(2 * n);
  if (!isPrecoded(code)) return masks;
  const dependsOn = dependenceOf(code);
  for (let bit = 0, before = 0; bit < n; bit++) {
    for (let age = 0; age < Math.min(before, HISTORY_BITS); age++) {
      if (dependsOn(bit, informationSet[before - 1 - age], age)) masks[2 * bit + (age >> 5)] |= 1 << age;
    }
    if (informationSet[before] === bit) before++;
  }
  for (const bit of shortened) masks.fill(0, 2 * bit, 2 * bit + 2);
  return masks;
}

export function parityOf(word: number): number {
  const nibbles = word ^ (word >>> 16) ^ ((word ^ (word >>> 16)) >>> 8);
  return (0x6996 >>> ((nibbles ^ (nibbles >>> 4)) & 15)) & 1;
}

/** Returns a function that turns v into u in place, one bit a byte. */
export function precoderOf(code: Precoded, shortened: readonly number[] = []): (bits: Uint8Array) => Uint8Array {
  const masks = precoderMasks(code, shortened);
  return (bits) => precode(bits, code.informationSet, masks);
}

function precode(bits: Uint8Array, informationSet: readonly number[], masks: Uint32Array): Uint8Array {
  for (let bit = 0, before = 0, low = 0, high = 0; bit < bits.length; bit++) {
    const own = bits[bit];
    bits[bit] ^= parityOf((low & masks[2 * bit]) ^ (high & masks[2 * bit + 1]));
    if (informationSet[before] !== bit) continue;
    before++;
    high = (high << 1) | (low >>> 31);
    low = (low << 1) | own;
  }
  return bits;
}
