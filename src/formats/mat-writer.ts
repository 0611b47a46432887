import { InputError } from '../options/errors.js';
import type { Content } from './content.js';

// A level 5 .mat file with one array, `frames`. MATLAB stores by columns, so with a frame a column it can be streamed.

const NAME = 'frames';
const MAX_ARRAY_BYTES = 2 ** 31 - 1;
const [INT8, UINT8, INT32, UINT32, SINGLE, MATRIX] = [1, 2, 5, 6, 7, 14];
const [DOUBLE_CLASS, SINGLE_CLASS, COMPLEX_FLAG] = [6, 7, 0x800];

const padded = (bytes: number): number => 8 * Math.ceil(bytes / 8);
const words = (...values: number[]): number[] => [...new Uint8Array(Uint32Array.from(values).buffer)];
const text = (characters: string): number[] => [...new TextEncoder().encode(characters)];

/** All up to the first value. Bits are doubles to MATLAB, stored as bytes. */
export function matHeader(content: Content, frames: number, width: number): Uint8Array {
  const partBytes = frames * width * (content === 'bits' ? 1 : 4);
  const flags = content === 'bits' ? DOUBLE_CLASS : SINGLE_CLASS | (content === 'complex' ? COMPLEX_FLAG : 0);
  const head = [
    ...words(UINT32, 8, flags, 0, INT32, 8, width, frames, INT8, NAME.length),
    ...text(NAME.padEnd(padded(NAME.length), '\0')),
  ];
  const bytes = head.length + (content === 'complex' ? 2 : 1) * (8 + padded(partBytes));
  if (bytes > MAX_ARRAY_BYTES)
    throw new InputError(`a .mat array holds at most 2 GiB, and these frames take ${bytes} bytes: write .npy`);
  return Uint8Array.from([
    ...text('MATLAB 5.0 MAT-file, written by w2scan'.padEnd(116)),
    ...words(0, 0),
    ...text('\0\x01IM'),
    ...words(MATRIX, bytes),
    ...head,
    ...words(content === 'bits' ? UINT8 : SINGLE, partBytes),
  ]);
}

/** Turns batches of `count` entries in all into the rest of the file. Imaginary parts wait in memory for the end. */
export function matBody(content: Content, count: number): (values: Uint8Array | Float32Array) => Uint8Array[] {
  const bytesOf = (values: Uint8Array | Float32Array): Uint8Array =>
    new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const partBytes = count * (content === 'bits' ? 1 : 4);
  const padding = new Uint8Array(padded(partBytes) - partBytes);
  const imaginary: Uint8Array[] = [];
  let written = 0;
  return (values) => {
    const part = (parity: number): Uint8Array => bytesOf(values.filter((_, i) => i % 2 === parity));
    const real = content === 'complex' ? part(0) : bytesOf(values);
    if (content === 'complex') imaginary.push(part(1));
    written += real.length;
    if (written < partBytes) return [real];
    return [
      real,
      padding,
      ...(content === 'complex' ? [Uint8Array.from(words(SINGLE, partBytes)), ...imaginary, padding] : []),
    ];
  };
}
