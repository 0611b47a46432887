// Samples with no header, as radios and GNU Radio's file sink write them.

import { InputError, type Note, say } from '../options/errors.js';
import { bytesOfType, decodeNumbers, type Encoding, numbersIn, type NumberType } from './arrays.js';
import { type ByteSource, chunksOf, extensionOf, sliceOf } from './byte-source.js';
import type { Matrix, Reading, Values } from './matrix.js';
import { SAMPLE_TYPES, type SampleType } from './settings.js';

/** Other tools' names for the same types. */
// prettier-ignore
const ALIASES: Partial<Record<string, SampleType>> = {
  float32: 'f32', float64: 'f64', s8: 'i8', int8: 'i8', uint8: 'u8', s16: 'i16', int16: 'i16',
  cfile: 'cf32', fc32: 'cf32', c64: 'cf32', fc64: 'cf64', cs8: 'ci8', sc8: 'ci8', cs16: 'ci16', sc16: 'ci16',
};

/** Names that say raw, and not of which type. */
export const UNTYPED_EXTENSIONS = ['raw', 'iq', 'bin', 'dat'];
const [SNIFFED_BYTES, SEARCHED_BYTES] = [2 ** 16, 2 ** 26];
/** Fewer floats than this, which were declared raw, are too few to doubt. */
const LEAST_DOUBTED_BYTES = 256;

export const sampleTypeOfName = (name: string): SampleType | undefined =>
  SAMPLE_TYPES.find((type) => [extensionOf(name), ALIASES[extensionOf(name)]].includes(type));

/** A word of an odd size is stored in the next that is whole. */
export function encodingOf(type: string): Encoding {
  const [, complex, kind, bits] = /^(c?)(.)(\d+)/.exec(type)!;
  return {
    part: `${kind}${[1, 2, 4, 8].find((bytes) => 8 * bytes >= Number(bits))}` as NumberType,
    complex: !!complex,
  };
}

export function openRaw(source: ByteSource, encoding: Encoding, mayBeCut = false): Matrix {
  const { part, complex } = encoding;
  const [parts, bits] = [complex ? 2 : 1, 8 * bytesOfType(part)];
  const bytes = (parts * bits) / 8;
  if (source.size % bytes !== 0 && !mayBeCut) {
    const kind = `${complex ? 'complex ' : ''}${{ f: 'float', i: 'int', u: 'uint' }[part[0]]}${bits}`;
    throw new InputError(say`its ${source.size} bytes are not whole ${kind}s: it is cut off, or needs a {sampleType}`);
  }
  const rows = Math.floor(source.size / bytes);
  return {
    ...{ rows, columns: 1, complex, unsignedBits: part[0] === 'u' ? bits : undefined },
    ...numbersIn(source, 0, encoding, rows * parts),
  };
}

/** Whether floats could be one signal's. Bytes of another type give NaNs, denormals, or exponents all over the range. */
function areLikelyFloats(values: Values): boolean {
  const nans = values.filter(Number.isNaN).length;
  const sizes = values.map(Math.abs).filter((size) => size > 0 && size < Infinity);
  if (sizes.sort().length === 0) return true;
  const [low, high] = [0.05, 0.95].map((share) => sizes[Math.floor(share * sizes.length)]);
  const hasStrayNans = nans > 1 && nans < sizes.length && high > 1e12;
  // Shortened bits get one huge LLR beside ordinary ones.
  const isOneHugeValue = new Set(sizes.filter((size) => size > 1e12 * low)).size === 1 && low > 1e-12;
  return high > 1e-35 && !hasStrayNans && (high / low < 1e12 || isOneHugeValue);
}

/** What bytes that are not float32 look like. They show the size of their numbers, but not whether those are signed. */
function adviceOnType(bytes: Uint8Array<ArrayBuffer>, c: '' | 'c'): Note {
  const areOrdinary = (encoding: Encoding, least: number): boolean =>
    bytes.length >= least &&
    decodeNumbers(bytes.slice(), encoding).every((x) => x === 0 || Math.abs(Math.log10(Math.abs(x))) < 12);
  if (areOrdinary({ part: 'f8' }, 8)) return say`float64: give {sampleType ${c}f64}`;
  if (areOrdinary({ part: 'f4', bigEndian: true }, 32))
    return 'big-endian float32: swap them, or give them SigMF metadata';
  // The low bytes of 16-bit samples are spread evenly. High bytes and 8-bit samples gather about their middle.
  const spread = (parity: number, middle: number): number =>
    bytes.reduce((sum, byte, i) => sum + (i % 2 === parity ? Math.abs(((byte - middle) << 24) >> 24) : 0), 1);
  const middle = spread(1, 128) < spread(1, 0) ? 128 : 0;
  const bits = Math.abs(Math.log(spread(0, middle) / spread(1, middle))) > Math.log(1.3) ? 16 : 8;
  const unsigned = bits === 16 ? 'u16' : `${c}u8`;
  return say`${bits}-bit integers: give {sampleType ${c}i${bits}}, if they are signed, or {sampleType ${unsigned}}, if mid-scale stands for 0`;
}

/** Zeros are the same in every type, so this is the first chunk that has anything else. */
async function tellingBytes(source: ByteSource): Promise<Uint8Array<ArrayBuffer>> {
  for await (const chunk of chunksOf(sliceOf(source, 0, Math.min(source.size, SEARCHED_BYTES)), SNIFFED_BYTES))
    if (chunk.some(Boolean)) return new Uint8Array(chunk);
  return new Uint8Array();
}

/** AFF3CT's binary files start with two 32-bit counts, of their frames and of the floats in each. */
async function openCounted(source: ByteSource, { notes }: Reading): Promise<Matrix | undefined> {
  const [rows, columns] = decodeNumbers(new Uint8Array(await source.read(0, 8)), { part: 'u4' });
  const part = (['f4', 'f8'] as const).find((type) => source.size === 8 + rows * columns * bytesOfType(type));
  if (!part || source.size === 8) return undefined;
  notes.push(`its first numbers count ${rows} frames of ${columns}, as AFF3CT's do`);
  return { rows, columns, ...numbersIn(source, 8, { part }, rows * columns) };
}

/** With no stated type, it is float32 unless it is plainly not. Bits may also be one a byte. */
export async function openRawFile(source: ByteSource, reading: Reading): Promise<Matrix> {
  const open = (type: SampleType): Matrix => openRaw(source, encodingOf(type), reading.count !== undefined);
  const stated = reading.sampleType ?? sampleTypeOfName(source.name);
  if (stated) return open(stated);
  const bytes = await tellingBytes(source);
  const floats = decodeNumbers(bytes, { part: 'f4' });
  const areHalvesEmpty = (values: Values | Uint8Array, parity: number): boolean =>
    values.length >= 8 && values.every((value, i) => i % 2 !== parity || value === 0);
  if (reading.content === 'bits') {
    const areFloats = floats.includes(1) && floats.every((value) => [0, 1, -1, NaN].includes(value));
    if (areFloats || bytes.length === 0) return open('f32');
    if (bytes.every((byte) => byte <= 1) && !(bytes.length >= 16 && areHalvesEmpty(bytes, 1))) return open('u8');
    throw new InputError(
      say`its bytes are neither float32 bits nor a bit each: for 8 bits a byte give {format packed} (the highest first) or packed-lsb, and for other numbers their {sampleType}`,
    );
  }
  const counted = await openCounted(source, reading);
  if (counted) return counted;
  const c = reading.complex === 'expected' ? 'c' : '';
  // Doubles with few digits, such as ±1, have an empty low half.
  const isFloat32 = areLikelyFloats(floats) && (c || !areHalvesEmpty(floats, 0));
  const isTrusted = reading.format === 'raw' && source.size < LEAST_DOUBTED_BYTES;
  if (isFloat32 || isTrusted) return { ...open(`${c}f32`), isTypeAssumed: true };
  throw new InputError(say`its bytes are not float32, and look like ${adviceOnType(bytes, c)}, or name another type`);
}
