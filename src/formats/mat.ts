import { ByteReader, chunksOf, fileError, inflated, sliceOf, type ByteSource } from './byte-source.js';
import {
  bytesOfType,
  decodeNumbers,
  matrixShape,
  pickArray,
  readNumbers,
  type ArrayChoice,
  type Matrix,
  type NumberType,
  type Values,
} from './matrix.js';

// MATLAB's level 5 files, which `save -v6` and `save -v7` write, after MathWorks' "MAT-File Format".

const HEADER_BYTES = 128;
const MATRIX = 14;
const COMPRESSED = 15;
const NUMBER_TYPES: Partial<Record<number, NumberType>> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
};
const FIRST_NUMERIC_CLASS = 6;
const LAST_NUMERIC_CLASS = 15;
const COMPLEX_FLAG = 0x800;
const MAX_FIELD_BYTES = 4096;
const MAX_VARIABLES = 1000;

interface Element {
  start: number;
  end: number;
  compressed: boolean;
}

interface Variable {
  element: Element;
  name: string;
  shape: number[];
  isComplex: boolean;
}

class MatFile {
  constructor(
    private readonly source: ByteSource,
    private readonly littleEndian: boolean,
  ) {}

  /** The numeric arrays. Cells, structs, text, objects and sparse arrays are passed over. */
  async variables(): Promise<Variable[]> {
    const { source } = this;
    const variables: Variable[] = [];
    for (let start = HEADER_BYTES, seen = 0; start < source.size; seen++) {
      if (seen === MAX_VARIABLES)
        throw fileError(source.name, `it has more than ${MAX_VARIABLES} variables: save only the one to decode`);
      const tag = await new ByteReader(chunksOf(source, start, start + 8), source.name).take(8);
      const [type, bytes] = [tag.getUint32(0, this.littleEndian), tag.getUint32(4, this.littleEndian)];
      if (type !== MATRIX && type !== COMPRESSED) throw this.damaged();
      const element = { start, end: start + 8 + bytes, compressed: type === COMPRESSED };
      if (element.end > source.size) {
        throw fileError(
          source.name,
          `it is cut off: a header claims ${bytes} bytes, and ${source.size - start - 8} follow; save or copy it again`,
        );
      }
      const variable = bytes > 0 && (await this.readHead(element, this.reader(element)));
      if (variable && variable.name) variables.push(variable);
      start = element.compressed ? element.end : start + 8 + 8 * Math.ceil(bytes / 8);
    }
    return variables;
  }

  /** A complex array stores all real parts first, so two readers go through it side by side. */
  async *values(variable: Variable, count: number): AsyncGenerator<Values> {
    if (!variable.isComplex) return yield* this.part(variable, count, 'real');
    const imaginary = this.part(variable, count, 'imaginary');
    for await (const real of this.part(variable, count, 'real')) {
      const other: Values = (await imaginary.next()).value;
      const pairs = new Float64Array(2 * real.length);
      for (let i = 0; i < real.length; i++) {
        pairs[2 * i] = real[i];
        pairs[2 * i + 1] = other[i];
      }
      yield pairs;
    }
    await imaginary.next();
  }

  private async *part(
    { element, isComplex }: Variable,
    count: number,
    part: 'real' | 'imaginary',
  ): AsyncGenerator<Values> {
    const reader = this.reader(element);
    await this.readHead(element, reader);
    if (part === 'imaginary') {
      const real = await this.readTag(reader);
      if (!real.inline) await reader.skip(8 * Math.ceil(real.bytes / 8));
    }
    // MATLAB stores whole doubles in the smallest type that holds them.
    const { type, bytes, inline } = await this.readTag(reader);
    const numberType = NUMBER_TYPES[type];
    if (!numberType) throw this.damaged();
    if (bytes !== count * bytesOfType(numberType)) {
      throw fileError(
        this.source.name,
        `its header claims ${count} values, and it has ${bytes / bytesOfType(numberType)}: save it again`,
      );
    }
    if (inline) yield decodeNumbers(inline, numberType, this.littleEndian);
    else yield* readNumbers(reader, numberType, this.littleEndian, count);
    if (!isComplex || part === 'imaginary') await reader.finish();
  }

  private damaged(): Error {
    return fileError(this.source.name, 'this .mat file is damaged: save it again');
  }

  private reader({ start, end, compressed }: Element): ByteReader {
    return new ByteReader(
      compressed
        ? inflated(sliceOf(this.source, start + 8, end - start - 8), 'deflate', () => this.damaged())
        : chunksOf(this.source, start, end),
      this.source.name,
    );
  }

  /** Up to four bytes of data share a tag's eight. */
  private async readTag(reader: ByteReader): Promise<{ type: number; bytes: number; inline?: DataView }> {
    const tag = await reader.take(8);
    const first = tag.getUint32(0, this.littleEndian);
    const bytes = first >>> 16;
    if (bytes > 4) throw this.damaged();
    if (bytes > 0) return { type: first & 0xffff, bytes, inline: new DataView(tag.buffer, 4, bytes) };
    return { type: first, bytes: tag.getUint32(4, this.littleEndian) };
  }

  private async readField(reader: ByteReader): Promise<DataView> {
    const { bytes, inline } = await this.readTag(reader);
    if (bytes > MAX_FIELD_BYTES) throw this.damaged();
    return inline ?? new DataView((await reader.take(8 * Math.ceil(bytes / 8))).buffer, 0, bytes);
  }

  private async readHead(element: Element, reader: ByteReader): Promise<Variable | undefined> {
    if ((await this.readTag(reader)).type !== MATRIX) throw this.damaged();
    const [flags = 0] = decodeNumbers(await this.readField(reader), 'u4', this.littleEndian);
    if ((flags & 0xff) < FIRST_NUMERIC_CLASS || (flags & 0xff) > LAST_NUMERIC_CLASS) return undefined;
    const shape = [...decodeNumbers(await this.readField(reader), 'u4', this.littleEndian)];
    const name = new TextDecoder().decode(await this.readField(reader));
    return { element, name, shape, isComplex: (flags & COMPLEX_FLAG) !== 0 };
  }
}

export async function openMat(source: ByteSource, choice: ArrayChoice): Promise<Matrix> {
  const { name } = source;
  const header = await new ByteReader(chunksOf(source, 0, HEADER_BYTES), name).take(HEADER_BYTES);
  const littleEndian = header.getUint8(126) === 'I'.charCodeAt(0);
  const version = header.getUint16(124, littleEndian);
  if (version === 0x200 || new TextDecoder().decode(header).startsWith('MATLAB 7.3')) {
    throw fileError(
      name,
      "it is a version 7.3 (HDF5) .mat file: save it again in MATLAB with save('file.mat', 'y', '-v7')",
    );
  }
  if (version !== 0x100)
    throw fileError(name, "it is no level 5 .mat file: save it again with save('file.mat', 'y', '-v7')");
  const file = new MatFile(source, littleEndian);
  const variables = await file.variables();
  if (variables.length === 0) throw fileError(name, 'it holds no numeric array: save one outside any struct or cell');
  const { array, notes } = pickArray(variables, name, choice);
  const { rows, columns } = matrixShape(array.shape, name);
  const values = (): AsyncIterable<Values> => file.values(array, rows * columns);
  return { rows, columns, columnMajor: true, complex: array.isComplex, values, notes };
}
