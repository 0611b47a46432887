import { say } from '../options/errors.js';
import { withoutAxes } from './axes.js';
import { extensionOf, fileError, sliceOf, withNotes, type ByteSource } from './byte-source.js';
import { textEncoding } from './lines.js';
import { openMat } from './mat.js';
import type { ArrayChoice, Matrix, ValueCheck } from './matrix.js';
import { NPY_MAGIC, openNpy } from './npy.js';
import { openNpz, ZIP_MAGIC } from './npz.js';
import { bytesIn, openHex, openPacked, type PackingOptions } from './packed.js';
import { isPart, partOf, pickColumns } from './parts.js';
import {
  checkLooksLikeFloat32,
  openCountedRaw,
  openRaw,
  rawTypeOf,
  sampleTypeOfName,
  typeOfBits,
  UNTYPED_EXTENSIONS,
  type SampleType,
} from './raw.js';
import { openSigmf, SIGMF_EXTENSIONS } from './sigmf.js';
import type { TextOptions } from './text-dialect.js';
import { openText } from './text-table.js';
import { asWords, wordProblem, wordTypeOf } from './words.js';

export { extensionOf };

/** The formats that hold only bits: one a byte, eight a byte from the highest or from the lowest, and hexadecimal. */
export const BIT_FORMATS = ['bytes', 'packed', 'packed-lsb', 'hex'] as const;
export const INPUT_FORMATS = ['csv', 'tsv', 'text', 'npy', 'npz', 'raw', 'mat', ...BIT_FORMATS] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];
type Container = 'text' | 'npy' | 'npz' | 'raw' | 'mat' | 'sigmf';

export interface MatrixOptions extends Omit<TextOptions, 'words'>, ArrayChoice, PackingOptions {
  /** Needed only for raw float32 under a name that does not say so, and for packed bits. */
  format?: InputFormat;
  /** The type of a raw file's samples, where its name does not give it, or of the words in any other file. */
  sampleType?: SampleType;
  /** The bytes of a header to pass over. */
  skipBytes?: number;
  /** Complex numbers are refused by default. Where they are `expected`, a raw file of no stated type holds them. */
  complex?: 'allowed' | 'expected';
}

export interface OpenedMatrix extends Matrix {
  format: Container;
  /** Whether nothing said that this raw file is float32. */
  isTypeAssumed?: boolean;
  /** Whether every value has passed its check. */
  isChecked: boolean;
}

/** Fewer floats than this, which were declared raw, are too few to doubt. */
const LEAST_DOUBTED_BYTES = 256;

function looksLikeText(start: Uint8Array): boolean {
  // eslint-disable-next-line no-control-regex -- control characters are what it looks for
  return !/[\x00-\x08\x0e-\x19\x1b-\x1f]/.test(new TextDecoder(textEncoding(start)).decode(start));
}

/** 8-bit samples about mid-scale, and large 16-bit ones, may hold no control character. A table is mostly ASCII. */
function isMostlyAscii(start: Uint8Array): boolean {
  const text = new TextDecoder(textEncoding(start)).decode(start);
  return text.replace(/[ -~\s]/g, '').length < text.length / 4;
}

/** A file's own marks decide first, then the flags, then its name. Unmarked binary data is never guessed at. */
export async function detectFormat(
  source: ByteSource,
  given?: InputFormat,
  sampleType?: SampleType,
): Promise<Container> {
  const { name } = source;
  if (source.size === 0) throw fileError(name, 'it is empty: give a file with at least one frame');
  const start = await source.read(0, 1024);
  const marks = String.fromCharCode(...start.subarray(0, 128));
  if (marks.startsWith(NPY_MAGIC)) return 'npy';
  if (/^MATLAB \d\.\d MAT-file/.test(marks)) return 'mat';
  const claimed = given ?? extensionOf(name);
  if (claimed === 'npy' || (claimed === 'npz' && !marks.startsWith(ZIP_MAGIC))) {
    const remedy = `it is cut off, or needs saving again with numpy.${claimed === 'npy' ? 'save' : 'savez'}`;
    throw fileError(name, `it does not start as a .${claimed} file does: ${remedy}`);
  }
  if (claimed === 'mat' && !looksLikeText(start)) return 'mat';
  if (SIGMF_EXTENSIONS.includes(claimed)) return sampleType && claimed === 'sigmf-data' ? 'raw' : 'sigmf';
  if (claimed === 'raw' || (!given && sampleTypeOfName(name))) return 'raw';
  if (marks.startsWith(ZIP_MAGIC)) return 'npz';
  const isUntyped = UNTYPED_EXTENSIONS.includes(claimed);
  if (['csv', 'tsv', 'txt', 'text'].includes(claimed) && (looksLikeText(start) || isMostlyAscii(start))) return 'text';
  const isTable = /^[\w\s,;.'+-]+$/.test(marks) && /\d/.test(marks) && /[\s,]/.test(marks) && looksLikeText(start);
  if (sampleType)
    return wordTypeOf(sampleType) &&
      looksLikeText(start) &&
      (isTable || (!isUntyped && isMostlyAscii(start) && start.includes(10)))
      ? 'text'
      : 'raw';
  if (looksLikeText(start) && (!isUntyped || isMostlyAscii(start))) return 'text';
  if (isUntyped) return 'raw';
  throw fileError(
    name,
    say`it is binary, and not .npy, .npz or .mat: give its {sampleType}, for little-endian float32 {format raw}, or for bits {format bytes} or packed`,
  );
}

async function openRawFile(source: ByteSource, options: MatrixOptions): Promise<Matrix & { isTypeAssumed?: boolean }> {
  const mayBeCut = options.count !== undefined;
  const stated = options.sampleType ?? sampleTypeOfName(source.name);
  if (stated) return openRaw(source, rawTypeOf(stated), mayBeCut);
  if (options.content === 'bits') return openRaw(source, rawTypeOf(await typeOfBits(source)), mayBeCut);
  const counted = await openCountedRaw(source);
  if (counted) return counted;
  const complex = options.complex === 'expected';
  if (options.format !== 'raw' || source.size >= LEAST_DOUBTED_BYTES) await checkLooksLikeFloat32(source, complex);
  return { ...openRaw(source, rawTypeOf(complex ? 'cf32' : 'f32'), mayBeCut), isTypeAssumed: true };
}

/** Undefined unless a flag, the file's name or a leading `0x` says that its bits are packed. */
async function openBits(source: ByteSource, options: MatrixOptions): Promise<Matrix | undefined> {
  const { content } = options;
  const isMarkedHex = async (): Promise<boolean> =>
    extensionOf(source.name) === 'hex' || /^\s*0x[\da-f]{2}/i.test(String.fromCharCode(...(await source.read(0, 16))));
  const given = options.format ?? (content === 'bits' && (await isMarkedHex()) ? 'hex' : undefined);
  const format = BIT_FORMATS.find((name) => name === given);
  if (!format) return undefined;
  if (content !== 'bits')
    throw fileError(
      source.name,
      say`the format ${format} holds bits: give {input bits}, or for samples their {sampleType}`,
    );
  if (format === 'hex') return openHex(source, options);
  // The bytes may stand in an array or a table, as after numpy.packbits.
  const start = String.fromCharCode(...(await source.read(0, 16)));
  const isArray =
    [NPY_MAGIC, 'MATLAB '].some((mark) => start.startsWith(mark)) ||
    ['npz', 'csv', 'tsv', 'txt'].includes(extensionOf(source.name));
  const inner = {
    ...options,
    content: 'indices',
    format: undefined,
    skip: undefined,
    count: undefined,
    skipBytes: 0,
  } as const;
  if (format === 'bytes') return isArray ? undefined : openRaw(source, rawTypeOf('u8'));
  const bytes = isArray ? await bytesIn(await openMatrix(source, inner, () => undefined), source.name) : source;
  return openPacked(bytes, format === 'packed-lsb', options);
}

async function openContainer(
  format: Container,
  source: ByteSource,
  options: MatrixOptions,
  check: ValueCheck,
): Promise<Matrix> {
  const { name } = source;
  const { sampleType, column, columnSetting } = options;
  const words = wordTypeOf(sampleType);
  if (sampleType && format !== 'raw' && (!words || format === 'sigmf'))
    throw fileError(
      name,
      say`{sampleType ${sampleType}} is for raw files, and this is ${format === 'text' ? 'text' : `.${format}`}: drop it`,
    );
  const open = {
    ...{ raw: openRawFile, sigmf: openSigmf, npy: openNpy, npz: openNpz, mat: openMat },
    text: () => openText(source, { ...options, words }, words ? (value) => wordProblem(value, words) : check),
  }[format];
  const stored = await open(source, options);
  const isPicked = format === 'text' || column === undefined || column === 'all';
  const matrix = isPicked ? stored : pickColumns(stored, name, column, columnSetting);
  // The columns of text have been chosen already, where their names and cells were known.
  const ways = format !== 'text' ? (['columns', 'rows'] as const) : matrix.names ? [] : (['rows'] as const);
  const mayHaveAxes = options.content !== 'indices' && column === undefined;
  const data = mayHaveAxes ? await withoutAxes(matrix, [...ways], name, options) : matrix;
  const isNative = format === 'raw' && [8, 16, 32].includes(words?.bits ?? 0);
  return words && !isNative ? asWords(data, name, words) : data;
}

/** Text is checked as it is opened, because only then are line numbers known. */
export async function openMatrix(file: ByteSource, options: MatrixOptions, check: ValueCheck): Promise<OpenedMatrix> {
  const { name } = file;
  const { skipBytes = 0, width = 1 } = options;
  if (skipBytes > 0 && skipBytes >= file.size)
    throw fileError(name, say`it has only ${file.size} bytes: lower {skipBytes}`);
  const source = skipBytes > 0 ? { ...file, ...sliceOf(file, skipBytes, file.size - skipBytes) } : file;
  const bits = await openBits(source, options);
  const format = bits ? 'raw' : await detectFormat(source, options.format, options.sampleType);
  const isWhole = !isPart(options);
  const matrix = bits ?? (await openContainer(format, source, options, isWhole ? check : () => undefined));
  return withNotes(matrix.notes, () => {
    if (matrix.complex && !options.complex)
      throw fileError(name, 'it holds complex numbers, and real ones are needed here: save real ones');
    const parts = options.complex === 'expected' && !matrix.complex ? 2 : 1;
    const part = isWhole ? matrix : { ...matrix, ...partOf(matrix, name, options, width, parts) };
    return { ...part, format, isChecked: format === 'text' && isWhole && !options.sampleType };
  });
}
