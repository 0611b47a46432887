import { fileError, withNotes, type ByteSource } from '../formats/byte-source.js';
import {
  bothNotes,
  countFrames,
  framesOf,
  openFrameMatrix,
  type FrameFile,
  type FrameOptions,
} from '../formats/frame-reader.js';
import type { Shape } from '../formats/matrix.js';
import { detectFormat, type OpenedMatrix } from '../formats/open-matrix.js';
import { isPart } from '../formats/parts.js';
import { READING_SETTINGS, SAMPLE_SETTINGS, type ReadingOptions } from '../formats/settings.js';
import { zeroOf } from '../formats/words.js';
import { hasComplexSymbols } from '../link/modulation.js';
import { frameSymbols, hasPilots } from '../link/pilots.js';
import { InputError, say, type Note } from '../options/errors.js';
import { checkOptions, pickSettings, type OptionsOf } from '../options/setting.js';
import { receivingChannel, valueProblem, type DecodeOptions } from './request.js';

/** The options of `openSamples`: how to read the file, and what its values are. */
export interface SampleFileOptions
  extends
    ReadingOptions,
    OptionsOf<typeof SAMPLE_SETTINGS>,
    Pick<DecodeOptions, 'input' | 'pilots' | 'pilotFile' | 'channel' | 'modulation'> {
  /** Whether channel gains come with the samples, so that BPSK's are complex too. */
  hasChannelGains?: boolean;
  /** What to add to a refusal if the file is whole frames of another length. */
  otherWidth?: FrameOptions['otherWidth'];
}

const PEEKED_VALUES = 2 ** 16;

function mapped(file: FrameFile, change: (values: Float32Array) => Float32Array, rest: Partial<FrameFile>): FrameFile {
  async function* batches(size: number): AsyncGenerator<Float32Array> {
    for await (const values of file.batches(size)) yield change(values);
  }
  return { ...file, ...rest, batches };
}

/** Each real value as `times` complex ones, or each complex one as so many. */
function widened(file: FrameFile, times = 1): FrameFile {
  const parts = file.complex ? 2 : 1;
  const change = (values: Float32Array): Float32Array =>
    new Float32Array((2 * times * values.length) / parts).map((_, i) =>
      i % 2 < parts ? values[Math.floor(i / (2 * times)) * parts + (i % 2)] : 0,
    );
  return file.complex && times === 1 ? file : mapped(file, change, { complex: true });
}

/** The first values of a file that are not all 0. */
async function peek(matrix: OpenedMatrix): Promise<Float64Array> {
  let seen = 0;
  for await (const values of matrix.values()) {
    const start = values.findIndex((value) => value !== 0) & ~1;
    if (start >= 0) return Float64Array.from(values.subarray(start, start + PEEKED_VALUES));
    if ((seen += values.length) > 2 ** 8 * PEEKED_VALUES) break;
  }
  return new Float64Array();
}

/** The mean size of the odd values over that of the even ones, with large ones cut so that impulses do not rule. */
function oddOverEven(values: Float64Array): number {
  const sizes = values.map(Math.abs);
  const most = sizes.toSorted()[Math.floor(0.75 * sizes.length)];
  const sums = [0, 0];
  sizes.forEach((size, i) => (sums[i % 2] += Math.min(size, most)));
  return sums[1] / sums[0];
}

/** BPSK is on the real axis. A file is not taken for that unless something says so. */
function checkIsBpsk(matrix: OpenedMatrix, values: Float64Array, name: string): void {
  const isStated = matrix.format === 'raw' || matrix.format === 'sigmf';
  if (isStated && !(oddOverEven(values) > 0.85)) return;
  throw fileError(
    name,
    say`it holds complex samples: give their {modulation}, such as qpsk, or bpsk for the real part`,
  );
}

/** Checks a file of frames in any format, and offers them in batches. `bits` is the number sent a frame: N, or E. */
export async function openSamples(
  source: ByteSource,
  bits: number,
  options: SampleFileOptions = {},
): Promise<FrameFile> {
  const { name } = source;
  const { input = 'samples', modulation, hasChannelGains } = options;
  checkOptions(READING_SETTINGS, pickSettings(options, READING_SETTINGS));
  const channel = receivingChannel({ input, channel: options.channel });
  const isSoft = input === 'llr' || channel === 'awgn';
  if (options.offset !== undefined && !(isSoft && Number.isFinite(options.offset)))
    throw new InputError(
      `offset cannot be ${options.offset} here: use a number, with samples of awgn or LLRs`,
      'offset',
    );
  const hasSymbols = input === 'samples' && channel === 'awgn';
  const hasPairs = hasSymbols && (hasComplexSymbols(modulation) || hasPilots(options));
  const reading: FrameOptions = {
    ...options,
    content: input === 'bits' ? 'bits' : 'reals',
    erasures: channel === 'bec',
    complex: hasPairs ? 'expected' : hasSymbols ? 'allowed' : undefined,
    width: hasPairs ? frameSymbols(options, bits) : bits,
    widthName: hasPairs
      ? `the ${modulation ?? 'bpsk'} symbols in ${bits} bits${hasPilots(options) ? ', with their pilots' : ''}`
      : Number.isInteger(Math.log2(bits))
        ? 'N'
        : 'E',
    check: (value) => valueProblem(Math.fround(value), input, channel),
  };
  const matrix = await openFrameMatrix(source, reading);
  const first = await peek(matrix);
  const offset = options.offset ?? (isSoft ? await withNotes(matrix.notes, () => zeroOf(matrix, first, name)) : 0);
  const centred = first.map((value) => value - offset);
  const takesRealPart = matrix.complex && !hasPairs && !hasChannelGains;
  if (takesRealPart && !modulation) checkIsBpsk(matrix, centred, name);
  if (matrix.isTypeAssumed && hasSymbols && !matrix.complex) {
    const imbalance = Math.abs(Math.log(oddOverEven(first)));
    if (first.length >= 64 && imbalance > 0.1 + 8 / Math.sqrt(first.length))
      throw fileError(name, say`its values look like I and Q in turn: give {sampleType cf32}, or f32 if they are real`);
  }

  let file = await framesOf(matrix, name, reading);
  if (offset !== 0) {
    const notes =
      options.offset === undefined ? [...file.noted, `its counts are unsigned: took ${offset} for 0`] : file.noted;
    file = mapped(file, (values) => values.map((value) => value - offset), bothNotes(notes));
  }
  if (!takesRealPart) return hasSymbols && hasChannelGains ? widened(file) : file;
  const notes = [...file.noted, 'took the real part, which carries BPSK'];
  return mapped(file, (values) => new Float32Array(values.length / 2).map((_, i) => values[2 * i]), {
    complex: false,
    ...bothNotes(notes),
  });
}

/**
 * Opens a file that goes with the samples. It may be for just the part of them that is read, or for all.
 * @param fits Whether a table of this shape is for the frames that are read.
 */
async function openBeside(
  source: ByteSource,
  reading: FrameOptions,
  fits: (shape: Shape) => boolean,
): Promise<OpenedMatrix> {
  const smooth = { ...reading, isSmooth: true };
  const matrix = await openFrameMatrix(source, { ...smooth, fits, skip: undefined, count: undefined });
  return fits(matrix) || !isPart(reading) ? matrix : openFrameMatrix(source, smooth);
}

/** A file of channel gains, complex or real, one a symbol or one a frame. Its batches hold re and im for each symbol. */
export async function openChannelGains(
  source: ByteSource,
  symbols: number,
  frames: number,
  options: ReadingOptions = {},
): Promise<FrameFile> {
  const check = (part: number): string | undefined =>
    Number.isFinite(Math.fround(part)) ? undefined : `${part} is no channel gain: use 0 for a lost symbol`;
  // One flag names an array, or in a table its columns.
  const isTable = ['text', 'npy'].includes(await detectFormat(source, options.format));
  const reading: FrameOptions = {
    ...{ ...options, variableSetting: 'gainsVariable', columnSetting: 'gainsVariable' },
    ...(isTable && options.column === undefined && { column: options.variable }),
    ...{ content: 'reals', complex: 'expected' },
    ...{ width: symbols, widthName: 'the symbols in a frame', check },
  };
  const readings = (shape: Shape): Pick<FrameOptions, 'width' | 'complex'>[] =>
    [symbols, 1]
      .flatMap((width) => (['allowed', 'expected'] as const).map((complex) => ({ width, complex })))
      .filter(({ width, complex }) => countFrames(shape, width, complex === 'expected') === frames);
  const matrix = await openBeside(source, reading, (shape) => readings(shape).length > 0);
  const [found] = readings(matrix);
  if (found) return widened(await framesOf(matrix, source.name, { ...reading, ...found }), symbols / found.width);
  const problem = `it has ${matrix.rows * matrix.columns} gains, and the samples are ${frames} frames of ${symbols} symbols`;
  return withNotes(matrix.notes, () =>
    Promise.reject(fileError(source.name, `${problem}: give one a symbol, or one a frame`)),
  );
}

/** One frame of complex symbols, with 0 where data goes, as re, im. A file of real numbers holds real pilots. */
export async function readPilots(source: ByteSource): Promise<{ symbols: number[]; notes: Note[] }> {
  const reading: FrameOptions = {
    content: 'reals',
    complex: 'allowed',
    width: 1,
    widthName: 'one symbol',
    isSmooth: true,
    check: (part) => (Number.isFinite(part) ? undefined : `${part} is no pilot: use 0 where data goes`),
  };
  const matrix = await openFrameMatrix(source, reading);
  const arePairs = matrix.complex || matrix.columns === 2;
  const file = widened(await framesOf(matrix, source.name, { ...reading, complex: arePairs ? 'expected' : 'allowed' }));
  return { symbols: Array.from((await file.batches(file.frames).next()).value), notes: file.noted };
}

/** Opens a file of true noise levels, for the genies: `frames` frames with a σ² for each of `symbols` symbols. */
export async function openNoiseLevels(
  source: ByteSource,
  symbols: number,
  frames: number,
  options: ReadingOptions = {},
): Promise<FrameFile> {
  const check = (level: number): string | undefined =>
    level >= 0 && level < Infinity ? undefined : `${level} is no noise level: use numbers from 0`;
  const reading: FrameOptions = {
    ...options,
    content: 'reals',
    width: symbols,
    widthName: 'the symbols in a frame',
    check,
  };
  const matrix = await openBeside(source, reading, (shape) => countFrames(shape, symbols) === frames);
  const file = await framesOf(matrix, source.name, reading);
  if (file.frames === frames) return file;
  const problem = `it has ${file.frames} frames, and the samples have ${frames}: give one level for each sample`;
  return withNotes(file.noted, () => Promise.reject(fileError(source.name, problem)));
}
