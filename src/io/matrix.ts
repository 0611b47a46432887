import { ByteReader, chunksOf, fileError, type ByteSource } from './byte-source.js';

/** The numbers in a file, whatever its format. A vector has one row or one column. */
export interface Matrix {
  rows: number;
  columns: number;
  /** Whether values come column by column. */
  columnMajor: boolean;
  /** All values in the order in which they are stored. It can be called again. */
  values(): AsyncIterable<Float32Array | Float64Array>;
  /** What was skipped or assumed, for the user to see. */
  notes: string[];
}

/** Why a value is not acceptable, or undefined if it is. */
export type ValueCheck = (value: number) => string | undefined;

/** Number types by NumPy's names: a kind and a size in bytes. */
const GETTERS = {
  f4: 'getFloat32',
  f8: 'getFloat64',
  i1: 'getInt8',
  i2: 'getInt16',
  i4: 'getInt32',
  i8: 'getBigInt64',
  u1: 'getUint8',
  u2: 'getUint16',
  u4: 'getUint32',
  u8: 'getBigUint64',
  b1: 'getUint8',
} as const;
export type NumberType = keyof typeof GETTERS;

export const isNumberType = (name: string): name is NumberType => Object.hasOwn(GETTERS, name);
export const bytesOfType = (type: NumberType): number => Number(type[1]);

const VALUES_PER_CHUNK = 2 ** 18;

export function decodeNumbers(view: DataView, type: NumberType, littleEndian: boolean): Float32Array | Float64Array {
  const size = bytesOfType(type);
  const count = Math.floor(view.byteLength / size);
  if (type === 'f4' && littleEndian && view.byteOffset === 0) return new Float32Array(view.buffer, 0, count);
  const get = view[GETTERS[type]].bind(view);
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) values[i] = Number(get(i * size, littleEndian));
  return values;
}

export async function* readNumbers(
  reader: ByteReader,
  type: NumberType,
  littleEndian: boolean,
  count: number,
): AsyncGenerator<Float32Array | Float64Array> {
  for (let done = 0; done < count; done += VALUES_PER_CHUNK) {
    yield decodeNumbers(
      await reader.take(Math.min(VALUES_PER_CHUNK, count - done) * bytesOfType(type)),
      type,
      littleEndian,
    );
  }
}

/** Rows and columns of an array's shape. Axes of length 1 do not count. */
export function matrixShape(shape: number[], name: string): { rows: number; columns: number } {
  const axes = shape.length > 2 ? shape.filter((length) => length !== 1) : shape;
  if (axes.length > 2)
    throw fileError(name, `its array has ${axes.length} dimensions (${axes.join('×')}): reshape it to one frame a row`);
  return { rows: axes[0] ?? 1, columns: axes[1] ?? 1 };
}

/** Little-endian float32 with no header, as GNU Radio's file sink writes it. */
export function openRaw(source: ByteSource): Matrix {
  if (source.size % 4 !== 0)
    throw fileError(
      source.name,
      `its ${source.size} bytes are not whole float32 values: it is cut off, or of another type`,
    );
  const rows = source.size / 4;
  const values = (): AsyncIterable<Float32Array | Float64Array> =>
    readNumbers(new ByteReader(chunksOf(source), source.name), 'f4', true, rows);
  return { rows, columns: 1, columnMajor: false, values, notes: [] };
}
