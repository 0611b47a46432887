import type { OptionsOf, Setting, SettingTable } from '../options/setting.js';
import { anyNumber, anyText, oneOf, onOrOff, valueType, wholeNumber } from '../options/values.js';

// What a user's file may leave open.

/** The formats that hold only bits: one a byte, eight a byte from the highest or from the lowest, and hexadecimal. */
export const BIT_FORMATS = ['bytes', 'packed', 'packed-lsb', 'hex'] as const;
const INPUT_FORMATS = ['csv', 'tsv', 'text', 'npy', 'npz', 'raw', 'mat', ...BIT_FORMATS] as const;
export const PADDINGS = ['end', 'start', 'none'] as const;
const RADIXES = [2, 10, 16] as const;
// prettier-ignore
export const SAMPLE_TYPES = ['f32', 'f64', 'f16', 'i8', 'u8', 'i16', 'u16', 'i32', 'cf32', 'cf64', 'ci8', 'cu8', 'ci16'] as const;
/** Besides the named types, whole numbers of 2 to 32 bits: `i6` in two's complement, `u12` about mid-scale. */
export type SampleType = (typeof SAMPLE_TYPES)[number] | `${'i' | 'u'}${number}`;
export const SET_MEANINGS = [
  'information',
  'frozen',
  'best-first',
  'worst-first',
  'lower-better',
  'higher-better',
] as const;
export const INDEX_ORDERS = ['natural', 'bit-reversed'] as const;

export interface WordType {
  bits: number;
  isSigned: boolean;
}

/** `i6` is a two's complement word of 6 bits, and `u12` a count of 12 bits. */
export function wordTypeOf(sampleType = ''): WordType | undefined {
  const [, kind, bits] = /^([iu])([2-9]|[12]\d|3[0-2])$/.exec(sampleType) ?? [];
  return kind ? { bits: Number(bits), isSigned: kind === 'i' } : undefined;
}

/** Few files need any of these, and what has no other default is detected. */
function rare<Table extends SettingTable>(table: Table): Table {
  const filled = (one: Setting): Setting => ({
    ...(!('default' in one) && { whenAbsent: 'detect' }),
    ...one,
    isRare: true,
  });
  return Object.fromEntries(Object.entries(table).map(([name, one]) => [name, filled(one)])) as Table;
}

/** For any file of numbers, such as a trace. */
export const TABLE_SETTINGS = rare({
  format: {
    type: oneOf(INPUT_FORMATS),
    value: 'format',
    label: 'Format',
    help: "The file's format. It is needed for packed bits, and for raw float32 from stdin or under a name that does not say so.",
  },
  sampleType: {
    type: {
      ...valueType<SampleType>(
        `one of ${SAMPLE_TYPES.join(', ')}, or a word's size, such as i6`,
        (name) => SAMPLE_TYPES.includes(name as never) || wordTypeOf(String(name)) !== undefined,
        (text) => text as SampleType,
      ),
      choices: SAMPLE_TYPES,
    },
    value: 'type',
    label: 'Sample type',
    help: "A raw file's numbers, little-endian: float, signed or unsigned, and their bits. Those with c are I and Q in turn. In any file, i2 to i32 are two's complement words, and u2 to u32 counts about mid-scale.",
  },
  radix: {
    type: oneOf(RADIXES),
    label: 'Radix',
    help: 'How the words of a text file are written, where they do not show it.',
  },
  skip: {
    type: wholeNumber(0),
    whenAbsent: '0',
    value: 'values',
    label: 'Values to skip',
    help: 'Values to pass over at the start of the file. A complex one counts once.',
  },
  count: {
    type: wholeNumber(1),
    whenAbsent: 'all',
    value: 'frames',
    label: 'Frames to read',
    help: 'How many frames to read, or readings of a trace.',
  },
  skipBytes: {
    type: wholeNumber(0),
    whenAbsent: '0',
    value: 'bytes',
    label: 'Header bytes',
    help: "The bytes of a raw file's header, which are passed over.",
  },
  column: {
    type: anyText('names or numbers'),
    whenAbsent: 'all of samples',
    value: 'name',
    label: 'Column',
    help: 'Which column of a table, by name or by number from 1. I,Q takes two, and all keeps every row and column of numbers.',
  },
  variable: {
    type: anyText('a name'),
    whenAbsent: 'the only array',
    value: 'name',
    label: 'Variable',
    help: 'Which array of a file that holds several.',
  },
  decimal: {
    type: oneOf(['point', 'comma']),
    label: 'Decimal mark',
    help: 'Whether 1,5 is two numbers or one, where the file does not show it.',
  },
});

/** For a file of frames. */
export const READING_SETTINGS = rare({
  ...TABLE_SETTINGS,
  framesIn: {
    type: oneOf(['rows', 'columns']),
    label: 'Frames in',
    help: 'Which way a square matrix holds its frames.',
  },
  padding: {
    type: oneOf(PADDINGS),
    label: 'Padding',
    help: 'Where zeros fill each frame of packed or hexadecimal bits, where the file does not show it.',
  },
});

/** How to read a file of frames. docs/reference.md lists the options. */
export type ReadingOptions = OptionsOf<typeof READING_SETTINGS>;

/** For a file of samples or LLRs. */
export const SAMPLE_SETTINGS = rare({
  offset: {
    type: anyNumber('a number'),
    whenAbsent: '0, or mid-scale',
    label: 'Offset',
    help: 'The value that stands for 0, as in unsigned counts.',
  },
});

/** What the command and the app do to a file beside `openSamples`. */
export const RECORDING_SETTINGS = rare({
  invert: {
    type: onOrOff,
    default: false,
    label: 'Invert signs',
    help: 'Positive values mean 1, as in Sionna.',
  },
  gainsVariable: {
    type: anyText('a name'),
    whenAbsent: 'the only array',
    value: 'name',
    label: 'Gains variable',
    help: 'Which array, or which columns, of the file of channel gains.',
  },
});

/** For a file that holds an information set. */
export const SET_SETTINGS = rare({
  constructionIs: {
    type: oneOf(SET_MEANINGS),
    value: 'meaning',
    label: 'The list holds',
    help: "What the numbers in a construction's list or mask are, where it does not show.",
  },
  indexBase: {
    type: oneOf([0, 1]),
    label: 'Indices from',
    help: "Where a list's indices start, where it does not show. MATLAB counts from 1.",
  },
  indexOrder: {
    type: oneOf(INDEX_ORDERS),
    default: 'natural',
    value: 'order',
    label: 'Index order',
    help: 'How the file numbers the bit channels.',
  },
  constructionRow: {
    type: anyNumber('a whole number'),
    whenAbsent: 'the only one',
    value: 'number',
    label: 'List row',
    help: 'Which list of a file that holds several, from 1.',
  },
  constructionVariable: {
    type: anyText('a name'),
    whenAbsent: 'the only one',
    value: 'name',
    label: 'List variable',
    help: 'Which array of a file that holds several.',
  },
});
