import { INDEX_ORDERS, SET_MEANINGS, type SetOptions } from '../io/index-files.js';
import { INPUT_FORMATS } from '../io/open-matrix.js';
import { SAMPLE_TYPES } from '../io/raw.js';
import type { OptionsOf, SettingTable } from '../setting.js';
import { anyNumber, anyText, onOrOff, oneOf } from '../values.js';

// What a user's file may leave open.

/** For any file of numbers, such as a trace. */
export const TABLE_SETTINGS = {
  format: {
    type: oneOf(INPUT_FORMATS),
    flag: 'input-format',
    whenAbsent: 'detect',
    label: 'Format',
    isRare: true,
    help: "The file's format. It is needed only for raw float32 from stdin or under a name that does not say so.",
  },
  sampleType: {
    type: oneOf(SAMPLE_TYPES),
    whenAbsent: 'detect',
    value: 'type',
    label: 'Sample type',
    isRare: true,
    help: "A raw file's numbers, little-endian: float, signed or unsigned, and their bits. Those with c are I and Q in turn.",
  },
  column: {
    type: anyText('names or numbers'),
    whenAbsent: 'all of samples',
    value: 'name',
    label: 'Column',
    isRare: true,
    help: 'Which column of a table, by name or by number from 1. I,Q takes two.',
  },
  variable: {
    type: anyText('a name'),
    whenAbsent: 'the only array',
    value: 'name',
    label: 'Variable',
    isRare: true,
    help: 'Which array of a .mat or .npz file.',
  },
  decimal: {
    type: oneOf(['point', 'comma']),
    whenAbsent: 'detect',
    label: 'Decimal mark',
    isRare: true,
    help: 'Whether 1,5 is two numbers or one, where the file does not show it.',
  },
} satisfies SettingTable;

/** For a file of frames. */
export const READING_SETTINGS = {
  ...TABLE_SETTINGS,
  framesIn: {
    type: oneOf(['rows', 'columns']),
    whenAbsent: 'detect',
    label: 'Frames in',
    isRare: true,
    help: 'Which way a square matrix holds its frames.',
  },
} satisfies SettingTable;

/** How to read a file of frames. docs/reference.md lists the options. */
export type ReadingOptions = OptionsOf<typeof READING_SETTINGS>;

/** For a file of samples or LLRs. */
export const SAMPLE_SETTINGS = {
  offset: {
    type: anyNumber('a number'),
    whenAbsent: '0, or mid-scale',
    label: 'Offset',
    isRare: true,
    help: 'The value that stands for 0, as in unsigned counts.',
  },
} satisfies SettingTable;

/** What the command and the app do to a file beside `openSamples`. */
export const RECORDING_SETTINGS = {
  invert: {
    type: onOrOff,
    default: false,
    label: 'Invert signs',
    isRare: true,
    help: 'Positive values mean 1, as in Sionna.',
  },
  gainsVariable: {
    type: anyText('a name'),
    whenAbsent: 'the only array',
    value: 'name',
    label: 'Gains variable',
    isRare: true,
    help: 'Which array, or which columns, of the file of channel gains.',
  },
} satisfies SettingTable;

/** For a file that holds an information set. */
export const SET_SETTINGS = {
  constructionIs: {
    type: oneOf(SET_MEANINGS),
    whenAbsent: 'detect',
    value: 'meaning',
    label: 'The list holds',
    isRare: true,
    help: "What the numbers in a construction's list or mask are, where it does not show.",
  },
  indexBase: {
    type: oneOf([0, 1]),
    whenAbsent: 'detect',
    label: 'Indices from',
    isRare: true,
    help: "Where a list's indices start, where it does not show. MATLAB counts from 1.",
  },
  indexOrder: {
    type: oneOf(INDEX_ORDERS),
    default: 'natural',
    value: 'order',
    label: 'Index order',
    isRare: true,
    help: 'How the file numbers the bit channels.',
  },
  constructionRow: {
    type: anyNumber('a whole number'),
    whenAbsent: 'the only one',
    value: 'number',
    label: 'List row',
    isRare: true,
    help: 'Which list of a file that holds several, from 1.',
  },
  constructionVariable: {
    type: anyText('a name'),
    whenAbsent: 'the only one',
    value: 'name',
    label: 'List variable',
    isRare: true,
    help: 'Which array of a file that holds several.',
  },
} satisfies SettingTable;

/** Those settings in the reader's terms. */
export function setReading(
  given: OptionsOf<typeof SET_SETTINGS>,
): Pick<SetOptions, 'meaning' | 'row' | 'variable' | 'base' | 'indexOrder'> {
  const {
    constructionIs: meaning,
    constructionRow: row,
    constructionVariable: variable,
    indexBase: base,
    indexOrder,
  } = given;
  return { meaning, row, variable, base, indexOrder };
}
