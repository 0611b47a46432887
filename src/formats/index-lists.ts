// Lists of indices: finds the one in a file that may also hold row numbers, a header or other lists.

import { MAX_LENGTH } from '../code/pattern.js';
import { InputError, type Note, say } from '../options/errors.js';
import { isWhole } from '../options/values.js';
import { countsUp } from './axes.js';
import { type ByteSource, inFile } from './byte-source.js';
import { allValues, isSeries, lineAt, type Reading, type ValueCheck } from './matrix.js';
import { openMatrix } from './open-matrix.js';

const [MAX_LIST_BYTES, MAX_TABLE_VALUES] = [2 ** 24, 2 ** 21];

export interface ListReading extends Pick<Reading, 'variable' | 'check' | 'notes'> {
  /** The length of a mask or an order. */
  n: number;
  /** Which of several lists, from 1. */
  row?: number;
  /** Whether the numbers are figures of merit, not indices. */
  isScores?: boolean;
  /** What to say to a file of several lists. */
  remedy?: Note;
}

export interface List {
  values: number[];
  /** Whether the list is a column of text under a 0, which may be the name that pandas gives a column. */
  mayStartWithHeader?: boolean;
  /** Whether the file numbers its own rows or columns from 0. */
  isNumberedFromZero?: boolean;
}

export const HEADER_NOTE = 'skipped the 0 on its first line, which is a header as pandas writes it';

export const hasRepeats = (values: number[]): boolean => new Set(values).size < values.length;

export const checkIndex: ValueCheck = (value) =>
  Number.isInteger(value) && value >= 0
    ? undefined
    : `${value} is out of range for an index: use whole numbers from 0 or 1`;

/** Counts from 0. A 0 in the list proves that it does already, and an N that it counts from 1. */
export function fromZero(list: number[], n: number, given?: 0 | 1): number[] {
  const base = given ?? (list.includes(0) ? 0 : list.includes(n) ? 1 : undefined);
  const seen = new Map<number, number>();
  list.forEach((index, i) => {
    const entry = `entry ${i + 1}: index ${index}`;
    if (index < (base ?? 0) || index >= n + (base ?? 1))
      throw new InputError(
        `${entry} is out of range: at N = ${n} they run from ${base ?? 0} to ${n - 1 + (base ?? 0)}`,
      );
    if (seen.has(index))
      throw new InputError(`${entry} is repeated from entry ${seen.get(index)}: list each index once`);
    seen.set(index, i + 1);
  });
  if (base !== undefined) return list.map((index) => index - base);
  throw new InputError(say`it holds neither 0 nor ${n}, so may count from either: give {indexBase 0}, or 1 for MATLAB`);
}

export async function readList(source: ByteSource, options: ListReading): Promise<List> {
  const { n, row, isScores, remedy = 'give one row or one column', check, variable, notes } = options;
  const tooLong = new InputError(`it is too long for a code of at most ${MAX_LENGTH} bits: check the path`);
  if (source.size > MAX_LIST_BYTES) throw tooLong;
  // Only scores have decimals, so only in them may a comma be a decimal mark.
  const reading = { content: 'indices', width: n, decimal: isScores ? undefined : 'point', check, variable } as const;
  const matrix = await openMatrix(source, { ...reading, picker: 'constructionVariable', notes: [] });
  const { rows, columns, format, names } = matrix;
  if (rows * columns === 0) throw new InputError('its array is empty: give one with a list in it');
  if (rows * columns > MAX_TABLE_VALUES || (isSeries(matrix) && rows * columns > MAX_LENGTH + 1)) throw tooLong;
  const values = [...(await allValues(matrix, check))];
  const isText = format === 'text';
  const hasPandasLabels = names?.[0] === '0';
  if (isSeries(matrix) && (row ?? 1) === 1)
    return {
      values,
      isNumberedFromZero: hasPandasLabels,
      mayStartWithHeader: isText && !names && rows > 1 && values[0] === 0,
    };

  // Text may wrap one list over lines. A list of indices holds none twice, and a mask has N entries.
  const isNumbered = rows === 2 && countsUp(values.slice(0, columns));
  const isOneList = !hasRepeats(values) || (!isNumbered && (values.length === n || (rows !== n && columns !== n)));
  if (isText && !hasPandasLabels && row === undefined && columns > 2 && isOneList) return { values };

  const way = columns !== n && (rows === n || rows > columns) ? 'columns' : 'rows';
  const [count, name, lineOf] = [matrix[way], way.slice(0, -1), lineAt(matrix, way)];
  const list = (line: number): number[] => values.filter((_, i) => lineOf(i) === line);
  if (row !== undefined) {
    if (isWhole(row, 1, count)) return { values: list(row - 1), isNumberedFromZero: hasPandasLabels };
    throw new InputError(say`it has no ${name} ${row}: use a {constructionRow} from 1 to ${count}`);
  }
  // One of two may number the entries. Beside scores, the first may do so in any order.
  const isSecond = !isScores && !countsUp(list(0));
  const [keys, entries] = isSecond ? [list(1), list(0)] : [list(0), list(1)];
  if (count !== 2 || !countsUp(isScores ? keys.toSorted((a, b) => a - b) : keys))
    throw new InputError(say`it holds ${count} ${way} of ${keys.length} values: ${remedy}`);
  notes.push(`took the ${isSecond ? 'second' : 'first'} ${name} for the numbers of the entries`);
  const order = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
  return { values: order.map((i) => entries[i]), isNumberedFromZero: keys.includes(0) };
}

/** The code bits that are not sent: their indices, or a mask if `e` shows what its ones are. */
export function readUnsent(source: ByteSource, n: number, e?: number, base?: 0 | 1): Promise<number[]> {
  return inFile(source, async (notes) => {
    const { values } = await readList(source, { n, check: checkIndex, notes });
    if (values.length !== n || values.some((value) => value > 1)) return fromZero(values, n, base);
    const marked = [0, 1].map((mark) => [...values.keys()].filter((bit) => values[bit] === mark));
    const fitting = marked.filter((bits) => bits.length === n - e!);
    if (fitting.length === 1) return fitting[0];
    throw new InputError(
      say`its mask may mark the bits sent or the others: give {e}, or a list of the indices not sent`,
    );
  });
}

/** For each time slot, the bit that it carries. A full permutation proves where it starts counting. */
export function readPermutation(source: ByteSource, slots: number, onNote?: (note: Note) => void): Promise<number[]> {
  const read = async (notes: Note[]): Promise<number[]> => {
    const { values, mayStartWithHeader } = await readList(source, { n: slots, check: checkIndex, notes });
    if (mayStartWithHeader && values.length === slots + 1) notes.push(HEADER_NOTE);
    else if (values.length !== slots)
      throw new InputError(say`it has ${values.length} entries, and a frame sends ${slots} bits: check {n} and {e}`);
    return fromZero(values.slice(-slots), slots);
  };
  return inFile(source, read, onNote);
}
