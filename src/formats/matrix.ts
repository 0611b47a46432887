// Every format is read as a matrix of numbers, which is streamed.

import { InputError, type Note, say } from '../options/errors.js';
import type { ReadingOptions } from './settings.js';

export type Values = Float32Array | Float64Array;
export type Way = 'rows' | 'columns';

/** Why a value is not acceptable, or undefined if it is. */
export type ValueCheck = (value: number) => Note | undefined;

/** A vector has one row or one column. */
export interface Shape {
  rows: number;
  columns: number;
  /** Whether each entry is two values: its real part, then its imaginary one. */
  complex?: boolean;
}

export interface Matrix extends Shape {
  /** Whether values come column by column. */
  columnMajor?: boolean;
  /** The names of its columns and first rows, and the unit of its values, where a table gives them. */
  names?: string[];
  rowNames?: string[];
  unit?: string;
  /** What a recording says of its radio, in Hz. */
  radio?: { sampleRate?: number; centreFrequency?: number };
  /** The size of unsigned samples of a stated type, whose zero is at mid-scale. */
  unsignedBits?: number;
  /** Whether nothing said that this raw file is float32. */
  isTypeAssumed?: boolean;
  /** All values in the order in which they are stored, with no entry split between chunks. It can be called again. */
  values(): AsyncIterable<Values>;
  /** Some of its rows, where the others need not be read to find them. */
  slice?(first: number, count: number): Matrix;
}

/** What the user said of a file, and what its reader expects of it. */
export interface Reading extends ReadingOptions {
  /** What the numbers are. Bits have no decimals, and a row of indices is never a header. */
  content: 'reals' | 'bits' | 'indices';
  check: ValueCheck;
  /** The entries in a frame, if the file holds frames. */
  width?: number;
  /** Complex numbers are refused by default. Where they are `expected`, real ones are I and Q. */
  complex?: 'allowed' | 'expected';
  /** Whether `?` marks an erased value. It is read as NaN. */
  erasures?: boolean;
  /** Whether a table of this shape is a whole input. */
  fits?(shape: Shape): boolean;
  /** Whether the data may itself rise slowly, as gains and noise levels do and samples do not. */
  isSmooth?: boolean;
  /** The setting that stands for `variable` and `column` in messages. */
  picker?: string;
  /** Takes what is skipped or assumed, for the user to see. */
  notes: Note[];
}

/** Lines that are interleaved in the file are gathered this many values to a pass through it. */
const GATHERED_VALUES = 2 ** 24;

export const isSeries = ({ rows, columns }: Shape): boolean => rows === 1 || columns === 1;
export const isPart = ({ skip, count }: ReadingOptions): boolean => Boolean(skip) || count !== undefined;
export const partsOfEntry = ({ complex }: Shape): number => (complex ? 2 : 1);

/** The lines that the file stores one after another, and then the others. */
export const waysOf = ({ columnMajor }: Matrix): [Way, Way] =>
  columnMajor ? ['columns', 'rows'] : ['rows', 'columns'];

export async function* mapChunks<From, To>(
  chunks: AsyncIterable<From>,
  change: (chunk: From) => To,
): AsyncGenerator<To> {
  for await (const chunk of chunks) yield change(chunk);
}

export function mapValues(matrix: Matrix, change: (value: number) => number): Matrix {
  const { slice, values } = matrix;
  return {
    ...matrix,
    values: () => mapChunks(values(), (chunk) => chunk.map(change)),
    slice: slice && ((first, count) => mapValues(slice(first, count), change)),
  };
}

/** Returns the row, or the column, of the value that is stored at some index. */
export function lineAt(matrix: Matrix, way: Way): (index: number) => number {
  const [outer, inner] = waysOf(matrix);
  const [parts, length] = [partsOfEntry(matrix), matrix[inner]];
  return way === outer
    ? (index) => Math.floor(index / (parts * length))
    : (index) => Math.floor(index / parts) % length;
}

/** Keeps `count` of the rows, or of the columns. */
export function keepLines(matrix: Matrix, way: Way, keeps: (line: number) => boolean, count: number): Matrix {
  const lineOf = lineAt(matrix, way);
  async function* values(): AsyncGenerator<Values> {
    let index = 0;
    for await (const chunk of matrix.values()) {
      const kept = new Float64Array(chunk.length);
      let length = 0;
      for (let i = 0; i < chunk.length; i++) if (keeps(lineOf(index++))) kept[length++] = chunk[i];
      yield kept.subarray(0, length);
    }
  }
  return count === matrix[way] ? matrix : { ...matrix, [way]: count, values, slice: undefined };
}

/** The values row by row, or column by column. */
async function* valuesBy(matrix: Matrix, way: Way): AsyncGenerator<Values> {
  const [outer] = waysOf(matrix);
  if (way === outer || isSeries(matrix)) return yield* matrix.values();
  const [parts, lines] = [partsOfEntry(matrix), matrix[way]];
  const length = parts * matrix[outer];
  const perPass = Math.ceil(GATHERED_VALUES / length);
  for (let first = 0; first < lines; first += perPass) {
    const count = Math.min(perPass, lines - first);
    const gathered = new Float32Array(count * length);
    let [line, position] = [0, 0];
    for await (const values of matrix.values()) {
      for (let i = 0; i < values.length; i += parts) {
        if (line >= first && line < first + count)
          for (let part = 0; part < parts; part++)
            gathered[(line - first) * length + position + part] = values[i + part];
        if (++line === lines) [line, position] = [0, position + parts];
      }
    }
    yield gathered;
  }
}

/** The same, `size` at a time. */
export async function* batchesOf(matrix: Matrix, way: Way, size: number): AsyncGenerator<Float32Array> {
  let left = matrix.rows * matrix.columns * partsOfEntry(matrix);
  let [batch, filled] = [new Float32Array(Math.min(size, left)), 0];
  for await (const values of valuesBy(matrix, way)) {
    for (let at = 0; at < values.length && left > 0;) {
      const part = values.subarray(at, at + batch.length - filled);
      batch.set(part, filled);
      [at, filled, left] = [at + part.length, filled + part.length, left - part.length];
      if (filled < batch.length) continue;
      yield batch;
      [batch, filled] = [new Float32Array(Math.min(size, left)), 0];
    }
  }
}

/** The index of the first value that fails a check, or −1. A loop is several times faster than `findIndex`. */
export function firstFailure(values: ArrayLike<number>, check: ValueCheck): number {
  for (let i = 0; i < values.length; i++) if (check(values[i]) !== undefined) return i;
  return -1;
}

/** All values of a real matrix that is small enough to hold, as they are stored. */
export async function allValues(matrix: Matrix, check: ValueCheck, entryName = 'entry'): Promise<Float64Array> {
  const all = new Float64Array(matrix.rows * matrix.columns);
  let filled = 0;
  for await (const values of matrix.values()) {
    all.set(values, filled);
    filled += values.length;
  }
  const bad = firstFailure(all, check);
  if (bad >= 0) throw new InputError(say`${entryName} ${bad + 1}: ${check(all[bad])!}`);
  return all;
}
