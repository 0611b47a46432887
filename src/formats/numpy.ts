// NumPy's .npy, versions 1 to 3, and .npz, which is a zip archive of those.

import { roundUp } from '../engine/plan/regions.js';
import { InputError } from '../options/errors.js';
import { bytesOfType, isNumberType, matrixShape, numbersIn, pickArray, readNumbers } from './arrays.js';
import { ByteReader, type ByteSource, type ByteStream, chunksOf, quoted, textOf } from './byte-source.js';
import type { Matrix, Reading, Values } from './matrix.js';

export const NPY_MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 65535;
const MAX_ARRAYS = 1000;
const ALIGNMENT = 64;

/** `start` is where its values do. The `type` of a structured array is empty. */
type NpyFile = ByteStream & { type: string; shape: number[]; columnMajor: boolean; start: number };

async function readHeader({ size, chunks }: ByteStream): Promise<NpyFile> {
  const reader = new ByteReader(chunks());
  const version = (await reader.take(8))[6];
  const lengthBytes = version === 1 ? 2 : 4;
  const length = (await reader.take(lengthBytes)).reduceRight((sum, byte) => 256 * sum + byte, 0);
  if (version < 1 || version > 3 || length > MAX_HEADER_BYTES) throw noPlainArray();
  const header = textOf(await reader.take(length));
  await reader.close();
  const field = (key: string, pattern: string): string | undefined =>
    new RegExp(`['"]${key}['"]\\s*:\\s*${pattern}`).exec(header)?.[1];
  const [order, axes] = [field('fortran_order', '(True|False)'), field('shape', '\\(([\\d\\s,L]*)\\)')];
  if (!order || axes === undefined) throw noPlainArray();
  const [type = '', shape] = [field('descr', `['"]([^'"]*)['"]`), (axes.match(/\d+/g) ?? []).map(Number)];
  return { type, shape, columnMajor: order === 'True', start: 8 + lengthBytes + length, size, chunks };
}

const noPlainArray = (): Error =>
  new InputError('its header describes no plain array of numbers: save one with numpy.save');

/** @param file The same bytes, unless they are in an archive. */
function matrixOf({ type, shape, columnMajor, start, size, chunks }: NpyFile, file?: ByteSource): Matrix {
  if (!type) throw noPlainArray();
  const part = type.slice(1).replace(/^c8$/, 'f4').replace(/^c16$/, 'f8');
  if (!/^[<>|]/.test(type) || !isNumberType(part))
    throw new InputError(`its type is ${quoted(type)}: save real or complex numbers of at most 64 bits a part`);
  // Frames × symbols × 2 is how PyTorch and others hold complex numbers.
  const hasPairs = type[1] !== 'c' && !columnMajor && shape.length === 3 && shape[2] === 2 && !shape.includes(1);
  const complex = type[1] === 'c' || hasPairs;
  const { rows, columns } = matrixShape(hasPairs ? shape.slice(0, 2) : shape);
  const count = rows * columns * (complex ? 2 : 1);
  const [claimed, present] = [count * bytesOfType(part), size - start];
  if (claimed < present) throw new InputError(`${present - claimed} bytes follow its array: save one array a file`);
  if (claimed !== present)
    throw new InputError(`it is cut off: its header claims ${claimed} bytes, and ${present} follow; copy it again`);
  const encoding = { part, bigEndian: type[0] === '>' };
  async function* values(): AsyncGenerator<Values> {
    const reader = new ByteReader(chunks());
    try {
      await reader.skip(start);
      yield* readNumbers(reader, encoding, count);
      await reader.finish();
    } finally {
      await reader.close();
    }
  }
  return {
    rows,
    columns,
    columnMajor,
    complex,
    ...(file ? numbersIn(file, start, encoding, count) : { values }),
  };
}

export const openNpy = async (source: ByteSource): Promise<Matrix> =>
  matrixOf(await readHeader({ size: source.size, chunks: () => chunksOf(source, MAX_HEADER_BYTES) }), source);

export async function openNpz(source: ByteSource, reading: Reading): Promise<Matrix> {
  const entries = await (await import('./zip.js')).entriesOf(source);
  if (entries.length > MAX_ARRAYS) throw new InputError(`it has over ${MAX_ARRAYS} arrays: save only the one to read`);
  const arrays = [];
  for (const entry of entries.filter(({ name }) => name.endsWith('.npy')))
    arrays.push({ ...(await readHeader(entry)), name: entry.name.slice(0, -4) });
  const numeric = arrays.filter(({ type }) => /^.[fciub]\d/.test(type));
  if (numeric.length > 0) return matrixOf(pickArray(numeric, reading));
  throw new InputError('it is a zip archive, such as .xlsx, with no NumPy array of numbers: save .npy or CSV');
}

/** The start of a version 1 file in C order. */
export function npyHeader(type: '|u1' | '<f4' | '<c8', rows: number, columns: number): Uint8Array {
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${rows}, ${columns}), }`;
  const length = roundUp(fields.length + 11, ALIGNMENT) - 10;
  const text = `${NPY_MAGIC}\x01\x00${String.fromCharCode(length & 255, length >> 8)}${fields.padEnd(length - 1)}\n`;
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}
