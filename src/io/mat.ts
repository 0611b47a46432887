import { ByteReader, chunksOf, fileError, quoted, type ByteSource } from './byte-source.js';
import { bytesOfType, decodeNumbers, matrixShape, readNumbers, type Matrix, type NumberType } from './matrix.js';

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
/** Deflate can expand a thousandfold, so compressed bytes are fed in small pieces. */
const COMPRESSED_CHUNK_BYTES = 2 ** 14;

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

  async *values({ element }: Variable, count: number): AsyncGenerator<Float32Array | Float64Array> {
    const reader = this.reader(element);
    await this.readHead(element, reader);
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
    await reader.finish();
  }

  private damaged(): Error {
    return fileError(this.source.name, 'this .mat file is damaged: save it again');
  }

  private reader({ start, end, compressed }: Element): ByteReader {
    return new ByteReader(
      compressed ? this.inflate(start + 8, end) : chunksOf(this.source, start, end),
      this.source.name,
    );
  }

  private async *inflate(start: number, end: number): AsyncGenerator<Uint8Array> {
    const { readable, writable } = new DecompressionStream('deflate');
    const [reader, writer] = [readable.getReader(), writable.getWriter()];
    const feed = async (): Promise<void> => {
      for await (const chunk of chunksOf(this.source, start, end, COMPRESSED_CHUNK_BYTES))
        await writer.write(new Uint8Array(chunk));
      await writer.close();
    };
    // A failure on the writing side reaches the reading side too.
    feed().catch((error) => writer.abort(error).catch(() => undefined));
    for (;;) {
      const { done, value } = await reader.read().catch(() => Promise.reject(this.damaged()));
      if (done) return;
      yield value;
    }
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

/** Opens the named variable, or else the only array. Scalars beside it, such as N or an SNR, are no rivals. */
export async function openMat(source: ByteSource, wanted?: string): Promise<Matrix> {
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
  const arrays = variables.filter(({ shape }) => shape.some((length) => length > 1));
  const candidates = wanted
    ? variables.filter((variable) => variable.name === wanted)
    : arrays.length > 0
      ? arrays
      : variables;
  if (variables.length === 0) throw fileError(name, 'it holds no numeric array: save one outside any struct or cell');
  if (candidates.length !== 1) {
    const listed = variables
      .slice(0, 12)
      .map((variable) => `${quoted(variable.name)} (${variable.shape.join('×')})`)
      .join(', ');
    throw fileError(
      name,
      `${wanted ? `it has no array "${wanted}"` : 'it holds several arrays'}: pick one of ${listed} with --variable`,
    );
  }
  const [variable] = candidates;
  if (variable.isComplex)
    throw fileError(name, `${quoted(variable.name)} holds complex numbers: save its real part for BPSK`);
  const { rows, columns } = matrixShape(variable.shape, name);
  const notes = variables.length > 1 && !wanted ? [`read its only array, ${quoted(variable.name)}`] : [];
  return { rows, columns, columnMajor: true, values: () => file.values(variable, rows * columns), notes };
}
