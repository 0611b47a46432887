// A raw recording: one long series of complex samples, in which no frame has been found yet.

import { type ByteSource, inFile } from '../formats/byte-source.js';
import { framesOf, openFrameMatrix } from '../formats/frame-reader.js';
import { batchesOf, isSeries, type Matrix, partsOfEntry, type ValueCheck } from '../formats/matrix.js';
import type { ReadingOptions } from '../formats/settings.js';
import { InputError, type Note, say } from '../options/errors.js';
import { isFloat32Array } from './request.js';

export interface Recording extends NonNullable<Matrix['radio']> {
  samples: number;
  notes: Note[];
  chunks: AsyncIterable<Float32Array> | Iterable<Float32Array>;
}

const CHUNK_SAMPLES = 2 ** 16;
/** The shortest recording that holds an SS/PBCH block. */
const LEAST_SAMPLES = 1024;
/** E|y|⁴ / (E|y|²)² is 2 for OFDM and for noise, and more for bursts. Symbols have less: QPSK has 1.75 at 0 dB. */
const LEAST_KURTOSIS = 1.8;

const check: ValueCheck = (value) =>
  Number.isFinite(Math.fround(value)) ? undefined : `${value} is no sample: use 0 for a missing one`;

const SERIES = { content: 'reals', complex: 'expected', width: 1, widthName: 'one series of samples', check } as const;

/** The source is a file, or an array of I, Q, I, Q. */
export async function openRecording(source: ByteSource | Float32Array, options: ReadingOptions): Promise<Recording> {
  if (isFloat32Array(source)) {
    const [forFiles] = Object.keys(options);
    if (forFiles) throw new InputError(`${forFiles} is for files: drop it, or pass a ByteSource`, forFiles);
    if (source.length % 2) throw new InputError(`${source.length} values are no complex samples: pass I, Q, I, Q`);
    const bad = source.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) throw new InputError(say`sample ${bad >> 1}: ${check(source[bad])!}`);
    return { samples: source.length / 2, notes: [], chunks: [source] };
  }
  if (typeof source?.read !== 'function')
    throw new InputError('this is no recording: pass a Float32Array of I, Q, I, Q, or a file from sourceOfBlob');
  return inFile(source, async (notes) => {
    const reading = { ...options, ...SERIES, notes };
    const matrix = await openFrameMatrix(source, reading);
    const { frames, batches } = await framesOf(matrix, reading);
    if (matrix.isTypeAssumed) notes.push(say`read it as cf32; {sampleType} names another type`);
    return { ...matrix.radio, samples: frames, notes, chunks: batches(CHUNK_SAMPLES) };
  });
}

/** Whether a file that could not be decoded is a recording, and not symbols. It rejects if the file is neither. */
export async function looksRaw(source: ByteSource, options: ReadingOptions): Promise<boolean> {
  const reading = { ...options, ...SERIES, skip: undefined, count: undefined, notes: [] };
  const matrix = await openFrameMatrix(source, reading);
  if (!(matrix.complex ? isSeries(matrix) : matrix.columns === 2)) return false;
  if (matrix.rows * matrix.columns * partsOfEntry(matrix) < 2 * LEAST_SAMPLES) return false;
  const values: Float32Array = (await batchesOf(matrix, 'rows', 2 * CHUNK_SAMPLES).next()).value;
  const mean = (of: (at: number) => number): number =>
    (2 * values.reduce((sum, _, at) => (at % 2 ? sum : sum + of(at)), 0)) / values.length;
  const [re, im] = [0, 1].map((part) => mean((at) => values[at + part]));
  const power = (at: number): number => (values[at] - re) ** 2 + (values[at + 1] - im) ** 2;
  return mean((at) => power(at) ** 2) / mean(power) ** 2 > LEAST_KURTOSIS;
}
