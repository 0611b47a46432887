import { say, type Note } from '../options/errors.js';
import { fileError, quoted, type ByteReader } from './byte-source.js';

export type Values = Float32Array | Float64Array;

export type Way = 'rows' | 'columns';

/** A vector has one row or one column. */
export interface Shape {
  rows: number;
  columns: number;
  /** Whether each entry is two values: its real part, then its imaginary one. */
  complex?: boolean;
}

/** What a recording says of its radio, in Hz. */
export interface Radio {
  sampleRate?: number;
  centreFrequency?: number;
}

/** The numbers in a file, whatever its format. */
export interface Matrix extends Shape {
  /** Whether values come column by column. */
  columnMajor: boolean;
  /** The names of its columns and first rows, and the unit of its values, where a table gives them. */
  names?: string[];
  rowNames?: string[];
  unit?: string;
  radio?: Radio;
  /** The size of unsigned samples of a stated type, whose zero is at mid-scale. */
  unsignedBits?: number;
  /** All values in the order in which they are stored, with no entry split between chunks. It can be called again. */
  values(): AsyncIterable<Values>;
  /** Some of its rows, where the others need not be read to find them. */
  slice?(first: number, count: number): Matrix;
  /** What was skipped or assumed, for the user to see. */
  notes: Note[];
}

/** Keeps `count` of the rows, or of the columns. */
export function keepLines(matrix: Matrix, way: Way, keeps: (line: number) => boolean, count: number): Matrix {
  const parts = matrix.complex ? 2 : 1;
  const inner = matrix.columnMajor ? matrix.rows : matrix.columns;
  const isInner = (way === 'rows') === matrix.columnMajor;
  async function* values(): AsyncGenerator<Values> {
    let entry = 0;
    for await (const chunk of matrix.values()) {
      const kept = new Float64Array(chunk.length);
      let length = 0;
      for (let at = 0; at < chunk.length; at += parts, entry++) {
        if (!keeps(isInner ? entry % inner : Math.floor(entry / inner))) continue;
        for (let part = 0; part < parts; part++) kept[length++] = chunk[at + part];
      }
      yield kept.subarray(0, length);
    }
  }
  return { ...matrix, [way]: count, values, slice: undefined };
}

export function mapValues(matrix: Matrix, change: (value: number) => number): Matrix {
  async function* values(): AsyncGenerator<Values> {
    for await (const chunk of matrix.values()) yield chunk.map(change);
  }
  const { slice } = matrix;
  return { ...matrix, values, slice: slice && ((first, count) => mapValues(slice(first, count), change)) };
}

/** Why a value is not acceptable, or undefined if it is. */
export type ValueCheck = (value: number) => Note | undefined;

/** Number types by NumPy's names: a kind and a size in bytes. */
const GETTERS = {
  f2: 'getUint16',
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

function halfFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const finite = exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction ? NaN : Infinity);
}

export function decodeNumbers(view: DataView, type: NumberType, littleEndian: boolean): Values {
  const size = bytesOfType(type);
  const count = Math.floor(view.byteLength / size);
  if (type === 'f4' && littleEndian && view.byteOffset === 0) return new Float32Array(view.buffer, 0, count);
  const get = view[GETTERS[type]].bind(view);
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) values[i] = Number(get(i * size, littleEndian));
  return type === 'f2' ? values.map(halfFloat) : values;
}

export async function* readNumbers(
  reader: ByteReader,
  type: NumberType,
  littleEndian: boolean,
  count: number,
): AsyncGenerator<Values> {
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

export interface NamedArray {
  name: string;
  shape: number[];
}

/** The named array of a file that holds several, or else the only one. Scalars, such as N or an SNR, are no rivals. */
export function pickArray<Found extends NamedArray>(
  all: Found[],
  name: string,
  { variable: wanted, variableSetting = 'variable' }: ArrayChoice,
): { array: Found; notes: Note[] } {
  const arrays = all.filter(({ shape }) => shape.some((length) => length > 1));
  const candidates = wanted ? all.filter((array) => array.name === wanted) : arrays.length > 0 ? arrays : all;
  if (candidates.length !== 1) {
    const listed = all.slice(0, 12).map((array) => `${quoted(array.name)} (${array.shape.join('×') || 1})`);
    const problem = wanted ? `it has no array ${quoted(wanted)}` : 'it holds several arrays';
    throw fileError(name, say`${problem}: pick one of ${listed.join(', ')} with {${variableSetting}}`);
  }
  const [array] = candidates;
  return { array, notes: all.length > 1 && !wanted ? [`read its only array, ${quoted(array.name)}`] : [] };
}

export interface ArrayChoice {
  /** Which array of a file that holds several. */
  variable?: string;
  /** The flag that sets `variable`, for messages. */
  variableSetting?: string;
}
