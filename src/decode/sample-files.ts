import { type ByteSource, inFile, reusable } from '../formats/byte-source.js';
import { countFrames, type FrameFile, type FrameReading, framesOf, openFrameMatrix } from '../formats/frame-reader.js';
import { everyOther, isPart, mapChunks, type Shape, type ValueCheck } from '../formats/matrix.js';
import { detectFormat, type OpenedMatrix } from '../formats/open-matrix.js';
import { READING_SETTINGS, type ReadingOptions, SAMPLE_SETTINGS } from '../formats/settings.js';
import { zeroOf } from '../formats/words.js';
import { frameSymbols } from '../link/modulation.js';
import { InputError, type Note, say } from '../options/errors.js';
import { checkOptions, type OptionsOf, pickSettings } from '../options/setting.js';
import { refuseValue } from '../options/values.js';
import { checkChannelGain, checkNoiseLevel, checkOfValues, type DecodeOptions, signalOf } from './request.js';

/** The options of `openSamples`: how to read the file, and what its values are. */
export interface SampleFileOptions
  extends
    ReadingOptions,
    OptionsOf<typeof SAMPLE_SETTINGS>,
    Pick<DecodeOptions, 'input' | 'pilots' | 'pilotFile' | 'channel' | 'modulation'> {
  /** Whether channel gains come with the samples, so that BPSK's are complex too. */
  hasChannelGains?: boolean;
  /** What to add to a refusal if the file is whole frames of another length. */
  otherWidth?: FrameReading['otherWidth'];
}

const PEEKED_VALUES = 2 ** 16;

/** A file with `growth` times as many values, which `fill` makes from those of each batch. */
function mapped(
  file: FrameFile,
  complex: boolean,
  growth: number,
  fill: (values: Float32Array, made: Float32Array) => Float32Array,
): FrameFile {
  const batches: FrameFile['batches'] = (size, turns = Infinity) => {
    const room = reusable(Float32Array, turns);
    return mapChunks(file.batches(size, 1), (values) => fill(values, room(growth * values.length)));
  };
  return { ...file, complex, batches };
}

/** Each real value as `times` complex ones, or each complex one as so many. */
function widened(file: FrameFile, times = 1): FrameFile {
  const parts = file.complex ? 2 : 1;
  if (file.complex && times === 1) return file;
  return mapped(file, true, (2 * times) / parts, (values, pairs) => {
    for (let i = 0, at = 0; i < values.length; i += parts) {
      for (let copy = 0; copy < times; copy++) {
        pairs[at++] = values[i];
        pairs[at++] = parts === 2 ? values[i + 1] : 0;
      }
    }
    return pairs;
  });
}

const withoutOffset = (file: FrameFile, offset: number): FrameFile =>
  mapped(file, file.complex!, 1, (values, shifted) => {
    for (let i = 0; i < values.length; i++) shifted[i] = values[i] - offset;
    return shifted;
  });

/** The first values of a file that are not all 0. */
async function peek(matrix: OpenedMatrix): Promise<Float64Array> {
  const first = new Float64Array(PEEKED_VALUES);
  let [length, zeros] = [0, 0];
  for await (const values of matrix.values()) {
    const start = length > 0 ? 0 : values.findIndex((value) => value !== 0) & ~1;
    const part = values.subarray(start, start < 0 ? start : start + PEEKED_VALUES - length);
    first.set(part, length);
    length += part.length;
    if (length === PEEKED_VALUES || (length === 0 && (zeros += values.length) > 2 ** 8 * PEEKED_VALUES)) break;
  }
  return first.subarray(0, length);
}

/** The mean size of the odd values over that of the even ones, with large ones cut so that impulses do not rule. */
function oddOverEven(values: Float64Array): number {
  const sizes = values.map(Math.abs);
  const most = sizes.toSorted()[Math.floor(0.75 * sizes.length)];
  const sums = [0, 0];
  sizes.forEach((size, i) => (sums[i % 2] += Math.min(size, most)));
  return sums[1] / sums[0];
}

/** Checks a file of frames in any format, and offers them in batches. `bits` is the number sent a frame: N, or E. */
export async function openSamples(
  source: ByteSource,
  bits: number,
  options: SampleFileOptions = {},
): Promise<FrameFile> {
  const { modulation, hasChannelGains } = options;
  checkOptions(READING_SETTINGS, pickSettings(options, READING_SETTINGS));
  const signal = signalOf(options);
  const { input, channel, hasSymbols, pilots } = signal;
  const isSoft = input === 'llr' || channel === 'awgn';
  if (options.offset !== undefined && !(isSoft && Number.isFinite(options.offset)))
    refuseValue('offset', options.offset, 'a number, with samples of awgn or LLRs');
  const hasPairs = Boolean(signal.modulation ?? pilots);
  const symbolsName = `the ${modulation ?? 'bpsk'} symbols in ${bits} bits${pilots ? ', with their pilots' : ''}`;
  return inFile(source, async (notes) => {
    const reading: FrameReading = {
      ...{ ...options, notes, content: input === 'bits' ? 'bits' : 'reals', erasures: channel === 'bec' },
      complex: hasPairs ? 'expected' : hasSymbols ? 'allowed' : undefined,
      width: hasPairs ? frameSymbols(options, bits) : bits,
      widthName: hasPairs ? symbolsName : Number.isInteger(Math.log2(bits)) ? 'N' : 'E',
      check: checkOfValues(signal),
    };
    const matrix = await openFrameMatrix(source, reading);
    const first = await peek(matrix);
    const offset = options.offset ?? (isSoft ? zeroOf(matrix, first) : 0);
    if (offset !== 0 && options.offset === undefined) notes.push(`its counts are unsigned: took ${offset} for 0`);
    const imbalance = (): number => oddOverEven(first.map((value) => value - offset));
    const takesRealPart = matrix.complex && !hasPairs && !hasChannelGains;
    // BPSK is on the real axis. Only a radio's file, which has no other way to hold it, is taken for that untold.
    if (takesRealPart && !modulation && (!['raw', 'sigmf'].includes(matrix.format) || imbalance() > 0.85))
      throw new InputError(
        say`it holds complex samples: give their {modulation}, such as qpsk, or bpsk for the real part`,
      );
    if (takesRealPart) notes.push('took the real part, which carries BPSK');
    const mayBePairs = matrix.isTypeAssumed && hasSymbols && !matrix.complex && first.length >= 64;
    if (mayBePairs && Math.abs(Math.log(imbalance())) > 0.1 + 8 / Math.sqrt(first.length))
      throw new InputError(say`its values look like I and Q in turn: give {sampleType cf32}, or f32 if they are real`);

    const stored = await framesOf(matrix, reading);
    const file = offset === 0 ? stored : withoutOffset(stored, offset);
    if (!takesRealPart) return hasSymbols && hasChannelGains ? widened(file) : file;
    return mapped(file, false, 1 / 2, (pairs, reals) => everyOther(pairs, 0, reals));
  });
}

/**
 * Opens a file of a value for each symbol of the samples. It may be for just the part of them that is read, or for all.
 * @param forms How else it may hold them, the likeliest first.
 */
function openBeside(
  source: ByteSource,
  frames: number,
  options: ReadingOptions & Pick<FrameReading, 'width' | 'check' | 'complex' | 'picker'>,
  what: string,
  forms: Pick<FrameReading, 'width' | 'complex'>[] = [{ width: options.width }],
): Promise<FrameFile> {
  const formOf = (shape: Shape): (typeof forms)[0] | undefined =>
    forms.find(({ width, complex }) => countFrames(shape, width, complex === 'expected') === frames);
  return inFile(source, async (notes) => {
    const reading: FrameReading = {
      ...options,
      content: 'reals',
      widthName: "a frame's symbols",
      isSmooth: true,
      notes,
    };
    const whole = { ...reading, skip: undefined, count: undefined, fits: (shape: Shape) => Boolean(formOf(shape)) };
    let matrix = await openFrameMatrix(source, whole);
    if (!formOf(matrix) && isPart(options)) {
      notes.length = 0;
      matrix = await openFrameMatrix(source, reading);
    }
    const form = formOf(matrix);
    const cause = `it has ${matrix.rows * matrix.columns} ${what}, and the samples are ${frames} frames of ${options.width} symbols`;
    if (!form) throw new InputError(`${cause}: give one a symbol${forms.length > 1 ? ', or one a frame' : ''}`);
    const file = await framesOf(matrix, { ...reading, ...form });
    return options.complex ? widened(file, options.width / form.width) : file;
  });
}

/** A file of channel gains, complex or real, one a symbol or one a frame. Its batches hold re and im for each symbol. */
export async function openChannelGains(
  source: ByteSource,
  symbols: number,
  frames: number,
  options: ReadingOptions = {},
): Promise<FrameFile> {
  // One flag names an array, or in a table its columns.
  const isTable = ['text', 'npy'].includes(await inFile(source, () => detectFormat(source, options)));
  const column = options.column ?? (isTable ? options.variable : undefined);
  const reading = { ...options, column, width: symbols, check: checkChannelGain, picker: 'gainsVariable' };
  const forms = [symbols, 1].flatMap((width) =>
    (['allowed', 'expected'] as const).map((complex) => ({ width, complex })),
  );
  return openBeside(source, frames, { ...reading, complex: 'expected' }, 'gains', forms);
}

/** Opens a file of true noise levels, for the genies: `frames` frames with a σ² for each of `symbols` symbols. */
export function openNoiseLevels(
  source: ByteSource,
  symbols: number,
  frames: number,
  options: ReadingOptions = {},
): Promise<FrameFile> {
  return openBeside(source, frames, { ...options, width: symbols, check: checkNoiseLevel }, 'noise levels');
}

/** One frame of complex symbols, with 0 where data goes, as re, im. A file of real numbers holds real pilots. */
export function readPilots(source: ByteSource, onNote: (note: Note) => void): Promise<number[]> {
  const check: ValueCheck = (part) =>
    Number.isFinite(part) ? undefined : `${part} is no pilot: use 0 where data goes`;
  async function read(notes: Note[]): Promise<number[]> {
    const reading = { content: 'reals', width: 1, widthName: 'one symbol', isSmooth: true, check, notes } as const;
    const matrix = await openFrameMatrix(source, { ...reading, complex: 'allowed' });
    const file = widened(
      await framesOf(matrix, { ...reading, complex: matrix.columns === 2 ? 'expected' : 'allowed' }),
    );
    return Array.from((await file.batches(file.frames).next()).value);
  }
  return inFile(source, read, onNote);
}
