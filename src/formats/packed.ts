import { roundUp } from '../engine/plan/regions.js';
import { InputError, joinNotes, say } from '../options/errors.js';
import { type ByteSource, chunksOf, quoted, readDocument, sourceOfBytes, splitLines } from './byte-source.js';
import { isPart, type Matrix, type Reading } from './matrix.js';
import { PADDINGS } from './settings.js';
import { printedTable } from './text/printed.js';

// Bits packed in bytes, or in hexadecimal digits.

/** So many zeros in the places of padding are no accident. */
const PROVING_ZEROS = 16;

/** One way in which a file's bits could be whole frames. */
interface Framing {
  /** Where zeros fill each frame up to whole bytes or digits. With `none`, only the last frame is followed by any. */
  padding: (typeof PADDINGS)[number];
  frames: number;
  /** Whether the bit at this position belongs to a frame. */
  isData(position: number): boolean;
}

/** @param stride The length of a padded frame. */
function framings(total: number, width: number, stride: number): Framing[] {
  const frames = Math.floor(total / width);
  const stream: Framing = { padding: 'none', frames, isData: (at) => at < frames * width };
  const streams = frames > 0 && total % width < 8 ? [stream] : [];
  if (stride === width || total % stride !== 0) return streams;
  const end: Framing = { padding: 'end', frames: total / stride, isData: (at) => at % stride < width };
  // One frame with zeros at its end is a stream too.
  return [
    end,
    { ...end, padding: 'start', isData: (at) => at % stride >= stride - width },
    ...(frames > 1 ? streams : []),
  ];
}

/** @param shifts The bits of each byte of the source, in the order of time: 8, or the 4 of a hexadecimal digit. */
async function unpack(source: ByteSource, shifts: number[], stride: number, reading: Reading): Promise<Matrix> {
  const { width = 1, padding } = reading;
  const total = source.size * shifts.length;
  async function* bitsAt(isWanted: Framing['isData']): AsyncGenerator<Float32Array> {
    let position = 0;
    for await (const units of chunksOf(source, 2 ** 15)) {
      const bits = new Float32Array(units.length * shifts.length);
      let length = 0;
      for (const unit of units)
        for (const shift of shifts) if (isWanted(position++)) bits[length++] = (unit >> shift) & 1;
      yield bits.subarray(0, length);
    }
  }
  if (isPart(reading) && (padding ? padding === 'none' : stride === width))
    return { rows: total, columns: 1, values: () => bitsAt(() => true) };
  const fitting: Framing[] = [];
  for (const framing of framings(total, width, stride)) {
    const isSaid =
      framing.padding === padding || (framing.frames === 1 && framing.padding === 'end' && padding === 'none');
    // Zeros lead only where frames are written as numbers.
    let isBlank = !padding && (framing.padding !== 'start' || shifts.length === 4);
    if (isBlank) for await (const bits of bitsAt((at) => !framing.isData(at))) isBlank &&= !bits.includes(1);
    if (isBlank || isSaid) fitting.push(framing);
  }
  const proved = fitting.filter(({ frames, padding }) => padding !== 'none' && total - frames * width >= PROVING_ZEROS);
  const left = proved.length > 0 ? proved : fitting;
  if (left.length === 1) return { rows: left[0].frames * width, columns: 1, values: () => bitsAt(left[0].isData) };
  const ways = joinNotes(
    left.map(({ padding }) => say`{padding ${padding}}`),
    ' or ',
  );
  throw new InputError(
    left.length > 1
      ? say`its bits make frames of ${width} in more than one way: say where zeros fill a frame, with ${ways}`
      : say`its ${total} bits are no whole frames of ${width}, filled up with zeros: check the code and {format}, or give {padding}`,
  );
}

const roundedUp = ({ width = 1 }: Reading, unit: number): number => roundUp(width, unit);

export function openPacked(source: ByteSource, reading: Reading): Promise<Matrix> {
  const shifts = Array.from({ length: 8 }, (_, i) => (reading.format === 'packed-lsb' ? i : 7 - i));
  return unpack(source, shifts, roundedUp(reading, 8), reading);
}

/** Hexadecimal digits, the highest bit first. Spaces, commas and `0x` mean nothing. */
export async function openHex(source: ByteSource, reading: Reading): Promise<Matrix> {
  const lines = splitLines(await readDocument((await printedTable(source, reading)) ?? source)).flatMap((line, i) => {
    const words = line.replace(/(#|%|\/\/).*/, '').match(/[^\s,;:"]+/g) ?? [];
    const bad = words.find((word) => !/^(0x)?[\da-f_]+$/i.test(word));
    if (bad) throw new InputError(`line ${i + 1}: ${quoted(bad)} is not hexadecimal: correct it`);
    const digits = words.map((word) => word.replace(/^0x|_/gi, ''));
    // The last word may have fewer bytes.
    const isWhole = ({ length }: string, at: number): boolean =>
      length === digits[0].length || (length < digits[0].length && at === digits.length - 1 && length % 2 === 0);
    if (digits.every(isWhole)) return digits.join('') || [];
    throw new InputError(`line ${i + 1}: its words differ in length: write their leading zeros too`);
  });
  const strides = [4, 8, 32].map((unit) => roundedUp(reading, unit));
  const stride = strides.find((bits) => lines.every((line) => 4 * line.length === bits)) ?? strides[1];
  const digits = Uint8Array.from(lines.join(''), (digit) => parseInt(digit, 16));
  return unpack(sourceOfBytes(digits, source.name), [3, 2, 1, 0], stride, reading);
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
