import { CRC_NAMES } from '../code/crc.js';
import { RATE_MATCHINGS } from '../code/pattern.js';
import { bitsSent, CODE_FIELDS, isOwnCode } from '../code/polar-code.js';
import { MAX_VARIANCE } from '../link/channel.js';
import type { CheckedOf, OptionsOf, OtherSettings, SettingTable } from '../options/setting.js';
import {
  anyNumber,
  anyText,
  isNumbers,
  isWhole,
  numberIn,
  oneOf,
  onOrOff,
  orNull,
  valueType,
  wholeNumber,
} from '../options/values.js';
import { type Construction, CONSTRUCTION_NAMES, isDesigned } from './constructions.js';

export const DEFAULT_LENGTH = 1024;
export const DEFAULT_DESIGN_LIST = 32;

const isName = (given: unknown): given is Construction => CONSTRUCTION_NAMES.includes(given as Construction);
const isDesignedCode = ({ nr, construction }: OtherSettings): boolean =>
  !nr && (!isName(construction) || isDesigned(construction));
const { nr, e, rateMatching, ...otherFields } = CODE_FIELDS;

export const CODE_SETTINGS = {
  nr,
  n: {
    type: anyNumber('a power of two'),
    whenAbsent: String(DEFAULT_LENGTH),
    value: 'N',
    label: 'Length N',
    applies: isOwnCode,
    help: 'Bits in a codeword. A power of two from 2 to 32768; with E alone, one that suits it.',
  },
  k: {
    type: anyNumber('a whole number from 1 to N'),
    whenAbsent: 'half',
    value: 'K',
    label: 'Payload K',
    applies: e.applies,
    help: 'Message bits in a frame. The CRC is not counted. A given information set settles it.',
  },
  e,
  construction: {
    type: {
      // Other text names a file, which the command reads.
      ...valueType<Construction | readonly number[]>(
        `one of ${CONSTRUCTION_NAMES.join(', ')}, or an information set`,
        (given) => isName(given) || isNumbers(given),
        (text) => (isName(text.toLowerCase()) ? text.toLowerCase() : text) as Construction,
      ),
      choices: CONSTRUCTION_NAMES,
    },
    whenAbsent: 'ga',
    value: 'name|file',
    label: 'Construction',
    applies: isOwnCode,
    help: 'How the bit channels are chosen. It may be the information set itself, or for the command a file: a .pc order, indices, scores, a mask or a code. A simulation of erasures defaults to bhattacharyya.',
  },
  crc: {
    type: { ...anyText('a name, such as crc11, or a polynomial, such as "0x107"'), choices: ['none', ...CRC_NAMES] },
    default: 'none',
    value: 'name',
    label: 'CRC',
    applies: isOwnCode,
    help: 'Check bits for list decoders. The CRC may also have a name such as crc8, 16-CCITT or CRC-16/MODBUS, or a polynomial with its leading term, such as 0x107. A suffix :reflected takes each byte lowest bit first.',
  },
  designVariance: {
    type: orNull(numberIn(0, MAX_VARIANCE)),
    whenAbsent: "each point's in simulations, else 0.5",
    value: 'σ²',
    label: 'Design variance',
    isRare: true,
    applies: isDesignedCode,
    help: 'The noise σ² that the construction is made for.',
  },
  designEbn0: {
    type: numberIn(-50, 100),
    whenAbsent: 'the design variance',
    value: 'dB',
    label: 'Design Eb/N0',
    isRare: true,
    applies: isDesignedCode,
    help: 'The Eb/N0 of BPSK or QPSK that the construction is made for, in place of a design variance.',
  },
  designList: {
    type: wholeNumber(2, 1024),
    whenAbsent: String(DEFAULT_DESIGN_LIST),
    value: 'size',
    label: 'Design list',
    isRare: true,
    applies: ({ nr, construction }) => !nr && construction === 'list-aware',
    help: 'The list size that the list-aware construction is made for.',
  },
  permutation: {
    // Other text names a file, which the command reads.
    type: valueType<'none' | number | readonly number[]>(
      'none, a seed or a permutation',
      (given) => given === 'none' || isWhole(given, 0, Number.MAX_SAFE_INTEGER) || isNumbers(given),
      (text) => (/^-?\d+$/.test(text) ? Number(text) : (text as 'none')),
    ),
    whenAbsent: 'the seed in simulations, else none',
    value: 'none|seed|file',
    label: 'Permutation seed',
    isRare: true,
    applies: isOwnCode,
    help: 'Shuffles the bits in time, so that a burst of noise is spread over the code: none, a seed, or for each time slot the bit that it carries.',
  },
  rateMatching: { ...rateMatching, type: oneOf(['auto', ...RATE_MATCHINGS]), default: 'auto' },
  ...otherFields,
  systematic: {
    type: onOrOff,
    default: false,
    label: 'Systematic',
    isRare: true,
    applies: isOwnCode,
    help: 'The message stands in the codeword itself, which lowers the bit error rate.',
  },
  bitReversed: {
    type: onOrOff,
    default: false,
    label: 'Bit-reversed',
    isRare: true,
    applies: isOwnCode,
    help: "The codeword is sent in bit-reversed order, as in Arıkan's paper.",
  },
  fill: {
    type: oneOf(['ascending', 'listed', 'reversed']),
    default: 'ascending',
    value: 'order',
    label: 'Fill order',
    isRare: true,
    applies: ({ construction }) => construction !== undefined && !isName(construction),
    help: 'The order in which the payload, then the CRC, fill a given information set.',
  },
} satisfies SettingTable;

/** What describes a code. docs/reference.md lists the options. */
export type CodeOptions = OptionsOf<typeof CODE_SETTINGS>;

/** The code options with every default filled in, as a run saves them. */
export interface CodeSettings
  extends Omit<CodeOptions, 'rateMatching'>, Pick<CheckedOf<typeof CODE_FIELDS>, 'rateMatching'> {
  n: number;
  k: number;
  /** A construction's name, or the information set itself. */
  construction: Construction | number[];
  /** Null designs the code anew for each point. */
  designVariance: number | null;
  systematic: boolean;
  bitReversed: boolean;
  crc: string;
  /** A seed, or the permutation itself. */
  permutation: 'none' | number | number[];
}

/** Payload bits over the bits sent. */
export function payloadRate(code: Pick<CodeSettings, 'k' | 'n' | 'e'>): number {
  return code.k / bitsSent(code);
}
