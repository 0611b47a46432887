import { ByteReader, chunksOf, extensionOf, fileError, type ByteSource } from './byte-source.js';
import { bytesOfType, decodeNumbers, readNumbers, type Matrix, type NumberType, type Values } from './matrix.js';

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

export type SampleType = keyof typeof RAW_TYPES;
export const SAMPLE_TYPES = Object.keys(RAW_TYPES) as SampleType[];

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

export const rawTypeOf = (type: SampleType): RawType => RAW_TYPES[type];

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

function guessType(view: DataView): SampleType {
  const doubles = decodeNumbers(view, 'f8', true);
  if (doubles.length > 0 && doubles.every(isOrdinary)) return 'f64';
  // The low bytes of 16-bit samples are spread evenly. High bytes and 8-bit samples gather about their middle.
  const bytes = new Uint8Array(view.buffer);
  const spread = (parity: number, middle: number): number =>
    bytes.reduce((sum, byte, i) => sum + (i % 2 === parity ? Math.abs(((byte - middle) << 24) >> 24) : 0), 0);
  const middle = spread(1, 128) < spread(1, 0) ? 128 : 0;
  const ratio = (spread(0, middle) + 1) / (spread(1, middle) + 1);
  if (ratio > 1.3 || ratio < 1 / 1.3) return middle ? 'u16' : 'i16';
  return middle ? 'u8' : 'i8';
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
    const guess = `${complex ? 'c' : ''}${guessType(view)}`.replace('cu16', 'ci16');
    throw fileError(
      source.name,
      `its bytes are not float32, and look like ${guess}: give --sample-type ${guess}, or another of ${SAMPLE_TYPES.join(', ')}`,
    );
  }
}

export function openRaw(source: ByteSource, { part, complex, bigEndian }: RawType): Matrix {
  const parts = complex ? 2 : 1;
  const bytes = parts * bytesOfType(part);
  if (source.size % bytes !== 0) {
    const kind = `${complex ? 'complex ' : ''}${{ f: 'float', i: 'int', u: 'uint' }[part[0]]}${8 * bytesOfType(part)}`;
    throw fileError(
      source.name,
      `its ${source.size} bytes are not whole ${kind} values: it is cut off, or needs another --sample-type`,
    );
  }
  const rows = source.size / bytes;
  const values = (): AsyncIterable<Values> =>
    readNumbers(new ByteReader(chunksOf(source), source.name), part, !bigEndian, rows * parts);
  return {
    rows,
    columns: 1,
    columnMajor: false,
    complex,
    unsignedBits: part[0] === 'u' ? 8 * bytesOfType(part) : undefined,
    values,
    notes: [],
  };
}
