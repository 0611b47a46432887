import { ByteReader, chunksOf, fileError, quoted, type ByteSource } from './byte-source.js';
import { bytesOfType, isNumberType, matrixShape, readNumbers, type Matrix } from './matrix.js';

export const NPY_MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 65535;
const ALIGNMENT = 64;

/** NumPy's .npy, versions 1 to 3. */
export async function openNpy(source: ByteSource): Promise<Matrix> {
  const { name } = source;
  const reader = new ByteReader(chunksOf(source), name);
  const version = (await reader.take(8)).getUint8(6);
  if (version < 1 || version > 3)
    throw fileError(name, `.npy version ${version} is unknown: save it again with numpy.save`);
  const headerBytes =
    version === 1 ? (await reader.take(2)).getUint16(0, true) : (await reader.take(4)).getUint32(0, true);
  if (headerBytes > MAX_HEADER_BYTES)
    throw fileError(name, `its header claims ${headerBytes} bytes, which no array of numbers needs: save it again`);
  const header = new TextDecoder().decode(await reader.take(headerBytes));
  const field = (key: string, pattern: string): string | undefined =>
    new RegExp(`['"]${key}['"]\\s*:\\s*${pattern}`).exec(header)?.[1];
  const type = field('descr', `['"]([^'"]*)['"]`);
  const order = field('fortran_order', '(True|False)');
  const axes = field('shape', '\\(([\\d\\s,L]*)\\)')?.match(/\d+|^(?=\s*$)/g);
  if (!type || !order || !axes)
    throw fileError(name, 'its header describes no plain array of numbers: save one with numpy.save');
  const kind = type.slice(1);
  if (kind.startsWith('c'))
    throw fileError(name, `it holds complex numbers (${type}): save the real part, x.real, for BPSK`);
  if (!/^[<>|]/.test(type) || !isNumberType(kind))
    throw fileError(name, `its type is ${quoted(type)}: save float32, float64 or integers`);

  const { rows, columns } = matrixShape(axes.filter(Boolean).map(Number), name);
  const start = (version === 1 ? 10 : 12) + headerBytes;
  const [claimed, present] = [rows * columns * bytesOfType(kind), source.size - start];
  if (!(claimed <= present))
    throw fileError(
      name,
      `it is cut off: its header claims ${claimed} bytes of data, and it has ${present}; save or copy it again`,
    );
  if (claimed < present) throw fileError(name, `${present - claimed} bytes follow its array: save one array a file`);
  return {
    rows,
    columns,
    columnMajor: order === 'True',
    values: () => readNumbers(new ByteReader(chunksOf(source, start), name), kind, type[0] !== '>', rows * columns),
    notes: [],
  };
}

/** The start of a version 1 file in C order. */
export function npyHeader(type: '|u1' | '<f4', rows: number, columns: number): Uint8Array {
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${rows}, ${columns}), }`;
  const length = ALIGNMENT * Math.ceil((fields.length + 11) / ALIGNMENT) - 10;
  const text = `${NPY_MAGIC}\x01\x00${String.fromCharCode(length & 255, length >> 8)}${fields.padEnd(length - 1)}\n`;
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}
