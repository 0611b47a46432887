import { InputError } from '../options/errors.js';
import type { Content } from './arrays.js';
import { extensionOf, fileError } from './byte-source.js';
import { bytesOf, matHeader } from './mat.js';
import { npyHeader } from './numpy.js';
import { packFrames } from './packed.js';
import { sampleTypeOfName, UNTYPED_EXTENSIONS } from './raw.js';
import { BIT_FORMATS } from './settings.js';

export const OUTPUT_FORMATS = ['csv', 'tsv', 'text', 'npy', 'raw', 'mat', 'aff3ct', ...BIT_FORMATS] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

const DELIMITERS = { csv: ',', tsv: '\t', text: ' ', aff3ct: ' ' };

/** The format that a file's name asks for. Any other name gets CSV. */
export function formatOfName(name: string, content: Content = 'reals'): OutputFormat {
  const extension = extensionOf(name);
  const type = sampleTypeOfName(name);
  if (extension === 'src') return 'aff3ct';
  if (content === 'bits' && (type === 'u8' || extension === 'hex')) return type ? 'bytes' : 'hex';
  const raw = content === 'complex' ? 'cf32' : 'f32';
  if ((type ?? raw) !== raw || ['npz', 'xlsx', 'sigmf', 'sigmf-meta'].includes(extension)) {
    const cause = `${{ bits: 'bits', reals: 'real values', complex: 'complex values' }[content]} cannot be written as .${extension}`;
    throw fileError(name, `${cause}: use .csv, .tsv, .txt, .npy, .mat, .${raw} or .sigmf-data`);
  }
  if (type || [...UNTYPED_EXTENSIONS, 'sigmf-data'].includes(extension)) return 'raw';
  return extension === 'txt'
    ? 'text'
    : ((['tsv', 'npy', 'mat'] as const).find((format) => format === extension) ?? 'csv');
}

/** A short decimal that reads back as the same float32. */
export function formatFloat(value: number): string {
  for (let digits = 7; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(Number(value.toPrecision(9)));
}

/** What comes before the first frame. `width` counts a complex value once. */
export function framesHeader(format: OutputFormat, content: Content, frames: number, width: number): Uint8Array {
  if (content !== 'bits' && BIT_FORMATS.some((name) => name === format))
    throw new InputError(`the format ${format} holds only bits: write these values in another`, 'outputFormat');
  if (format === 'aff3ct') return new TextEncoder().encode(`${frames}\n${content === 'complex' ? 2 * width : width}\n`);
  if (format === 'mat') return matHeader(content, frames, width);
  const type = ({ bits: '|u1', reals: '<f4', complex: '<c8' } as const)[content];
  return format === 'npy' ? npyHeader(type, frames, width) : new Uint8Array();
}

/** Whole frames as bytes: one a line in text, and float32 in a raw file, bits too. */
export function formatFrames(
  format: OutputFormat,
  values: Uint8Array | Float32Array,
  width: number,
  complex = false,
): Uint8Array {
  if (format === 'npy' || format === 'mat') return bytesOf(values);
  if (format === 'raw') return bytesOf(new Float32Array(values));
  if (format === 'bytes') return Uint8Array.from(values);
  if (format === 'packed' || format === 'packed-lsb')
    return packFrames(Uint8Array.from(values), width, format === 'packed-lsb');
  if (format === 'hex') {
    const stride = Math.ceil(width / 8);
    const digits = (byte: number, i: number): string =>
      byte.toString(16).padStart(2, '0') + ((i + 1) % stride ? '' : '\n');
    return new TextEncoder().encode(Array.from(packFrames(Uint8Array.from(values), width), digits).join(''));
  }
  if (format === 'aff3ct' && complex) return formatFrames(format, values, 2 * width);
  const delimiter = DELIMITERS[format];
  if (values instanceof Uint8Array) {
    const bytes = new Uint8Array(2 * values.length).fill(delimiter.charCodeAt(0));
    for (let i = 0; i < values.length; i++) bytes[2 * i] = '0'.charCodeAt(0) + values[i];
    for (let end = 2 * width - 1; end < bytes.length; end += 2 * width) bytes[end] = '\n'.charCodeAt(0);
    return bytes;
  }
  // MATLAB, Octave and NumPy all read 1+2j.
  const pair = (at: number): string =>
    `${formatFloat(values[at])}${values[at + 1] < 0 ? '' : '+'}${formatFloat(values[at + 1])}j`;
  let text = '';
  for (let at = 0; at < values.length; at += complex ? 2 * width : width) {
    const cells = Array.from({ length: width }, (_, i) => (complex ? pair(at + 2 * i) : formatFloat(values[at + i])));
    text += `${cells.join(delimiter)}\n`;
  }
  return new TextEncoder().encode(text);
}
