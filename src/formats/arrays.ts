// What binary arrays have in common: their number types, their shapes, and the choice among several.

import { InputError, say } from '../options/errors.js';
import { ByteReader, type ByteSource, damaged, quoted, reusable, sliceOf } from './byte-source.js';
import { type Reading, seekable, type Shape, type Stored, type Values, VALUES_PER_CHUNK } from './matrix.js';

/** What a written file holds. Complex values come in pairs: the real part, then the imaginary one. */
export type Content = 'bits' | 'reals' | 'complex';

/** Number types by NumPy's names: a kind and a size in bytes. */
const ARRAYS = {
  ...{ f2: Uint16Array, f4: Float32Array, f8: Float64Array },
  ...{ i1: Int8Array, i2: Int16Array, i4: Int32Array, i8: Int32Array },
  ...{ u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, u8: Uint32Array, b1: Uint8Array },
};
export type NumberType = keyof typeof ARRAYS;

/** How a file stores its numbers. */
export interface Encoding {
  part: NumberType;
  complex?: boolean;
  bigEndian?: boolean;
}

export const isNumberType = (name: string): name is NumberType => Object.hasOwn(ARRAYS, name);
export const bytesOfType = (type: NumberType): number => Number(type[1]);

function halfFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const finite = exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction ? NaN : Infinity);
}

/** Every float16 by its bits, once a file has any. */
let halfFloats: Float32Array | undefined;

/** The bytes must start their buffer. Big-endian ones are swapped in place. */
export function decodeNumbers(
  bytes: Uint8Array<ArrayBuffer>,
  { part, bigEndian }: Encoding,
  room = reusable(Float64Array),
): Values {
  const size = bytesOfType(part);
  const count = Math.floor(bytes.length / size);
  for (let at = 0; bigEndian && at < count * size; at += size)
    for (let i = at, j = at + size - 1; i < j; i++, j--) {
      const byte = bytes[i];
      bytes[i] = bytes[j];
      bytes[j] = byte;
    }
  // A 64-bit integer is read as its two halves.
  const isLong = part === 'i8' || part === 'u8';
  const stored = new ARRAYS[part](bytes.buffer, 0, isLong ? 2 * count : count);
  if (stored instanceof Float32Array || stored instanceof Float64Array) return stored;
  const values = room(count);
  if (isLong) for (let i = 0; i < count; i++) values[i] = stored[2 * i + 1] * 2 ** 32 + (stored[2 * i] >>> 0);
  else if (part === 'f2') {
    const table = (halfFloats ??= new Float32Array(2 ** 16).map((_, bits) => halfFloat(bits)));
    for (let i = 0; i < count; i++) values[i] = table[stored[i]];
  } else values.set(stored);
  return values;
}

export async function* readNumbers(reader: ByteReader, encoding: Encoding, count: number): AsyncGenerator<Values> {
  const [bytes, floats, size] = [reusable(Uint8Array), reusable(Float64Array), bytesOfType(encoding.part)];
  for (let left = count; left > 0; left -= VALUES_PER_CHUNK)
    yield decodeNumbers(await reader.take(Math.min(VALUES_PER_CHUNK, left) * size, bytes), encoding, floats);
}

/** So many numbers of a file that is not compressed, from the byte `start`. */
export function numbersIn(source: ByteSource, start: number, encoding: Encoding, count: number): Stored {
  const stored = sliceOf(source, start);
  return seekable(count, () => {
    const [bytes, floats, size] = [reusable(Uint8Array), reusable(Float64Array), bytesOfType(encoding.part)];
    return async (first, length) => {
      const own = bytes(length * size);
      if ((await stored.read(first * size, own.length, own)).length < own.length) throw damaged();
      return decodeNumbers(own, encoding, floats);
    };
  });
}

/** Rows and columns of an array's shape. Axes of length 1 do not count. */
export function matrixShape(shape: number[]): Shape {
  const axes = shape.length > 2 ? shape.filter((length) => length !== 1) : shape;
  if (axes.length <= 2) return { rows: axes[0] ?? 1, columns: axes[1] ?? 1 };
  throw new InputError(`its array has ${axes.length} dimensions (${axes.join('×')}): reshape it to one frame a row`);
}

/** The named array of a file that holds several, or else the only one. Scalars, such as N or an SNR, are no rivals. */
export function pickArray<Found extends { name: string; shape: number[] }>(all: Found[], reading: Reading): Found {
  const { variable, picker = 'variable', notes } = reading;
  const arrays = all.filter(({ shape }) => shape.some((length) => length > 1));
  const candidates = variable ? all.filter(({ name }) => name === variable) : arrays.length > 0 ? arrays : all;
  if (candidates.length !== 1) {
    const listed = all.slice(0, 12).map(({ name, shape }) => `${quoted(name)} (${shape.join('×') || 1})`);
    const problem = variable ? `it has no array ${quoted(variable)}` : 'it holds several arrays';
    throw new InputError(say`${problem}: pick one of ${listed.join(', ')} with {${picker}}`);
  }
  if (all.length > 1 && !variable) notes.push(`read its only array, ${quoted(candidates[0].name)}`);
  return candidates[0];
}
