import { say, wordNote, type Note } from '../options/errors.js';
import { fileError, withNotes, type ByteSource } from './byte-source.js';
import type { Matrix, Shape, ValueCheck, Values } from './matrix.js';
import { openMatrix, type MatrixOptions, type OpenedMatrix } from './open-matrix.js';
import { isPart } from './parts.js';

export interface FrameOptions extends MatrixOptions {
  /** Entries in a frame, and what messages call that number. */
  width: number;
  widthName: string;
  check: ValueCheck;
  otherWidth?: { width: number; advice: Note };
  /** Which way a square matrix holds its frames. */
  framesIn?: 'rows' | 'columns';
}

/** A file of frames that has been checked from end to end. */
export interface FrameFile {
  frames: number;
  /** Whether each entry is two values: its real part, then its imaginary one. */
  complex?: boolean;
  /** What was skipped or assumed. */
  notes: string[];
  /** The same notes as data, for `wordNote`. */
  noted: Note[];
  /** The frames in order, `size` at a time. */
  batches: (size: number) => AsyncGenerator<Float32Array>;
}

export function bothNotes(noted: Note[]): Pick<FrameFile, 'notes' | 'noted'> {
  return { notes: noted.map((note) => wordNote(note)), noted };
}

/** Frames that are interleaved in the file are gathered this many values to a pass through it. */
const GATHERED_VALUES = 2 ** 24;

export const checkBit: ValueCheck = (value) =>
  value === 0 || value === 1 ? undefined : `${value} is not a bit: use 0 and 1`;

/** The frames in a table of this shape, or 0 if it is not whole frames. */
export function countFrames({ rows, columns, complex }: Shape, width: number, expectsPairs = false): number {
  const parts = expectsPairs && !complex ? 2 : 1;
  const frames = (rows * columns) / (parts * width);
  const isWhole = [rows, columns].some((side) => [1, parts, parts * width].includes(side));
  return isWhole && Number.isInteger(frames) ? frames : 0;
}

/** Whether each frame's values lie next to each other in the file. */
function areFramesContiguous(
  matrix: OpenedMatrix,
  name: string,
  { width, widthName, framesIn, otherWidth }: FrameOptions,
): boolean {
  const { rows, columns, columnMajor, notes } = matrix;
  const count = rows * columns;
  const isLetter = widthName.length === 1;
  const [length, setting] = isLetter
    ? [`${widthName} = ${width}`, widthName]
    : [`${width}, ${widthName}`, 'the code and the modulation'];
  if (!(count > 0)) throw fileError(name, 'it holds no values: give at least one frame');
  if (otherWidth && !countFrames(matrix, width) && countFrames(matrix, otherWidth.width))
    throw fileError(name, say`its values are no frames of ${length}, but of ${otherWidth.width}: ${otherWidth.advice}`);
  if (rows === 1 || columns === 1) {
    if (count % width === 0) return true;
    const last = `frame ${Math.ceil(count / width)} has only ${count % width}`;
    throw fileError(
      name,
      say`its ${count} values are no multiple of ${length} (${last}): check ${setting}, complete the frame, or read a part with {skip} and {count}`,
    );
  }
  const inRows = columns === width && framesIn !== 'columns';
  const inColumns = rows === width && framesIn !== 'rows';
  if (!inRows && !inColumns) {
    const ways = framesIn ? `its ${framesIn} are not frames` : 'neither its rows nor its columns are frames';
    throw fileError(
      name,
      say`it has ${rows} rows of ${columns} values, so ${ways} of ${length}: check ${setting}, reshape it, or pick columns with {column}`,
    );
  }
  if (inRows && inColumns) {
    if (matrix.format === 'mat')
      throw fileError(
        name,
        say`its array is square: say where the frames are with {framesIn rows} or {framesIn columns}`,
      );
    notes.push(say`it is square, and was read as one frame a row; {framesIn columns} reads it the other way`);
  } else if (inColumns) notes.push('its frames are in columns');
  return inRows !== columnMajor;
}

async function* contiguousBatches(matrix: Matrix, total: number, size: number): AsyncGenerator<Float32Array> {
  let batch = new Float32Array(Math.min(size, total));
  let filled = 0;
  for await (const values of matrix.values()) {
    for (let at = 0; at < values.length && batch.length > 0;) {
      const part = values.subarray(at, at + batch.length - filled);
      batch.set(part, filled);
      at += part.length;
      filled += part.length;
      if (filled < batch.length) continue;
      total -= filled;
      yield batch;
      [batch, filled] = [new Float32Array(Math.min(size, total)), 0];
    }
  }
}

async function* gatheredBatches(
  matrix: Matrix,
  frames: number,
  width: number,
  size: number,
): AsyncGenerator<Float32Array> {
  const parts = matrix.complex ? 2 : 1;
  const perPass = size * Math.ceil(GATHERED_VALUES / (size * width));
  for (let first = 0; first < frames; first += perPass) {
    const count = Math.min(perPass, frames - first);
    const gathered = new Float32Array(count * width);
    let [frame, position] = [0, 0];
    for await (const values of matrix.values()) {
      for (let i = 0; i < values.length; i += parts) {
        if (frame >= first && frame < first + count)
          for (let part = 0; part < parts; part++)
            gathered[(frame - first) * width + position + part] = values[i + part];
        if (++frame === frames) [frame, position] = [0, position + parts];
      }
    }
    for (let at = 0; at < count; at += size) yield gathered.slice(at * width, (at + size) * width);
  }
}

/** Real numbers where complex ones are expected: two columns are I and Q, and in rows the two alternate. */
function asPairs(matrix: OpenedMatrix, name: string, { width }: FrameOptions): OpenedMatrix {
  const { rows, columns, columnMajor, notes } = matrix;
  const paired = (shape: Partial<Matrix>, note: string): OpenedMatrix => ({
    ...matrix,
    ...shape,
    complex: true,
    notes: [...notes, note],
  });
  const alternating = 'read its real numbers as I and Q in turn';
  const [inner, outer] = columnMajor ? [rows, columns] : [columns, rows];
  const isVector = rows === 1 || columns === 1;
  if (isVector && (rows * columns) % 2 === 0)
    return paired({ rows: (rows * columns) / 2, columns: 1, values: () => wholePairs(matrix) }, alternating);
  if (inner === 2 * width)
    return paired({ rows: outer, columns: width, columnMajor: false, values: () => wholePairs(matrix) }, alternating);
  const side = `read its two ${columns === 2 ? 'columns' : 'rows'} as I and Q`;
  if (inner === 2) return paired({ rows: outer, columns: 1, values: () => wholePairs(matrix) }, side);
  const transposed = async function* (): AsyncGenerator<Values> {
    yield* gatheredBatches(matrix, inner, outer, Math.ceil(2 ** 18 / outer));
  };
  if (outer === 2) return paired({ rows: inner, columns: 1, values: transposed }, side);
  if (outer === 2 * width)
    return paired({ rows: inner, columns: width, columnMajor: false, values: transposed }, alternating);
  throw fileError(
    name,
    `it has ${rows} rows of ${columns} real values, and a frame is ${width} complex symbols: save complex numbers, or I and Q in two columns`,
  );
}

/** A line of text may be cut between I and Q. */
function wholePairs(matrix: Matrix): AsyncIterable<Values> {
  return contiguousBatches(matrix, matrix.rows * matrix.columns, 2 ** 18);
}

/** Checks every value, so that a bad one stops work before it starts. */
export function framesOf(opened: OpenedMatrix, name: string, options: FrameOptions): Promise<FrameFile> {
  return withNotes(opened.notes, () => checkedFrames(opened, name, options));
}

async function checkedFrames(opened: OpenedMatrix, name: string, options: FrameOptions): Promise<FrameFile> {
  const { width, check } = options;
  const matrix = options.complex === 'expected' && !opened.complex ? asPairs(opened, name, options) : opened;
  const isContiguous = areFramesContiguous(matrix, name, options);
  const frames = (matrix.rows * matrix.columns) / width;
  const parts = matrix.complex ? 2 : 1;
  let before = 0;
  for await (const values of matrix.isChecked ? [] : matrix.values()) {
    for (let i = 0; i < values.length; i++) {
      const problem = check(values[i]);
      if (!problem) continue;
      const index = Math.floor((before + i) / parts);
      const [frame, position] = isContiguous
        ? [Math.floor(index / width), index % width]
        : [index % frames, Math.floor(index / frames)];
      const packed =
        options.content === 'bits' && matrix.unsignedBits === 8 ? say`; for 8 bits a byte, give {format packed}` : '';
      const hint = matrix.isTypeAssumed ? say`; if the file is not float32, give its {sampleType}` : packed;
      throw fileError(name, say`frame ${frame + 1}, value ${position + 1}: ${problem}${hint}`);
    }
    before += values.length;
  }
  const frameValues = parts * width;
  return {
    frames,
    complex: Boolean(matrix.complex),
    ...bothNotes(matrix.notes),
    batches: (size) =>
      isContiguous
        ? contiguousBatches(matrix, frames * frameValues, size * frameValues)
        : gatheredBatches(matrix, frames, frameValues, size),
  };
}

/** Opens a file that should hold whole frames. A series may end anywhere if only a part of it is read. */
export function openFrameMatrix(source: ByteSource, options: FrameOptions): Promise<OpenedMatrix> {
  const expectsPairs = options.complex === 'expected';
  const fits = (shape: Shape): boolean =>
    countFrames(shape, options.width, expectsPairs) > 0 || (isPart(options) && countFrames(shape, 1, expectsPairs) > 0);
  return openMatrix(source, { fits, ...options }, options.check);
}

/** Opens a file of frames in any format. */
export async function openFrames(source: ByteSource, options: FrameOptions): Promise<FrameFile> {
  return framesOf(await openFrameMatrix(source, options), source.name, options);
}
