import { joinNotes, say } from '../options/errors.js';
import { distinct } from '../options/values.js';
import { chunksOf, fileError, quoted, sourceOfBytes, type ByteSource } from './byte-source.js';
import { MAX_DOCUMENT_BYTES, readDocument, splitLines } from './lines.js';
import type { ArrayChoice, Matrix } from './matrix.js';
import { isPart, type PartOptions } from './parts.js';
import { printedTable } from './printed-arrays.js';

// Bits packed in bytes, or in hexadecimal digits.

export const PADDINGS = ['end', 'start', 'none'] as const;
export type Padding = (typeof PADDINGS)[number];

export interface PackingOptions extends PartOptions {
  /** The bits in a frame. */
  width?: number;
  /** Where zeros fill each frame up to whole bytes or digits. With `none`, only the last frame is followed by any. */
  padding?: Padding;
}

/** So many zeros in the places of padding are no accident. */
const PROVING_ZEROS = 16;

/** Packed units, and the bits of each in the order of time. */
interface Packing {
  source: ByteSource;
  shifts: number[];
}

async function* bitsOf(
  { source, shifts }: Packing,
  isWanted: (position: number) => boolean,
): AsyncGenerator<Float32Array> {
  let position = 0;
  for await (const units of chunksOf(source, 0, source.size, 2 ** 15)) {
    const bits = new Float32Array(units.length * shifts.length);
    let length = 0;
    for (const unit of units)
      for (const shift of shifts) if (isWanted(position++)) bits[length++] = (unit >> shift) & 1;
    yield bits.subarray(0, length);
  }
}

interface Framing {
  padding: Padding;
  frames: number;
  /** Whether the bit at this position belongs to a frame. */
  isData(position: number): boolean;
}

/** The ways in which so many bits could be whole frames. `strides` are the lengths that a padded frame may have. */
function framings(total: number, width: number, strides: number[]): Framing[] {
  const padded = strides
    .filter((stride) => stride > width && total % stride === 0)
    .flatMap((stride): Framing[] => [
      { padding: 'end', frames: total / stride, isData: (at) => at % stride < width },
      { padding: 'start', frames: total / stride, isData: (at) => at % stride >= stride - width },
    ]);
  const frames = Math.floor(total / width);
  const isNew = frames > 1 || padded.length === 0;
  const stream: Framing = { padding: 'none', frames, isData: (at) => at < frames * width };
  return frames > 0 && total % width < 8 && isNew ? [...padded, stream] : padded;
}

async function unpack(packing: Packing, strides: number[], options: PackingOptions, mayLead: boolean): Promise<Matrix> {
  const { name, size } = packing.source;
  const { width = 1, padding } = options;
  const total = size * packing.shifts.length;
  const matrixOf = (rows: number, isData: Framing['isData']): Matrix => ({
    ...{ rows, columns: 1, columnMajor: false, notes: [] },
    values: () => bitsOf(packing, isData),
  });
  if (isPart(options) && (padding ?? 'none') === 'none' && (padding || strides.includes(width)))
    return matrixOf(total, () => true);
  const fitting: Framing[] = [];
  for (const framing of framings(total, width, strides)) {
    const isSingle = framing.frames === 1 && framing.padding === 'end' && padding === 'none';
    if (padding ? framing.padding !== padding && !isSingle : framing.padding === 'start' && !mayLead) continue;
    let isBlank = true;
    for await (const bits of bitsOf(packing, (at) => !framing.isData(at))) isBlank &&= !bits.includes(1);
    if (isBlank || padding) fitting.push(framing);
  }
  if (fitting.length === 0)
    throw fileError(
      name,
      say`its ${total} bits are no whole frames of ${width}, filled up with zeros: check the code and {format}, or give {padding}`,
    );
  const proved = fitting.filter(({ frames, padding }) => padding !== 'none' && total - frames * width >= PROVING_ZEROS);
  const left = proved.length > 0 ? proved : fitting;
  if (left.length > 1) {
    const ways = distinct(left.map(({ padding }) => padding)).map((padding) => say`{padding ${padding}}`);
    throw fileError(
      name,
      say`its bits make frames of ${width} in more than one way: say where zeros fill a frame, with ${joinNotes(ways, ' or ')}`,
    );
  }
  return matrixOf(left[0].frames * width, left[0].isData);
}

const roundedUp = (bits: number, unit: number): number => unit * Math.ceil(bits / unit);

/** The bytes in an array or a table, in the order in which they are stored. */
export async function bytesIn(matrix: Matrix, name: string): Promise<ByteSource> {
  const { rows, columns } = matrix;
  if (rows * columns > MAX_DOCUMENT_BYTES)
    throw fileError(name, 'it holds over 64 Mi packed bytes: save them as a raw file');
  const bytes = new Uint8Array(rows * columns);
  let filled = 0;
  for await (const values of matrix.values()) {
    const bad = values.find((value: number) => value !== (value & 255));
    if (bad !== undefined) throw fileError(name, say`${bad} is no byte: use 0 to 255, or drop {format}`);
    bytes.set(values, filled);
    filled += values.length;
  }
  return sourceOfBytes(bytes, name);
}

export function openPacked(source: ByteSource, isLowestFirst: boolean, options: PackingOptions): Promise<Matrix> {
  const shifts = Array.from({ length: 8 }, (_, i) => (isLowestFirst ? i : 7 - i));
  return unpack({ source, shifts }, [roundedUp(options.width ?? 1, 8)], options, false);
}

/** Hexadecimal digits, the highest bit first. Spaces, commas and `0x` mean nothing. */
export async function openHex(source: ByteSource, options: PackingOptions & ArrayChoice): Promise<Matrix> {
  const printed = await printedTable(source, options);
  const lines = splitLines(await readDocument(printed?.table ?? source)).flatMap((line, i) => {
    const words = line.replace(/(#|%|\/\/).*/, '').match(/[^\s,;:"]+/g) ?? [];
    const bad = words.find((word) => !/^(0x)?[\da-f_]+$/i.test(word));
    if (bad) throw fileError(source.name, `line ${i + 1}: ${quoted(bad)} is not hexadecimal: correct it`);
    const digits = words.map((word) => word.replace(/^0x|_/gi, ''));
    const isShort = (word: string, at: number): boolean =>
      word.length < digits[0].length && (at < digits.length - 1 || word.length % 2 === 1);
    if (digits.some((word, at) => word.length > digits[0].length || isShort(word, at)))
      throw fileError(source.name, `line ${i + 1}: its words differ in length: write their leading zeros too`);
    return digits.join('') || [];
  });
  const { width = 1 } = options;
  const units = [roundedUp(width, 4), roundedUp(width, 8), roundedUp(width, 32)];
  const ofLines = units.find((stride) => lines.every((line) => 4 * line.length === stride));
  const digits = sourceOfBytes(
    Uint8Array.from(lines.join(''), (digit) => parseInt(digit, 16)),
    source.name,
  );
  const strides = ofLines ? [ofLines] : [units[1]];
  return unpack({ source: digits, shifts: [3, 2, 1, 0] }, strides, options, true);
}

/** Each frame in whole bytes, with zeros at its end. */
export function packFrames(bits: Uint8Array, width: number, isLowestFirst = false): Uint8Array {
  const stride = Math.ceil(width / 8);
  const bytes = new Uint8Array((bits.length / width) * stride);
  bits.forEach((bit, i) => {
    const place = i % width;
    bytes[Math.floor(i / width) * stride + (place >> 3)] |= bit << (isLowestFirst ? place & 7 : 7 - (place & 7));
  });
  return bytes;
}
