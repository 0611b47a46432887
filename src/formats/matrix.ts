// Every format is read as a matrix of numbers, which is streamed.

import { InputError, type Note, say } from '../options/errors.js';
import { readAhead, reusable, type Seek } from './byte-source.js';
import type { ReadingOptions } from './settings.js';

export type Values = Float32Array | Float64Array;
export type Way = 'rows' | 'columns';

/** Why a value is not acceptable, or undefined if it is. */
export interface ValueCheck {
  (value: number): Note | undefined;
  /** Any value of a smaller size is acceptable. */
  limit?: number;
}

/** A vector has one row or one column. */
export interface Shape {
  rows: number;
  columns: number;
  /** Whether each entry is two values: its real part, then its imaginary one. */
  complex?: boolean;
}

export interface Stored {
  /**
   * All values in the order in which they are stored, with no entry split between chunks. A chunk lasts until the next
   * is asked for. It can be called again.
   */
  values(): AsyncIterable<Values>;
  /** Where some of them can be read without the others. */
  seek?: Seek<Values>;
}

export interface Matrix extends Shape, Stored {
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

export const VALUES_PER_CHUNK = 2 ** 18;
/** Lines that are interleaved in the file are gathered this many values at a time. */
const GATHERED_VALUES = 2 ** 24;
/** To read past fewer values than this costs less than another read does. */
const LEAST_SKIPPED = 2 ** 12;
/** Strips that lay a power of two apart would all compete for the same few places in the cache. */
const STRIP_GAP = 16;
/** So many values pass a check together, if their sizes add up to less than its limit. */
const CHECKED_VALUES = 256;

export const isSeries = ({ rows, columns }: Shape): boolean => rows === 1 || columns === 1;
export const isPart = ({ skip, count }: ReadingOptions): boolean => Boolean(skip) || count !== undefined;
export const partsOfEntry = ({ complex }: Shape): number => (complex ? 2 : 1);

const countOf = (shape: Shape): number => shape.rows * shape.columns * partsOfEntry(shape);

/** The lines that the file stores one after another, and then the others. */
export const waysOf = ({ columnMajor }: Matrix): [Way, Way] =>
  columnMajor ? ['columns', 'rows'] : ['rows', 'columns'];

export async function* mapChunks<From, To>(
  chunks: AsyncIterable<From>,
  change: (chunk: From) => To,
): AsyncGenerator<To> {
  for await (const chunk of chunks) yield change(chunk);
}

export const seekable = (count: number, seek: Seek<Values>): Stored => ({
  seek,
  values: () => readAhead(count, VALUES_PER_CHUNK, seek),
});

export function mapValues(matrix: Matrix, change: (value: number) => number): Matrix {
  const { seek, values } = matrix;
  function changer(): (chunk: Values) => Values {
    const room = reusable(Float64Array);
    return (chunk) => {
      const changed = room(chunk.length);
      for (let i = 0; i < chunk.length; i++) changed[i] = change(chunk[i]);
      return changed;
    };
  }
  if (!seek) return { ...matrix, values: () => mapChunks(values(), changer()) };
  const stored = seekable(countOf(matrix), () => {
    const [read, changed] = [seek(), changer()];
    return (first, count) => read(first, count).then(changed);
  });
  return { ...matrix, ...stored };
}

/** Returns the row, or the column, of the value that is stored at some index. */
export function lineAt(matrix: Matrix, way: Way): (index: number) => number {
  const [outer, inner] = waysOf(matrix);
  const [parts, length] = [partsOfEntry(matrix), matrix[inner]];
  return way === outer
    ? (index) => Math.floor(index / (parts * length))
    : (index) => Math.floor(index / parts) % length;
}

/** Some neighbouring lines or values. */
export type Run = [first: number, end: number];

/** Returns a function that takes the chunks of a stream in turn, and keeps these runs of every `period` values. */
export function sieve(runs: Run[], period: number): (chunk: Values) => Values {
  const room = reusable(Float64Array);
  // The run that comes next, and where its period starts, counted from the start of the chunk.
  let [run, origin] = [0, 0];
  return (chunk) => {
    const kept = room(chunk.length);
    let length = 0;
    for (;;) {
      const end = origin + runs[run][1];
      for (let i = Math.max(0, origin + runs[run][0]); i < end && i < chunk.length; i++) kept[length++] = chunk[i];
      if (end >= chunk.length) break;
      run = (run + 1) % runs.length;
      if (run === 0) origin += period;
    }
    origin -= chunk.length;
    return kept.subarray(0, length);
  };
}

/** Keeps some runs of the rows, or of the columns, which must be in ascending order. */
export function keepLines(matrix: Matrix, way: Way, lines: Run[]): Matrix {
  const count = lines.reduce((sum, [first, end]) => sum + end - first, 0);
  if (count === matrix[way]) return matrix;
  const [{ seek, values }, [outer, inner], kept] = [matrix, waysOf(matrix), { ...matrix, [way]: count }];
  const step = partsOfEntry(matrix) * (way === outer ? matrix[inner] : 1);
  const [runs, period] = [lines.map(([first, end]): Run => [first * step, end * step]), matrix[way] * step];
  if (!seek || runs.length > 1 || period < countOf(matrix))
    return { ...kept, values: () => mapChunks(values(), sieve(runs, period)), seek: undefined };
  const stored = seekable(countOf(kept), () => {
    const read = seek();
    return (first, length) => read(runs[0][0] + first, length);
  });
  return { ...kept, ...stored };
}

export function dropLines(matrix: Matrix, way: Way, lines: number[]): Matrix {
  const ends = [...lines.toSorted((a, b) => a - b), matrix[way]];
  return keepLines(
    matrix,
    way,
    ends.map((end, i): Run => [i > 0 ? ends[i - 1] + 1 : 0, end]),
  );
}

/** Puts the same run of each stored line into `gathered`, `stride` apart. */
async function gather(matrix: Matrix, [first, end]: Run, gathered: Float32Array, stride: number): Promise<void> {
  const [outer, inner] = waysOf(matrix);
  const period = partsOfEntry(matrix) * matrix[inner];
  if (matrix.seek && period - (end - first) >= LEAST_SKIPPED) {
    const read = matrix.seek();
    for (let line = 0; line < matrix[outer]; line++)
      gathered.set(await read(line * period + first, end - first), line * stride);
    return;
  }
  let seen = 0;
  for await (const values of matrix.values()) {
    for (let line = Math.floor(seen / period); line * period < seen + values.length; line++) {
      const start = line * period + first - seen;
      const strip = values.subarray(Math.max(0, start), Math.max(0, start + end - first));
      if (strip.length > 0) gathered.set(strip, line * stride + Math.max(0, -start));
    }
    seen += values.length;
  }
}

/** Fills `lines` with the entries that lie `stride` apart in `gathered`, a line from each of its first entries. */
function transpose(gathered: Float32Array, stride: number, parts: number, lines: Float32Array, length: number): void {
  for (let at = 0, start = 0; at < lines.length; at += length, start += parts)
    for (let part = 0; part < parts; part++)
      for (let i = part, from = start + part; i < length; i += parts, from += stride) lines[at + i] = gathered[from];
}

/** The values row by row, or column by column. */
async function* valuesBy(matrix: Matrix, way: Way): AsyncGenerator<Values> {
  const [outer] = waysOf(matrix);
  if (way === outer || isSeries(matrix)) return yield* matrix.values();
  const [parts, lines] = [partsOfEntry(matrix), matrix[way]];
  const length = parts * matrix[outer];
  const [perPass, perChunk] = [GATHERED_VALUES, VALUES_PER_CHUNK].map((values) =>
    Math.min(lines, Math.ceil(values / length)),
  );
  const stride = perPass * parts + STRIP_GAP;
  const [gathered, room] = [new Float32Array(stride * matrix[outer]), reusable(Float32Array)];
  for (let first = 0; first < lines; first += perPass) {
    const count = Math.min(perPass, lines - first);
    await gather(matrix, [first * parts, (first + count) * parts], gathered, stride);
    for (let line = 0; line < count; line += perChunk) {
      const chunk = room(Math.min(perChunk, count - line) * length);
      transpose(gathered.subarray(line * parts), stride, parts, chunk, length);
      yield chunk;
    }
  }
}

/** The same, `size` at a time. A batch's memory is used again after so many `turns`. */
export async function* batchesOf(
  matrix: Matrix,
  way: Way,
  size: number,
  turns = Infinity,
): AsyncGenerator<Float32Array> {
  const room = reusable(Float32Array, turns);
  let left = countOf(matrix);
  let [batch, filled] = [room(Math.min(size, left)), 0];
  for await (const values of valuesBy(matrix, way)) {
    for (let at = 0; at < values.length && left > 0;) {
      const part = values.subarray(at, at + batch.length - filled);
      batch.set(part, filled);
      [at, filled, left] = [at + part.length, filled + part.length, left - part.length];
      if (filled < batch.length) continue;
      yield batch;
      [batch, filled] = [room(Math.min(size, left)), 0];
    }
  }
}

/** Fills `parts` with the real parts of `pairs`, or for a `parity` of 1 with the imaginary ones. */
export function everyOther(pairs: ArrayLike<number>, parity: number, parts: Float32Array): Float32Array {
  for (let i = 0; i < parts.length; i++) parts[i] = pairs[2 * i + parity];
  return parts;
}

/** That of a block of values, in four parts, so that no addition waits for the one before. It is NaN if any value is. */
function sumOfSizes(values: ArrayLike<number>, first: number): number {
  let a = 0,
    b = 0,
    c = 0,
    d = 0;
  for (let i = first, end = first + CHECKED_VALUES; i < end; i += 4) {
    a += Math.abs(values[i]);
    b += Math.abs(values[i + 1]);
    c += Math.abs(values[i + 2]);
    d += Math.abs(values[i + 3]);
  }
  return a + b + c + d;
}

/** The index of the first value that fails a check, or −1. */
export function firstFailure(values: ArrayLike<number>, check: ValueCheck): number {
  for (let first = 0; first < values.length; first += CHECKED_VALUES) {
    const end = Math.min(values.length, first + CHECKED_VALUES);
    if (check.limit && end - first === CHECKED_VALUES && sumOfSizes(values, first) < check.limit) continue;
    for (let i = first; i < end; i++) if (check(values[i]) !== undefined) return i;
  }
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
