// MATLAB's level 5 files, which `save -v6` and `save -v7` write, after MathWorks' "MAT-File Format".

import { roundUp } from '../engine/plan/regions.js';
import { InputError } from '../options/errors.js';
import {
  bytesOfType,
  type Content,
  decodeNumbers,
  type Encoding,
  isNumberType,
  matrixShape,
  numbersIn,
  pickArray,
  readNumbers,
} from './arrays.js';
import { ByteReader, type ByteSource, chunksOf, damaged, outputOf, reusable, sliceOf, textOf } from './byte-source.js';
import { everyOther, type Matrix, type Reading, type Values } from './matrix.js';

const HEADER_BYTES = 128;
/** The types of elements, and the number type of each from 0 up. */
const [INT8, UINT8, INT32, UINT32, SINGLE, MATRIX, COMPRESSED] = [1, 2, 5, 6, 7, 14, 15];
const NUMBER_TYPES = ['', 'i1', 'u1', 'i2', 'u2', 'i4', 'u4', 'f4', '', 'f8', '', '', 'i8', 'u8'];
/** The classes of arrays. The numeric ones run from double to uint64. */
const [DOUBLE_CLASS, SINGLE_CLASS, UINT64_CLASS, COMPLEX_FLAG] = [6, 7, 15, 0x800];
const [MAX_FIELD_BYTES, MAX_VARIABLES, MAX_ARRAY_BYTES] = [4096, 1000, 2 ** 31 - 1];
/** Deflate can expand a thousandfold, so compressed bytes are fed in small pieces. */
const COMPRESSED_CHUNK_BYTES = 2 ** 14;

const padded = (bytes: number): number => roundUp(bytes, 8);

const inflated = (source: ByteSource): AsyncIterator<Uint8Array> =>
  outputOf(new DecompressionStream('deflate'), async (writable) => {
    const writer = writable.getWriter();
    for await (const chunk of chunksOf(source, COMPRESSED_CHUNK_BYTES)) await writer.write(new Uint8Array(chunk));
    await writer.close();
  });

/** Reads one variable from its start: a matrix element, which holds its flags, its shape, its name and its parts. */
class ElementReader extends ByteReader {
  constructor(
    chunks: AsyncIterator<Uint8Array>,
    private readonly bigEndian: boolean,
  ) {
    super(chunks);
  }

  /** Up to four bytes of data share a tag's eight. `size` is what follows the tag. */
  async tag(): Promise<{ type: number; bytes: number; size: number; inline?: Uint8Array<ArrayBuffer> }> {
    const tag = await this.take(8);
    const [first, bytes] = this.words(tag);
    if (first >>> 16 === 0) return { type: first, bytes, size: padded(bytes) };
    return { type: first & 0xffff, bytes: first >>> 16, size: 0, inline: tag.slice(4, 4 + (first >>> 16)) };
  }

  /** Undefined for cells, structs, text, objects and sparse arrays. */
  async head(): Promise<{ name: string; shape: number[]; complex: boolean } | undefined> {
    if ((await this.tag()).type !== MATRIX) throw damaged();
    const [flags = 0] = this.words(await this.field());
    if ((flags & 0xff) < DOUBLE_CLASS || (flags & 0xff) > UINT64_CLASS) return undefined;
    const shape = [...this.words(await this.field())];
    return { shape, name: textOf(await this.field()), complex: (flags & COMPLEX_FLAG) !== 0 };
  }

  /** Goes up to the values of a part. MATLAB stores whole doubles in the smallest type that holds them. */
  async start(count: number, isImaginary = false): Promise<Encoding & { inline?: Uint8Array<ArrayBuffer> }> {
    await this.head();
    if (isImaginary) await this.skip((await this.tag()).size);
    const { type, bytes, inline } = await this.tag();
    const part = NUMBER_TYPES[type];
    if (!isNumberType(part) || bytes !== count * bytesOfType(part) || (inline && bytes > 4)) throw damaged();
    return { part, bigEndian: this.bigEndian, inline };
  }

  async *part(count: number, isImaginary = false): AsyncGenerator<Values> {
    const { inline, ...encoding } = await this.start(count, isImaginary);
    yield* inline ? [decodeNumbers(inline, encoding)] : readNumbers(this, encoding, count);
  }

  private words(bytes: Uint8Array<ArrayBuffer>): Values {
    return decodeNumbers(bytes.slice(), { part: 'u4', bigEndian: this.bigEndian });
  }

  private async field(): Promise<Uint8Array<ArrayBuffer>> {
    const { bytes, size, inline } = await this.tag();
    if (bytes > MAX_FIELD_BYTES) throw damaged();
    return inline ?? (await this.take(size)).subarray(0, bytes);
  }
}

function interleave(real: Values, imaginary: Values, pairs: Values): Values {
  for (let i = 0; i < real.length; i++) {
    pairs[2 * i] = real[i];
    pairs[2 * i + 1] = imaginary[i];
  }
  return pairs;
}

/** A complex array stores all real parts first, so two readers go through it side by side. */
async function* valuesOf(open: () => ElementReader, count: number, complex: boolean): AsyncGenerator<Values> {
  const [last, room] = [open(), reusable(Float64Array)];
  const imaginary = complex ? last.part(count, true) : undefined;
  for await (const real of (complex ? open() : last).part(count)) {
    const other: Values | undefined = (await imaginary?.next())?.value;
    yield other ? interleave(real, other, room(2 * real.length)) : real;
  }
  await last.finish();
}

export async function openMat(source: ByteSource, reading: Reading): Promise<Matrix> {
  const header = await new ByteReader(chunksOf(source, HEADER_BYTES)).take(HEADER_BYTES);
  const bigEndian = header[126] !== 'I'.charCodeAt(0);
  const version = new DataView(header.buffer).getUint16(124, !bigEndian);
  if (version !== 0x100) {
    const what = version === 0x200 ? 'a version 7.3 (HDF5)' : 'no level 5';
    throw new InputError(`it is ${what} .mat file: save it again in MATLAB with save('file.mat', 'y', '-v7')`);
  }
  const variables = [];
  for (let start = HEADER_BYTES, seen = 0; start < source.size; seen++) {
    if (seen === MAX_VARIABLES) throw new InputError(`it has over ${seen} variables: save only the one to read`);
    const { type, bytes, size } = await new ElementReader(chunksOf(sliceOf(source, start), 8), bigEndian).tag();
    if ((type !== MATRIX && type !== COMPRESSED) || start + 8 + bytes > source.size) throw damaged();
    const element = sliceOf(source, start, 8 + bytes);
    const open = (): ElementReader =>
      new ElementReader(type === MATRIX ? chunksOf(element) : inflated(sliceOf(element, 8)), bigEndian);
    const head = bytes > 0 ? await open().head() : undefined;
    if (head?.name) variables.push({ ...head, open, plain: type === MATRIX && element });
    start += 8 + (type === MATRIX ? size : bytes);
  }
  if (variables.length === 0) throw new InputError('it holds no numeric array: save one outside any struct or cell');
  const { shape, complex, open, plain } = pickArray(variables, reading);
  const { rows, columns } = matrixShape(shape);
  const matrix = { rows, columns, columnMajor: true, complex, values: () => valuesOf(open, rows * columns, complex) };
  if (!plain || complex) return matrix;
  const reader = open();
  const { inline, ...encoding } = await reader.start(rows * columns);
  return inline ? matrix : { ...matrix, ...numbersIn(plain, reader.position, encoding, rows * columns) };
}

// We write one array, `frames`. MATLAB stores by columns, so with a frame a column it can be streamed.

const words = (...values: number[]): Uint8Array => bytesOf(Uint32Array.from(values));
const text = (characters: string): Uint8Array => new TextEncoder().encode(characters);

export const bytesOf = (values: ArrayBufferView): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

/** All up to the first value. Bits are doubles to MATLAB, stored as bytes. */
export function matHeader(content: Content, frames: number, width: number): Uint8Array {
  const partBytes = frames * width * (content === 'bits' ? 1 : 4);
  const flags = content === 'bits' ? DOUBLE_CLASS : SINGLE_CLASS | (content === 'complex' ? COMPLEX_FLAG : 0);
  const head = [...words(UINT32, 8, flags, 0, INT32, 8, width, frames, INT8, 'frames'.length), ...text('frames\0\0')];
  const bytes = head.length + (content === 'complex' ? 2 : 1) * (8 + padded(partBytes));
  if (bytes > MAX_ARRAY_BYTES)
    throw new InputError(`a .mat array holds at most 2 GiB, and these frames take ${bytes} bytes: write .npy`);
  const title = text(`${'MATLAB 5.0 MAT-file, written by w2scan'.padEnd(116).padEnd(124, '\0')}\0\x01IM`);
  return Uint8Array.of(
    ...title,
    ...words(MATRIX, bytes),
    ...head,
    ...words(content === 'bits' ? UINT8 : SINGLE, partBytes),
  );
}

/**
 * Turns batches of `count` entries in all into the rest of the file. Each gives some pieces for `now`, and with complex
 * values some for `later`, when all real parts are written. They last until the next batch.
 */
export function matBody(
  content: Content,
  count: number,
): (values: Uint8Array | Float32Array) => Record<'now' | 'later', Uint8Array[]> {
  const partBytes = count * (content === 'bits' ? 1 : 4);
  const room = reusable(Float32Array, 2);
  let written = 0;
  return (values) => {
    const part = (parity: number): Uint8Array => bytesOf(everyOther(values, parity, room(values.length / 2)));
    const real = content === 'complex' ? part(0) : bytesOf(values);
    const tag = written === 0 ? [words(SINGLE, partBytes)] : [];
    const padding = (written += real.length) < partBytes ? [] : [new Uint8Array(padded(partBytes) - partBytes)];
    return { now: [real, ...padding], later: content === 'complex' ? [...tag, part(1), ...padding] : [] };
  };
}
