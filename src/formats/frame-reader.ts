import { InputError, type Note, say, wordNote } from '../options/errors.js';
import { type ByteSource, inFile } from './byte-source.js';
import {
  batchesOf,
  firstFailure,
  isPart,
  isSeries,
  partsOfEntry,
  type Reading,
  type Shape,
  type ValueCheck,
  type Values,
  VALUES_PER_CHUNK,
  type Way,
  waysOf,
} from './matrix.js';
import { type OpenedMatrix, openMatrix } from './open-matrix.js';

export interface FrameReading extends Reading {
  /** Entries in a frame, and what messages call that number. */
  width: number;
  widthName: string;
  /** What to add to a refusal if the file is whole frames of another length. */
  otherWidth?: { width: number; advice: Note };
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
  /** The frames in order, `size` at a time. With `turns`, so many arrays are filled in turn, which is faster. */
  batches: (size: number, turns?: number) => AsyncGenerator<Float32Array>;
}

/** One test for both bits, since a branch on which it is could not be predicted. */
export const checkBit: ValueCheck = (value) =>
  value * (1 - value) === 0 ? undefined : `${value} is not a bit: use 0 and 1`;

/** The frames in a table of this shape, or 0 if it is not whole frames. */
export function countFrames({ rows, columns, complex }: Shape, width: number, expectsPairs = false): number {
  const parts = expectsPairs && !complex ? 2 : 1;
  const frames = (rows * columns) / (parts * width);
  const isWhole = [rows, columns].some((side) => [1, parts, parts * width].includes(side));
  return isWhole && Number.isInteger(frames) ? frames : 0;
}

/** Whether its rows or its columns are frames. */
function wayOfFrames(matrix: OpenedMatrix, { width, widthName, framesIn, otherWidth, notes }: FrameReading): Way {
  const { rows, columns } = matrix;
  const count = rows * columns;
  const [length, setting] =
    widthName.length === 1
      ? [`${widthName} = ${width}`, widthName]
      : [`${width}, ${widthName}`, 'the code and modulation'];
  if (!(count > 0)) throw new InputError('it holds no values: give at least one frame');
  if (otherWidth && !countFrames(matrix, width) && countFrames(matrix, otherWidth.width))
    throw new InputError(say`its values are no frames of ${length}, but of ${otherWidth.width}: ${otherWidth.advice}`);
  if (isSeries(matrix)) {
    if (count % width === 0) return waysOf(matrix)[0];
    const cause = `its ${count} values are no multiple of ${length} (frame ${Math.ceil(count / width)} has only ${count % width})`;
    throw new InputError(say`${cause}: check ${setting}, complete the frame, or read a part with {skip} and {count}`);
  }
  const [inRows, inColumns] = [columns === width && framesIn !== 'columns', rows === width && framesIn !== 'rows'];
  if (!inRows && !inColumns) {
    const ways = framesIn ? `its ${framesIn} are not` : 'neither its rows nor its columns are';
    const cause = `it has ${rows} rows of ${columns} values, so ${ways} frames of ${length}`;
    throw new InputError(say`${cause}: check ${setting}, reshape it, or pick columns with {column}`);
  }
  if (inRows && inColumns && matrix.format === 'mat')
    throw new InputError(say`its array is square: say where the frames are with {framesIn rows} or {framesIn columns}`);
  if (inColumns && !inRows) notes.push('its frames are in columns');
  if (inColumns && inRows)
    notes.push(say`it is square, and was read as one frame a row; {framesIn columns} reads it the other way`);
  return inRows ? 'rows' : 'columns';
}

/** Real numbers where complex ones are expected: two columns are I and Q, and along a frame the two alternate. */
function asPairs(matrix: OpenedMatrix, { width, notes }: FrameReading): OpenedMatrix {
  const { rows, columns } = matrix;
  const [outer, inner] = waysOf(matrix);
  const across = [inner, outer].find((way) => [2, 2 * width].includes(matrix[way]));
  if (isSeries(matrix) ? (rows * columns) % 2 : !across) {
    const cause = `it has ${rows} rows of ${columns} real values, and a frame is ${width} complex symbols`;
    throw new InputError(`${cause}: save complex numbers, or I and Q in two columns`);
  }
  const isSideBySide = !isSeries(matrix) && matrix[across!] === 2;
  notes.push(isSideBySide ? `read its two ${across} as I and Q` : 'read its real numbers as I and Q in turn');
  const values = (): AsyncIterable<Values> => batchesOf(matrix, across === inner ? outer : inner, VALUES_PER_CHUNK, 1);
  return { ...matrix, rows: (rows * columns) / 2, columns: 1, complex: true, values, seek: undefined };
}

/** Checks every value, so that a bad one stops work before it starts. */
export async function framesOf(opened: OpenedMatrix, reading: FrameReading): Promise<FrameFile> {
  const { width, check, notes } = reading;
  const matrix = reading.complex === 'expected' && !opened.complex ? asPairs(opened, reading) : opened;
  const way = wayOfFrames(matrix, reading);
  const [frames, parts] = [(matrix.rows * matrix.columns) / width, partsOfEntry(matrix)];
  const packed =
    reading.content === 'bits' && matrix.unsignedBits === 8 ? say`; for 8 bits a byte, give {format packed}` : '';
  const hint = matrix.isTypeAssumed ? say`; if the file is not float32, give its {sampleType}` : packed;
  let before = 0;
  for await (const values of matrix.isChecked ? [] : matrix.values()) {
    const bad = firstFailure(values, check);
    const at = Math.floor((before + bad) / parts);
    before += values.length;
    if (bad < 0) continue;
    const [frame, position] =
      way === waysOf(matrix)[0] ? [Math.floor(at / width), at % width] : [at % frames, Math.floor(at / frames)];
    throw new InputError(say`frame ${frame + 1}, value ${position + 1}: ${check(values[bad])!}${hint}`);
  }
  return {
    ...{ frames, complex: Boolean(matrix.complex), notes: notes.map((note) => wordNote(note)), noted: notes },
    batches: (size, turns) => batchesOf(matrix, way, size * parts * width, turns),
  };
}

/** Opens a file that should hold whole frames. A series may end anywhere if only a part of it is read. */
export function openFrameMatrix(source: ByteSource, reading: FrameReading): Promise<OpenedMatrix> {
  const widths = isPart(reading) ? [reading.width, 1] : [reading.width];
  const fits = (shape: Shape): boolean =>
    widths.some((width) => countFrames(shape, width, reading.complex === 'expected'));
  return openMatrix(source, { fits, ...reading });
}

/** Opens a file of frames in any format. */
export function openFrames(source: ByteSource, options: Omit<FrameReading, 'notes'>): Promise<FrameFile> {
  return inFile(source, async (notes) =>
    framesOf(await openFrameMatrix(source, { ...options, notes }), { ...options, notes }),
  );
}
