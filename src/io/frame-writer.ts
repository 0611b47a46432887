import { InputError } from '../errors.js';
import { npyHeader } from './npy.js';
import { extensionOf, MAYBE_RAW_EXTENSIONS, RAW_EXTENSIONS } from './open-matrix.js';

export const OUTPUT_FORMATS = ['csv', 'tsv', 'text', 'npy', 'raw'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

const DELIMITERS = { csv: ',', tsv: '\t', text: ' ' };

/** The format that a file's name asks for. Any other name gets CSV. */
export function formatOfName(name: string): OutputFormat {
  const extension = extensionOf(name);
  if (['mat', 'npz', 'xlsx'].includes(extension))
    throw new InputError(`${name}: .${extension} files cannot be written: use .csv, .tsv, .txt, .npy or .f32`);
  if ([...RAW_EXTENSIONS, ...MAYBE_RAW_EXTENSIONS].includes(extension)) return 'raw';
  return extension === 'txt' ? 'text' : extension === 'tsv' || extension === 'npy' ? extension : 'csv';
}

/** A short decimal that reads back as the same float32. */
export function formatFloat(value: number): string {
  for (let digits = 7; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(Number(value.toPrecision(9)));
}

/** What comes before the first frame. */
export function framesHeader(
  format: OutputFormat,
  content: 'bits' | 'reals',
  frames: number,
  width: number,
): Uint8Array {
  return format === 'npy' ? npyHeader(content === 'bits' ? '|u1' : '<f4', frames, width) : new Uint8Array();
}

/** Whole frames as bytes: one a line in text, and float32 in a raw file, bits too. */
export function formatFrames(format: OutputFormat, values: Uint8Array | Float32Array, width: number): Uint8Array {
  if (format === 'npy' || format === 'raw') {
    const stored = format === 'raw' ? new Float32Array(values) : values;
    return new Uint8Array(stored.buffer, stored.byteOffset, stored.byteLength);
  }
  const delimiter = DELIMITERS[format];
  if (values instanceof Uint8Array) {
    const bytes = new Uint8Array(2 * values.length).fill(delimiter.charCodeAt(0));
    for (let i = 0; i < values.length; i++) bytes[2 * i] = '0'.charCodeAt(0) + values[i];
    for (let end = 2 * width - 1; end < bytes.length; end += 2 * width) bytes[end] = '\n'.charCodeAt(0);
    return bytes;
  }
  let text = '';
  for (let at = 0; at < values.length; at += width)
    text += `${Array.from(values.subarray(at, at + width), formatFloat).join(delimiter)}\n`;
  return new TextEncoder().encode(text);
}
