import { NR_CHAINS, nrBlockCount, RNTI_BITS } from '../nr/sizes.js';
import type { CheckedOf, OtherSettings, SettingTable } from '../options/setting.js';
import {
  anyNumber,
  anyText,
  isNumbers,
  oneOf,
  onOrOff,
  parseWord,
  valueType,
  type ValueType,
} from '../options/values.js';
import { ascending } from './bits.js';
import { type Pattern, RATE_MATCHINGS } from './pattern.js';

/** `defineCode` checks their ranges, which may depend on the code. */
const count = anyNumber('a whole number');
const word = anyNumber('a whole number', parseWord);

/** Text names a file, which the command reads. */
const listInFile = (wanted: string): ValueType<readonly number[]> =>
  valueType(wanted, isNumbers, (text) => text as never);

/** A 5G chain settles the rest of its code. */
export const isOwnCode = ({ nr }: OtherSettings): boolean => !nr;
const hasOwnCrc = ({ nr, crc }: OtherSettings): boolean => !nr && crc !== 'none';
const isChain = ({ nr }: OtherSettings): boolean => Boolean(nr);
const isRateMatched = ({ nr, e }: OtherSettings): boolean => !nr && e !== undefined;

/** The settings that go into a code, and into its file, as they are. Each is absent unless the code uses it. */
export const CODE_FIELDS = {
  nr: {
    type: oneOf(NR_CHAINS),
    whenAbsent: 'none',
    label: '5G chain',
    help: 'A 5G control channel. 3GPP TS 38.212 then settles the whole code from K and E; PBCH needs neither.',
  },
  e: {
    type: count,
    whenAbsent: 'N',
    value: 'E',
    label: 'Bits sent E',
    applies: ({ nr }) => nr !== 'pbch',
    help: 'Bits sent in a frame. Any number up to 32768, reached by shortening, puncturing or repetition.',
  },
  rateMatching: {
    type: oneOf(RATE_MATCHINGS),
    value: 'way',
    label: 'Rate matching',
    isRare: true,
    applies: isRateMatched,
    help: 'How N bits become E. Auto repeats if there are too few, and otherwise goes by the rate.',
  },
  subBlocks: {
    type: onOrOff,
    whenAbsent: 'only with the 5g construction',
    isRare: true,
    help: "Selects the E bits after 5G's sub-block interleaver.",
  },
  crcInit: {
    type: word,
    whenAbsent: '0',
    label: 'CRC start',
    isRare: true,
    applies: hasOwnCrc,
    help: "The CRC's register before the first bit.",
  },
  crcOnes: {
    type: count,
    whenAbsent: '0',
    value: 'count',
    label: 'CRC leading ones',
    isRare: true,
    applies: (others) => isChain(others) || hasOwnCrc(others),
    help: "The CRC also covers this many ones before the payload. They are not sent. DCI has 24; with 0 its CRC is MATLAB's plain one.",
  },
  crcMask: {
    type: word,
    whenAbsent: '0',
    label: 'CRC mask',
    isRare: true,
    applies: hasOwnCrc,
    help: 'A value that is XORed into the CRC, whose last bit is the lowest.',
  },
  rnti: {
    type: word,
    whenAbsent: 'none',
    label: 'RNTI',
    applies: ({ nr }) => nr === 'dci',
    help: "The user's identity, which is XORed into the CRC's last 16 bits. Decoding DCI without it reports the one that each frame implies.",
  },
  scramble: {
    type: word,
    whenAbsent: 'none',
    value: 'c_init',
    label: 'Scrambling c_init',
    isRare: true,
    help: "The seed of 5G's Gold sequence (TS 38.211), which is XORed into the bits sent.",
  },
  scrambleOffset: {
    type: count,
    whenAbsent: '0',
    value: 'bits',
    label: 'Scrambling offset',
    isRare: true,
    applies: ({ scramble }) => scramble !== undefined,
    help: 'Where in the scrambling sequence a frame starts: 864·v for PBCH.',
  },
  precoder: {
    type: anyText('none, random, or a polynomial in octal, such as "0o133"'),
    whenAbsent: 'none',
    label: 'Precoder',
    isRare: true,
    applies: isOwnCode,
    help: "Makes frozen bits depend on earlier ones, for SC and lists: random, or a PAC code's polynomial in octal, such as 0o133.",
  },
  unsent: {
    type: listInFile('a list of indices'),
    value: 'file',
    isRare: true,
    help: 'The code bits that are not sent, by index. They are shortened if they can be, and otherwise punctured, unless the rate matching is given.',
  },
  frozenValues: {
    type: listInFile('a list of bits'),
    whenAbsent: 'all 0',
    value: 'file',
    isRare: true,
    help: 'The values of the frozen bits, in ascending order of their indices.',
  },
  inputInterleaver: {
    type: onOrOff,
    whenAbsent: 'on for dci and pbch',
    isRare: true,
    help: "5G's interleaver of the payload and the CRC, which MATLAB calls iIL.",
  },
  channelInterleaver: {
    type: onOrOff,
    whenAbsent: 'on for uci',
    isRare: true,
    help: "5G's triangular interleaver of the bits sent, which MATLAB calls iBIL.",
  },
  rateRecovered: {
    type: onOrOff,
    label: 'After rate recovery',
    isRare: true,
    applies: isChain,
    help: "A 5G frame is the N bits of its codeword, without rate matching, as in MATLAB's nrPolarEncode and nrPolarDecode. E still chooses the code.",
  },
} satisfies SettingTable;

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

type Sizes = Pick<PolarCode, 'n' | 'e' | 'nr' | 'rateRecovered'> & { k?: number };

/** E, the number of bits sent in a frame. It is N unless the code is rate-matched. */
export function bitsSent({ n, e = n, k = 0, nr, rateRecovered }: Sizes): number {
  return rateRecovered ? n * blockCount({ nr, k, e }) : e;
}

/** The codewords a frame. */
export const blockCount = ({ nr, k, e }: Pick<PolarCode, 'nr' | 'k' | 'e'>): number =>
  nr ? nrBlockCount(nr, k, e!) : 1;

export function blockPattern(code: PolarCode): Pattern {
  const { n, rateMatching, subBlocks, unsent, rateRecovered } = code;
  return rateRecovered
    ? { n, e: n }
    : { n, e: Math.floor(bitsSent(code) / blockCount(code)), rateMatching, subBlocks, unsent };
}

/** The payload without the CRC bits that a blind code appends to it. */
export const ownPayloadBits = ({ k, blind }: PolarCode): number => (blind ? k - RNTI_BITS : k);

/** The bit channels that are not always 0, ascending. */
export const unfrozenSet = ({
  informationSet,
  parityChecks = [],
}: Pick<PolarCode, 'informationSet' | 'parityChecks'>): number[] => ascending([...informationSet, ...parityChecks]);
