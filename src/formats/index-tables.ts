import { MAX_LENGTH } from '../code/polar-code.js';
import { InputError, say, type Note } from '../options/errors.js';
import { fileError, sourceOfBytes, type ByteSource } from './byte-source.js';
import { readDocument } from './lines.js';
import type { ValueCheck } from './matrix.js';
import { detectFormat, openMatrix } from './open-matrix.js';

// Finds the one list of numbers in a file that may also hold row numbers, a header or other lists.

const MAX_LIST_BYTES = 2 ** 24;
const MAX_TABLE_VALUES = 2 ** 21;

export interface ListOptions {
  /** The length of a mask or an order. */
  n: number;
  /** Which of several lists, from 1. */
  row?: number;
  /** Which array of a .mat or .npz file. */
  variable?: string;
  /** Whether the numbers are figures of merit, not indices. */
  isScores?: boolean;
  /** What to say to a file of several lists. */
  remedy: Note;
  onNote?(note: Note): void;
}

export interface List {
  values: number[];
  /** Whether the list is a column of text under a 0, which may be the name that pandas gives a column. */
  mayStartWithHeader: boolean;
  /** Whether the file numbers its own rows or columns from 0. */
  isNumberedFromZero: boolean;
}

const countsUp = (values: number[]): boolean =>
  values.length > 1 && (values[0] === 0 || values[0] === 1) && values.every((value, i) => value === values[0] + i);

export const hasRepeats = (values: number[]): boolean => new Set(values).size < values.length;

const transposed = (rows: number[][]): number[][] => rows[0].map((_, column) => rows.map((row) => row[column]));

/** The header of a pandas table with row labels: an empty cell, then the columns' numbers. */
const PANDAS_HEADER = /^\s*(""|)[,;\t]"?0"?([,;\t]"?\d+"?)*[,;\t ]*(?=[\r\n])/;

/** Respells what the table reader would not take for numbers. Every line keeps its place. */
function plainText(text: string, n: number): string {
  return text
    .replace(PANDAS_HEADER, '#')
    .replace(/\b(true|false)\b/gi, (word) => (word.length === 4 ? '1' : '0'))
    .replace(/^\s*(\w+\s*=\s*)?((np\.)?array\(|\{|\(|(?=\[))([^]*?)(, dtype=\w+)?[)}]?;?\s*$/, '$4\n')
    .replace(/^\s*[01]{4,}\s*$/, (run) => (run.trim().length === n ? [...run.trim()].join(' ') : run));
}

interface Table {
  rows: number[][];
  isText: boolean;
  hasPandasLabels: boolean;
}

async function readTable(file: ByteSource, options: ListOptions, check: ValueCheck): Promise<Table> {
  const { n, variable, isScores } = options;
  const tooLong = (): Error =>
    fileError(file.name, `it is too long for a code of at most ${MAX_LENGTH} bits: check the path`);
  if (file.size > MAX_LIST_BYTES) throw tooLong();
  const isText = (await detectFormat(file)) === 'text';
  const text = isText ? await readDocument(file) : '';
  const source = isText ? sourceOfBytes(new TextEncoder().encode(plainText(text, n)), file.name) : file;
  // Only scores have decimals, so only in them may a comma be a decimal mark.
  const content = isScores && /^[^,\r\n]*\d,\d[^,\r\n]*$/m.test(text) && !text.includes('.') ? 'reals' : 'indices';
  const matrix = await openMatrix(source, { content, variable, variableSetting: 'constructionVariable' }, check);
  const { rows, columns, columnMajor } = matrix;
  if (rows * columns > MAX_TABLE_VALUES || Math.min(rows, columns) > MAX_LENGTH) throw tooLong();
  if (rows * columns === 0) throw fileError(file.name, 'its array is empty: give one with a list in it');
  const values = new Float64Array(rows * columns);
  let filled = 0;
  for await (const part of matrix.values()) {
    values.set(part, filled);
    filled += part.length;
  }
  const bad = values.findIndex((value) => check(value) !== undefined);
  if (bad >= 0) throw fileError(file.name, say`entry ${bad + 1}: ${check(values[bad])!}`);
  const row = (r: number): number[] =>
    Array.from({ length: columns }, (_, c) => values[columnMajor ? c * rows + r : r * columns + c]);
  return { rows: Array.from({ length: rows }, (_, r) => row(r)), isText, hasPandasLabels: PANDAS_HEADER.test(text) };
}

/** Text may wrap one list over lines. A list of indices holds none twice, and a mask has N entries. */
function isWrapped({ rows, isText }: Table, { n, row }: ListOptions): boolean {
  if (!isText || row !== undefined || rows[0].length <= 2) return false;
  const values = rows.flat();
  if (!hasRepeats(values)) return true;
  if (rows.length === 2 && countsUp(rows[0])) return false;
  return values.length === n || (rows.length !== n && rows[0].length !== n);
}

/** Scores that stand beside their indices, in the order of those. */
function byIndex([indices, scores]: number[][]): number[] | undefined {
  if (!countsUp(indices.toSorted((a, b) => a - b))) return undefined;
  return indices
    .map((index, i) => [index, scores[i]])
    .sort(([a], [b]) => a - b)
    .map(([, score]) => score);
}

function chooseList(table: Table, options: ListOptions): number[] {
  const { n, row, isScores, remedy, onNote } = options;
  const rows = table.hasPandasLabels ? table.rows.map((cells) => cells.slice(1)) : table.rows;
  if (!table.hasPandasLabels && isWrapped(table, options)) return rows.flat();
  const [height, width] = [rows.length, rows[0].length];
  const isByColumn = width !== n && (height === n || height > width);
  const lists = isByColumn ? transposed(rows) : rows;
  const line = isByColumn ? 'column' : 'row';
  if (row !== undefined) {
    if (Number.isInteger(row) && row >= 1 && row <= lists.length) return lists[row - 1];
    throw new InputError(say`it has no ${line} ${row}: use a {constructionRow} from 1 to ${lists.length}`);
  }
  if (lists.length === 1) return lists[0];
  if (lists.length === 2 && countsUp(lists[0])) {
    onNote?.(`skipped the first ${line}, which only counts the entries`);
    return lists[1];
  }
  const scores = isScores && lists.length === 2 && byIndex(lists);
  if (scores) return scores;
  throw new InputError(say`it holds ${lists.length} ${line}s of ${lists[0].length} values: ${remedy}`);
}

export async function readList(source: ByteSource, options: ListOptions, check: ValueCheck): Promise<List> {
  const table = await readTable(source, options, check);
  try {
    const values = chooseList(table, options);
    if (values.length > MAX_LENGTH + 1)
      throw new InputError(`it is too long for a code of at most ${MAX_LENGTH} bits: check the path`);
    const isColumn = table.isText && table.rows[0].length === 1 && values.length > 1;
    const hadCounter = table.rows.length * table.rows[0].length === 2 * values.length && options.row === undefined;
    const isNumberedFromZero = table.hasPandasLabels || (hadCounter && table.rows[0][0] === 0);
    return { values, mayStartWithHeader: isColumn && values[0] === 0, isNumberedFromZero };
  } catch (error) {
    throw error instanceof InputError ? fileError(source.name, error.note) : error;
  }
}
