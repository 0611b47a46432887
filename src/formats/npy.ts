import { ByteReader, chunksOf, fileError, quoted, type ByteSource } from './byte-source.js';
import { bytesOfType, isNumberType, matrixShape, readNumbers, type Matrix, type Values } from './matrix.js';

export const NPY_MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 65535;
const ALIGNMENT = 64;
const COMPLEX_PARTS: Partial<Record<string, string>> = { c8: 'f4', c16: 'f8' };

/** A .npy file, on its own or inside an archive, where it can only be read from its start. */
export interface NpyStream {
  name: string;
  size: number;
  chunks(): AsyncIterator<Uint8Array>;
}

interface Header {
  /** Undefined for a structured array. */
  type?: string;
  shape: number[];
  columnMajor: boolean;
  bytes: number;
}

/** NumPy's header, versions 1 to 3. */
export async function readNpyHeader({ name, chunks }: NpyStream): Promise<Header> {
  const reader = new ByteReader(chunks(), name);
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
  const order = field('fortran_order', '(True|False)');
  const axes = field('shape', '\\(([\\d\\s,L]*)\\)')?.match(/\d+|^(?=\s*$)/g);
  if (!order || !axes) throw noPlainArray(name);
  return {
    type: field('descr', `['"]([^'"]*)['"]`),
    shape: axes.filter(Boolean).map(Number),
    columnMajor: order === 'True',
    bytes: (version === 1 ? 10 : 12) + headerBytes,
  };
}

function noPlainArray(name: string): Error {
  return fileError(name, 'its header describes no plain array of numbers: save one with numpy.save');
}

export async function openNpyStream(stream: NpyStream): Promise<Matrix> {
  const { name } = stream;
  const { type, shape, columnMajor, bytes: start } = await readNpyHeader(stream);
  if (!type) throw noPlainArray(name);
  const part = COMPLEX_PARTS[type.slice(1)];
  const kind = part ?? type.slice(1);
  if (!/^[<>|]/.test(type) || !isNumberType(kind))
    throw fileError(
      name,
      `its type is ${quoted(type)}: save floats or complex numbers of at most 64 bits a part, or integers`,
    );
  // Frames × symbols × 2 is how PyTorch and others hold complex numbers.
  const hasPairs = !part && !columnMajor && shape.length === 3 && shape[2] === 2 && shape[1] > 1 && shape[0] > 1;
  const complex = Boolean(part) || hasPairs;
  const { rows, columns } = matrixShape(hasPairs ? shape.slice(0, 2) : shape, name);
  const count = rows * columns * (complex ? 2 : 1);
  const [claimed, present] = [count * bytesOfType(kind), stream.size - start];
  if (!(claimed <= present))
    throw fileError(
      name,
      `it is cut off: its header claims ${claimed} bytes of data, and it has ${present}; save or copy it again`,
    );
  if (claimed < present) throw fileError(name, `${present - claimed} bytes follow its array: save one array a file`);
  const values = async function* (): AsyncGenerator<Values> {
    const reader = new ByteReader(stream.chunks(), name);
    await reader.skip(start);
    yield* readNumbers(reader, kind, type[0] !== '>', count);
    await reader.finish();
  };
  return { rows, columns, columnMajor, complex, values, notes: [] };
}

export function openNpy(source: ByteSource): Promise<Matrix> {
  return openNpyStream({ name: source.name, size: source.size, chunks: () => chunksOf(source) });
}

/** The start of a version 1 file in C order. */
export function npyHeader(type: '|u1' | '<f4' | '<c8', rows: number, columns: number): Uint8Array {
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${rows}, ${columns}), }`;
  const length = ALIGNMENT * Math.ceil((fields.length + 11) / ALIGNMENT) - 10;
  const text = `${NPY_MAGIC}\x01\x00${String.fromCharCode(length & 255, length >> 8)}${fields.padEnd(length - 1)}\n`;
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}
