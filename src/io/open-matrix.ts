import { pickColumns, withoutAxes } from './axes.js';
import { extensionOf, fileError, type ByteSource } from './byte-source.js';
import { textEncoding } from './lines.js';
import { openMat } from './mat.js';
import type { ArrayChoice, Matrix, ValueCheck } from './matrix.js';
import { NPY_MAGIC, openNpy } from './npy.js';
import { openNpz, ZIP_MAGIC } from './npz.js';
import {
  checkLooksLikeFloat32,
  openRaw,
  rawTypeOf,
  sampleTypeOfName,
  UNTYPED_EXTENSIONS,
  type SampleType,
} from './raw.js';
import { openSigmf, SIGMF_EXTENSIONS } from './sigmf.js';
import type { TextOptions } from './text-dialect.js';
import { openText } from './text-table.js';

export { extensionOf };

export const INPUT_FORMATS = ['csv', 'tsv', 'text', 'npy', 'npz', 'raw', 'mat'] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];
type Container = 'text' | 'npy' | 'npz' | 'raw' | 'mat' | 'sigmf';

export interface MatrixOptions extends TextOptions, ArrayChoice {
  /** Needed only for raw float32 under a name that does not say so. */
  format?: InputFormat;
  /** The type of a raw file's samples, where its name does not give it. */
  sampleType?: SampleType;
  /** Complex numbers are refused by default. Where they are `expected`, a raw file of no stated type holds them. */
  complex?: 'allowed' | 'expected';
}

export interface OpenedMatrix extends Matrix {
  format: Container;
  /** Whether nothing said that this raw file is float32. */
  isTypeAssumed?: boolean;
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
  if (sampleType) return 'raw';
  if (looksLikeText(start) && (!isUntyped || isMostlyAscii(start))) return 'text';
  if (isUntyped) return 'raw';
  throw fileError(
    name,
    'it is binary, and not .npy, .npz or .mat: give its --sample-type, or for little-endian float32 --input-format raw',
  );
}

async function openRawFile(source: ByteSource, options: MatrixOptions): Promise<Matrix & { isTypeAssumed?: boolean }> {
  const stated = options.sampleType ?? sampleTypeOfName(source.name);
  if (stated) return openRaw(source, rawTypeOf(stated));
  const complex = options.complex === 'expected';
  if (options.format !== 'raw' || source.size >= LEAST_DOUBTED_BYTES) await checkLooksLikeFloat32(source, complex);
  return { ...openRaw(source, rawTypeOf(complex ? 'cf32' : 'f32')), isTypeAssumed: true };
}

async function openContainer(
  format: Container,
  source: ByteSource,
  options: MatrixOptions,
  check: ValueCheck,
): Promise<Matrix> {
  const { name } = source;
  if (options.sampleType && format !== 'raw')
    throw fileError(
      name,
      `--sample-type is for raw files, and this is ${format === 'text' ? 'text' : `.${format}`}: drop that flag`,
    );
  if (format === 'text') return openText(source, options, check);
  const open = { raw: openRawFile, sigmf: openSigmf, npy: openNpy, npz: openNpz, mat: openMat }[format];
  const matrix = await open(source, options);
  return options.column === undefined ? matrix : pickColumns(matrix, name, options.column);
}

/** Text is checked as it is opened, because only then are line numbers known. */
export async function openMatrix(source: ByteSource, options: MatrixOptions, check: ValueCheck): Promise<OpenedMatrix> {
  const format = await detectFormat(source, options.format, options.sampleType);
  const matrix = await openContainer(format, source, options, check);
  if (matrix.complex && !options.complex)
    throw fileError(source.name, 'it holds complex numbers, and real ones are needed here: save real ones');
  const mayHaveAxes = options.content !== 'indices' && options.column === undefined;
  return { ...(mayHaveAxes ? await withoutAxes(matrix, options.width) : matrix), format };
}
