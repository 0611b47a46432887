import { fileError, type ByteSource } from './byte-source.js';
import type { Matrix, ValueCheck } from './matrix.js';
import { openMatrix, type MatrixOptions } from './open-matrix.js';

export interface FrameOptions extends MatrixOptions {
  /** Values in a frame, and the letter for that number. */
  width: number;
  widthName: 'N' | 'K';
  check: ValueCheck;
  /** Which way a square matrix holds its frames. */
  framesIn?: 'rows' | 'columns';
}

/** A file of frames that has been checked from end to end. */
export interface FrameFile {
  frames: number;
  notes: string[];
  /** The frames in order, `size` at a time. */
  batches: (size: number) => AsyncGenerator<Float32Array>;
}

/** Frames that are interleaved in the file are gathered this many values to a pass through it. */
const GATHERED_VALUES = 2 ** 24;

export const checkBit: ValueCheck = (value) =>
  value === 0 || value === 1 ? undefined : `${value} is not a bit: use 0 and 1`;

/** Whether each frame's values lie next to each other in the file. */
function areFramesContiguous(
  matrix: Matrix & { format: string },
  name: string,
  { width, widthName, framesIn }: FrameOptions,
): boolean {
  const { rows, columns, columnMajor, notes } = matrix;
  const count = rows * columns;
  if (!(count > 0)) throw fileError(name, 'it holds no values: give at least one frame');
  if (rows === 1 || columns === 1) {
    if (count % width === 0) return true;
    const last = `frame ${Math.ceil(count / width)} has only ${count % width}`;
    throw fileError(
      name,
      `its ${count} values are no multiple of ${widthName} = ${width} (${last}): check ${widthName}, or complete the frame`,
    );
  }
  const inRows = columns === width && framesIn !== 'columns';
  const inColumns = rows === width && framesIn !== 'rows';
  if (!inRows && !inColumns) {
    const ways = framesIn ? `its ${framesIn} are not frames` : 'neither its rows nor its columns are frames';
    throw fileError(
      name,
      `it has ${rows} rows of ${columns} values, so ${ways} of ${widthName} = ${width}: check ${widthName}, or reshape it`,
    );
  }
  if (inRows && inColumns) {
    if (matrix.format === 'mat')
      throw fileError(
        name,
        'its array is square: say where the frames are with --frames-in rows or --frames-in columns',
      );
    notes.push('it is square, and was read as one frame a row; --frames-in columns reads it the other way');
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
  const perPass = size * Math.ceil(GATHERED_VALUES / (size * width));
  for (let first = 0; first < frames; first += perPass) {
    const count = Math.min(perPass, frames - first);
    const gathered = new Float32Array(count * width);
    let [frame, position] = [0, 0];
    for await (const values of matrix.values()) {
      for (let i = 0; i < values.length; i++) {
        if (frame >= first && frame < first + count) gathered[(frame - first) * width + position] = values[i];
        if (++frame === frames) [frame, position] = [0, position + 1];
      }
    }
    for (let at = 0; at < count; at += size) yield gathered.slice(at * width, (at + size) * width);
  }
}

/** Opens a file of frames in any format. It reads the whole file once, so that a bad value stops work before it starts. */
export async function openFrames(source: ByteSource, options: FrameOptions): Promise<FrameFile> {
  const { width, check } = options;
  const matrix = await openMatrix(source, options, check);
  const isContiguous = areFramesContiguous(matrix, source.name, options);
  const frames = (matrix.rows * matrix.columns) / width;
  let index = 0;
  for await (const values of matrix.format === 'text' ? [] : matrix.values()) {
    for (let i = 0; i < values.length; i++, index++) {
      const problem = check(values[i]);
      if (!problem) continue;
      const [frame, position] = isContiguous
        ? [Math.floor(index / width), index % width]
        : [index % frames, Math.floor(index / frames)];
      throw fileError(source.name, `frame ${frame + 1}, value ${position + 1}: ${problem}`);
    }
  }
  return {
    frames,
    notes: matrix.notes,
    batches: (size) =>
      isContiguous
        ? contiguousBatches(matrix, frames * width, size * width)
        : gatheredBatches(matrix, frames, width, size),
  };
}
