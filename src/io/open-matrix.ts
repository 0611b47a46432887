import { fileError, type ByteSource } from './byte-source.js';
import { textEncoding } from './lines.js';
import { openMat } from './mat.js';
import { openRaw, type Matrix, type ValueCheck } from './matrix.js';
import { NPY_MAGIC, openNpy } from './npy.js';
import type { TextOptions } from './text-dialect.js';
import { openText } from './text-table.js';

export const INPUT_FORMATS = ['csv', 'tsv', 'text', 'npy', 'raw', 'mat'] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];

export interface MatrixOptions extends TextOptions {
  /** Needed only for raw float32 under a name that does not say so. */
  format?: InputFormat;
  /** Which array of a .mat file. */
  variable?: string;
}

export function extensionOf(name: string): string {
  return /\.([^./\\]+)$/.exec(name)?.[1].toLowerCase() ?? '';
}

export const RAW_EXTENSIONS = ['f32', 'float32', 'raw'];
/** Raw if their content is binary. */
export const MAYBE_RAW_EXTENSIONS = ['bin', 'dat'];
const COMPLEX_EXTENSIONS = ['cfile', 'cf32', 'fc32', 'c64'];

function looksLikeText(start: Uint8Array): boolean {
  // eslint-disable-next-line no-control-regex -- control characters are what it looks for
  return !/[\x00-\x08\x0e-\x19\x1b-\x1f]/.test(new TextDecoder(textEncoding(start)).decode(start));
}

/** A file's own marks decide first, then the flag, then its name. Unmarked binary data is never guessed at. */
export async function detectFormat(source: ByteSource, given?: InputFormat): Promise<'text' | 'npy' | 'raw' | 'mat'> {
  const { name } = source;
  if (source.size === 0) throw fileError(name, 'it is empty: give a file with at least one frame');
  const start = await source.read(0, 1024);
  const marks = String.fromCharCode(...start.subarray(0, 128));
  const extension = extensionOf(name);
  if (marks.startsWith(NPY_MAGIC)) return 'npy';
  if (/^MATLAB \d\.\d MAT-file/.test(marks)) return 'mat';
  const claimed = given ?? extension;
  if (claimed === 'npy')
    throw fileError(
      name,
      'it does not start as a .npy file does: it is cut off, or needs saving again with numpy.save',
    );
  if (claimed === 'mat' && !looksLikeText(start)) return 'mat';
  if (RAW_EXTENSIONS.includes(claimed)) return 'raw';
  if (COMPLEX_EXTENSIONS.includes(claimed))
    throw fileError(name, 'its name says complex samples: save the real part as float32');
  if (looksLikeText(start)) return 'text';
  if (MAYBE_RAW_EXTENSIONS.includes(claimed)) return 'raw';
  if (marks.startsWith('PK\x03\x04'))
    throw fileError(name, 'it is a zip archive, such as .npz or .xlsx: save the array as .npy or CSV');
  throw fileError(
    name,
    'it is binary, and not .npy or .mat: if it is little-endian float32, name it .f32 or pass --input-format raw',
  );
}

/** Text is checked as it is opened, because only then are line numbers known. */
export async function openMatrix(
  source: ByteSource,
  options: MatrixOptions,
  check: ValueCheck,
): Promise<Matrix & { format: string }> {
  const format = await detectFormat(source, options.format);
  if (format === 'text') return { format, ...(await openText(source, options, check)) };
  if (format === 'raw') return { format, ...openRaw(source) };
  return { format, ...(await (format === 'npy' ? openNpy(source) : openMat(source, options.variable))) };
}
