import { say, type Note } from '../options/errors.js';
import { ByteReader, chunksOf, extensionOf, fileError, sliceOf, type ByteSource } from './byte-source.js';
import { bytesOfType, decodeNumbers, readNumbers, type Matrix, type NumberType, type Values } from './matrix.js';
import { wordTypeOf } from './words.js';

// Samples with no header, as radios and GNU Radio's file sink write them.

export interface RawType {
  part: NumberType;
  complex?: boolean;
  bigEndian?: boolean;
}

const RAW_TYPES = {
  f32: { part: 'f4' },
  f64: { part: 'f8' },
  f16: { part: 'f2' },
  i8: { part: 'i1' },
  u8: { part: 'u1' },
  i16: { part: 'i2' },
  u16: { part: 'u2' },
  i32: { part: 'i4' },
  cf32: { part: 'f4', complex: true },
  cf64: { part: 'f8', complex: true },
  ci8: { part: 'i1', complex: true },
  cu8: { part: 'u1', complex: true },
  ci16: { part: 'i2', complex: true },
} as const satisfies Record<string, RawType>;

type NamedType = keyof typeof RAW_TYPES;
/** Besides the named types, whole numbers of 2 to 32 bits: `i6` in two's complement, `u12` about mid-scale. */
export type SampleType = NamedType | `${'i' | 'u'}${number}`;
export const SAMPLE_TYPES = Object.keys(RAW_TYPES) as NamedType[];

export const isSampleType = (name: unknown): name is SampleType =>
  typeof name === 'string' && (Object.hasOwn(RAW_TYPES, name) || wordTypeOf(name) !== undefined);

/** Other tools' names for the same types. */
// prettier-ignore
const ALIASES: Partial<Record<string, SampleType>> = {
  float32: 'f32', float64: 'f64', s8: 'i8', int8: 'i8', uint8: 'u8', s16: 'i16', int16: 'i16',
  cfile: 'cf32', fc32: 'cf32', c64: 'cf32', fc64: 'cf64', cs8: 'ci8', sc8: 'ci8', cs16: 'ci16', sc16: 'ci16',
};

/** Names that say raw, and not of which type. */
export const UNTYPED_EXTENSIONS = ['raw', 'iq', 'bin', 'dat'];

export function sampleTypeOfName(name: string): SampleType | undefined {
  const extension = extensionOf(name);
  return SAMPLE_TYPES.find((type) => type === extension || type === ALIASES[extension]);
}

/** A word of another size is stored in the next that is whole. */
export function rawTypeOf(type: SampleType): RawType {
  const bits = wordTypeOf(type)?.bits;
  if (!bits) return RAW_TYPES[type as NamedType];
  return { part: `${type[0] as 'i' | 'u'}${bits <= 8 ? 1 : bits <= 16 ? 2 : 4}` };
}

const SNIFFED_BYTES = 2 ** 16;
const SEARCHED_BYTES = 2 ** 26;

/** Whether floats could be one signal's. Bytes of another type give NaNs, denormals, or exponents all over the range. */
function areLikelyFloats(values: Values): boolean {
  const nans = values.filter(Number.isNaN).length;
  const sizes = values
    .filter((value) => value !== 0 && Number.isFinite(value))
    .map(Math.abs)
    .sort();
  if (sizes.length === 0) return true;
  const [low, high] = [0.05, 0.95].map((share) => sizes[Math.floor(share * sizes.length)]);
  const hasStrayNans = nans > 1 && nans < sizes.length && high > 1e12;
  // Shortened bits get one huge LLR beside ordinary ones.
  const isOneHugeValue = new Set(sizes.filter((size) => size > 1e12 * low)).size === 1 && low > 1e-12;
  return high > 1e-35 && !hasStrayNans && (high / low < 1e12 || isOneHugeValue);
}

const isOrdinary = (value: number): boolean => value === 0 || Math.abs(Math.log10(Math.abs(value))) < 12;

/** Bytes show the size of their numbers. They cannot show whether those are signed. */
function adviceOnType(view: DataView, complex: boolean): Note {
  const c = complex ? 'c' : '';
  const doubles = decodeNumbers(view, 'f8', true);
  if (doubles.length > 0 && doubles.every(isOrdinary)) return say`float64: give {sampleType ${c}f64}`;
  // The low bytes of 16-bit samples are spread evenly. High bytes and 8-bit samples gather about their middle.
  const bytes = new Uint8Array(view.buffer);
  const spread = (parity: number, middle: number): number =>
    bytes.reduce((sum, byte, i) => sum + (i % 2 === parity ? Math.abs(((byte - middle) << 24) >> 24) : 0), 0);
  const middle = spread(1, 128) < spread(1, 0) ? 128 : 0;
  const ratio = (spread(0, middle) + 1) / (spread(1, middle) + 1);
  const bits = ratio > 1.3 || ratio < 1 / 1.3 ? 16 : 8;
  const unsigned = complex && bits === 16 ? 'u16' : `${c}u${bits}`;
  return say`${bits}-bit integers: give {sampleType ${c}i${bits}}, if they are signed, or {sampleType ${unsigned}}, if mid-scale stands for 0`;
}

/** Bits of no stated type: float32, or one a byte. */
export async function typeOfBits(source: ByteSource): Promise<SampleType> {
  for await (const chunk of chunksOf(source, 0, Math.min(source.size, SEARCHED_BYTES), SNIFFED_BYTES)) {
    if (!chunk.some(Boolean)) continue;
    const floats = decodeNumbers(new DataView(Uint8Array.from(chunk).buffer), 'f4', true);
    if (
      floats.length > 0 &&
      floats.every((value) => value === 0 || Math.abs(value) === 1 || Object.is(value, NaN)) &&
      floats.includes(1)
    )
      return 'f32';
    const areWider = chunk.length >= 16 && chunk.every((byte, i) => i % 2 === 0 || byte === 0);
    if (chunk.every((byte) => byte <= 1) && !areWider) return 'u8';
    throw fileError(
      source.name,
      say`its bytes are neither float32 bits nor a bit each: for 8 bits a byte give {format packed} (the highest first) or packed-lsb, and for other numbers their {sampleType}`,
    );
  }
  return 'f32';
}

/** AFF3CT's binary files start with two 32-bit counts, of their frames and of the floats in each. */
export async function openCountedRaw(source: ByteSource): Promise<Matrix | undefined> {
  if (source.size <= 8) return undefined;
  const [frames, length] = new Uint32Array(Uint8Array.from(await source.read(0, 8)).buffer);
  const part = (['f4', 'f8'] as const).find((type) => source.size === 8 + frames * length * bytesOfType(type));
  if (!part) return undefined;
  const notes = [`its first numbers count ${frames} frames of ${length}, as AFF3CT's do`];
  return {
    ...openRaw(sliceOf(source, 8, source.size - 8), { part }),
    rows: frames,
    columns: length,
    slice: undefined,
    notes,
  };
}

/** Refuses a file that would be read as float32 only for want of a type, and is plainly not. */
export async function checkLooksLikeFloat32(source: ByteSource, complex: boolean): Promise<void> {
  for await (const chunk of chunksOf(source, 0, Math.min(source.size, SEARCHED_BYTES), SNIFFED_BYTES)) {
    if (!chunk.some(Boolean)) continue;
    const view = new DataView(Uint8Array.from(chunk).buffer);
    const floats = decodeNumbers(view, 'f4', true);
    // Doubles with few digits, such as ±1, have an empty low half.
    const hasEmptyHalves = !complex && floats.length >= 8 && floats.every((value, i) => i % 2 === 1 || value === 0);
    if (areLikelyFloats(floats) && !hasEmptyHalves) return;
    const swapped = decodeNumbers(view, 'f4', false);
    if (swapped.length >= 8 && swapped.every(isOrdinary))
      throw fileError(
        source.name,
        'its bytes look like big-endian float32: swap them, or describe them in a SigMF file',
      );
    throw fileError(
      source.name,
      say`its bytes are not float32, and look like ${adviceOnType(view, complex)}, or another of ${SAMPLE_TYPES.join(', ')}`,
    );
  }
}

export function openRaw(source: ByteSource, type: RawType, mayBeCut = false): Matrix {
  const { part, complex, bigEndian } = type;
  const parts = complex ? 2 : 1;
  const bytes = parts * bytesOfType(part);
  if (source.size % bytes !== 0 && !mayBeCut) {
    const kind = `${complex ? 'complex ' : ''}${{ f: 'float', i: 'int', u: 'uint' }[part[0]]}${8 * bytesOfType(part)}`;
    throw fileError(
      source.name,
      say`its ${source.size} bytes are not whole ${kind} values: it is cut off, or needs another {sampleType}`,
    );
  }
  const rows = Math.floor(source.size / bytes);
  const values = (): AsyncIterable<Values> =>
    readNumbers(new ByteReader(chunksOf(source), source.name), part, !bigEndian, rows * parts);
  return {
    rows,
    columns: 1,
    columnMajor: false,
    complex,
    unsignedBits: part[0] === 'u' ? 8 * bytesOfType(part) : undefined,
    values,
    slice: (first, count) => openRaw(sliceOf(source, first * bytes, count * bytes), type),
    notes: [],
  };
}
