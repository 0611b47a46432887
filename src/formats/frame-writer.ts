import { InputError } from '../options/errors.js';
import type { Content } from './arrays.js';
import { extensionOf, fileError, reusable } from './byte-source.js';
import { bytesOf, matHeader } from './mat.js';
import { npyHeader } from './numpy.js';
import { packFrames } from './packed.js';
import { sampleTypeOfName, UNTYPED_EXTENSIONS } from './raw.js';
import { BIT_FORMATS } from './settings.js';
import { TextWriter } from './text/text-writer.js';

export const OUTPUT_FORMATS = ['csv', 'tsv', 'text', 'npy', 'raw', 'mat', 'aff3ct', ...BIT_FORMATS] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

const DELIMITERS = { csv: ',', tsv: '\t', text: ' ', aff3ct: ' ' };
const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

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

/** What comes before the first frame. `width` counts a complex value once. */
export function framesHeader(format: OutputFormat, content: Content, frames: number, width: number): Uint8Array {
  if (content !== 'bits' && BIT_FORMATS.some((name) => name === format))
    throw new InputError(`the format ${format} holds only bits: write these values in another`, 'outputFormat');
  if (format === 'aff3ct') return new TextEncoder().encode(`${frames}\n${content === 'complex' ? 2 * width : width}\n`);
  if (format === 'mat') return matHeader(content, frames, width);
  const type = ({ bits: '|u1', reals: '<f4', complex: '<c8' } as const)[content];
  return format === 'npy' ? npyHeader(type, frames, width) : new Uint8Array();
}

/** Each bit and its delimiter make 16 bits, and four are made at a time. */
function bitRows(bits: Uint8Array, width: number, delimiter: string, bytes: Uint8Array): Uint8Array {
  const [from, to] = [bits, bytes].map(({ buffer, byteOffset }) => new DataView(buffer, byteOffset));
  const zero = '0'.charCodeAt(0) + 256 * delimiter.charCodeAt(0);
  const [zeros, whole] = [zero + (zero << 16), bits.length - (bits.length % 4)];
  for (let i = 0; i < whole; i += 4) {
    const four = from.getInt32(i, true);
    to.setInt32(2 * i, zeros + (four & 0xff) + ((four & 0xff00) << 8), true);
    to.setInt32(2 * i + 4, zeros + ((four >> 16) & 0xff) + ((four >> 8) & 0xff0000), true);
  }
  for (let i = whole; i < bits.length; i++) to.setUint16(2 * i, zero + bits[i], true);
  for (let end = 2 * width - 1; end < bytes.length; end += 2 * width) bytes[end] = '\n'.charCodeAt(0);
  return bytes;
}

function hexRows(packed: Uint8Array, stride: number, writer: TextWriter): Uint8Array {
  for (let at = 0; at < packed.length; at += stride) {
    for (let i = at; i < at + stride; i++) writer.text(HEX_BYTES[packed[i]]);
    writer.text('\n');
  }
  return writer.take();
}

/** MATLAB, Octave and NumPy all read 1+2j. */
function floatRows(
  values: Float32Array,
  width: number,
  complex: boolean,
  delimiter: string,
  writer: TextWriter,
): Uint8Array {
  for (let at = 0, column = 0; at < values.length;) {
    writer.float(values[at++]);
    if (complex) {
      if (!(values[at] < 0)) writer.text('+');
      writer.float(values[at++]);
      writer.text('j');
    }
    if (++column === width) column = 0;
    writer.text(column > 0 ? delimiter : '\n');
  }
  return writer.take();
}

/** Returns a function that works as `formatFrames` does, but whose bytes last only until its next call. */
export function frameFormatter(
  format: OutputFormat,
  complex: boolean,
): (values: Uint8Array | Float32Array, width: number) => Uint8Array {
  const [floats, bytes, writer] = [reusable(Float32Array), reusable(Uint8Array), new TextWriter()];
  return (values, width) => {
    if (format === 'npy' || format === 'mat') return bytesOf(values);
    if (format === 'raw' || format === 'bytes') {
      const converted = (format === 'raw' ? floats : bytes)(values.length);
      converted.set(values);
      return bytesOf(converted);
    }
    if (format === 'packed' || format === 'packed-lsb') return packFrames(values, width, format === 'packed-lsb');
    if (format === 'hex') return hexRows(packFrames(values, width), Math.ceil(width / 8), writer);
    // AFF3CT has a complex value as two real ones.
    const parts = format === 'aff3ct' && complex ? 2 : 1;
    return values instanceof Uint8Array
      ? bitRows(values, parts * width, DELIMITERS[format], bytes(2 * values.length))
      : floatRows(values, parts * width, complex && parts === 1, DELIMITERS[format], writer);
  };
}

/** Whole frames as bytes: one a line in text, and float32 in a raw file, bits too. */
export function formatFrames(
  format: OutputFormat,
  values: Uint8Array | Float32Array,
  width: number,
  complex = false,
): Uint8Array {
  const bytes = frameFormatter(format, complex)(values, width);
  // Text is collected in a buffer with room to spare.
  return bytes.length < bytes.buffer.byteLength ? bytes.slice() : bytes;
}
