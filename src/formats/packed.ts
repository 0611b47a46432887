import { roundUp } from '../engine/plan/regions.js';
import { InputError, joinNotes, say } from '../options/errors.js';
import { type ByteSource, chunksOf, quoted, readDocument, reusable, sourceOfBytes, splitLines } from './byte-source.js';
import { isPart, mapChunks, type Matrix, type Reading, type Run, sieve, type Values } from './matrix.js';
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
  /** Of every `period` bits, these belong to frames and these do not. */
  period: number;
  data: Run;
  zeros: Run;
}

/** @param stride The length of a padded frame. */
function framings(total: number, width: number, stride: number): Framing[] {
  const frames = Math.floor(total / width);
  const stream: Framing = {
    padding: 'none',
    frames,
    period: total,
    data: [0, frames * width],
    zeros: [frames * width, total],
  };
  const streams = frames > 0 && total % width < 8 ? [stream] : [];
  if (stride === width || total % stride !== 0) return streams;
  const end: Framing = {
    padding: 'end',
    frames: total / stride,
    period: stride,
    data: [0, width],
    zeros: [width, stride],
  };
  // One frame with zeros at its end is a stream too.
  return [
    end,
    { ...end, padding: 'start', data: [stride - width, stride], zeros: [0, stride - width] },
    ...(frames > 1 ? streams : []),
  ];
}

/** @param shifts The bits of each byte of the source, in the order of time: 8, or the 4 of a hexadecimal digit. */
async function unpack(source: ByteSource, shifts: number[], stride: number, reading: Reading): Promise<Matrix> {
  const { width = 1, padding } = reading;
  const total = source.size * shifts.length;
  function bitsIn(run: Run, period: number): AsyncGenerator<Values> {
    const [room, keep] = [reusable(Float32Array), sieve([run], period)];
    return mapChunks(chunksOf(source, 2 ** 15), (units) => {
      const bits = room(units.length * shifts.length);
      for (let i = 0, at = 0; i < units.length; i++)
        for (let bit = 0; bit < shifts.length; bit++) bits[at++] = (units[i] >> shifts[bit]) & 1;
      return keep(bits);
    });
  }
  async function areZeros({ zeros, period }: Framing): Promise<boolean> {
    for await (const bits of zeros[0] < zeros[1] ? bitsIn(zeros, period) : []) if (bits.includes(1)) return false;
    return true;
  }
  if (isPart(reading) && (padding ? padding === 'none' : stride === width))
    return { rows: total, columns: 1, values: () => bitsIn([0, total], total) };
  const fitting: Framing[] = [];
  for (const framing of framings(total, width, stride)) {
    const isSaid =
      framing.padding === padding || (framing.frames === 1 && framing.padding === 'end' && padding === 'none');
    // Zeros lead only where frames are written as numbers.
    const mayBeBlank = !padding && (framing.padding !== 'start' || shifts.length === 4);
    if (isSaid || (mayBeBlank && (await areZeros(framing)))) fitting.push(framing);
  }
  const proved = fitting.filter(({ frames, padding }) => padding !== 'none' && total - frames * width >= PROVING_ZEROS);
  const left = proved.length > 0 ? proved : fitting;
  if (left.length === 1)
    return { rows: left[0].frames * width, columns: 1, values: () => bitsIn(left[0].data, left[0].period) };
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
  const digits = new TextEncoder().encode(lines.join(''));
  // In ASCII, digits end in their value. Letters have bit 6 set, and end in 9 less.
  for (let i = 0; i < digits.length; i++) digits[i] = (digits[i] & 15) + 9 * (digits[i] >> 6);
  return unpack(sourceOfBytes(digits, source.name), [3, 2, 1, 0], stride, reading);
}

/** Each frame in whole bytes, with zeros at its end. */
export function packFrames(bits: ArrayLike<number>, width: number, isLowestFirst = false): Uint8Array {
  const stride = Math.ceil(width / 8);
  const bytes = new Uint8Array((bits.length / width) * stride);
  const turn = isLowestFirst ? 0 : 7;
  for (let first = 0, at = 0; first < bits.length; first += width) {
    for (let place = 0; place < width; at++) {
      let byte = 0;
      for (let bit = 0; bit < 8 && place < width; bit++) byte |= bits[first + place++] << (bit ^ turn);
      bytes[at] = byte;
    }
  }
  return bytes;
}
