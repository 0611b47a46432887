import { axisCount, symbolsPerFrame } from '../channel/modulation.js';
import { InputError } from '../errors.js';
import { fileError, type ByteSource } from '../io/byte-source.js';
import { framesOf, type FrameFile, type FrameOptions } from '../io/frame-reader.js';
import { detectFormat, openMatrix, type OpenedMatrix } from '../io/open-matrix.js';
import { checkOptions, pickSettings, type OptionsOf } from '../setting.js';
import { receivingChannel, valueProblem, type DecodeOptions } from './decode-request.js';
import { READING_SETTINGS, SAMPLE_SETTINGS, type ReadingOptions } from './file-settings.js';

export interface SampleFileOptions
  extends ReadingOptions, OptionsOf<typeof SAMPLE_SETTINGS>, Pick<DecodeOptions, 'input' | 'channel' | 'modulation'> {
  /** Whether channel gains come with the samples, so that BPSK's are complex too. */
  hasChannelGains?: boolean;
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

/** The zero of a converter's unsigned counts: by their type in a raw file, and else by their mean. */
function midScale({ unsignedBits, complex }: OpenedMatrix, values: Float64Array): number {
  if (values.every((value) => value === 0 || value === 1)) return 0;
  // 8-bit radios, such as the RTL-SDR, have their zero between two counts.
  if (unsignedBits) return 2 ** (unsignedBits - 1) - (complex && unsignedBits === 8 ? 0.5 : 0);
  if (!values.every((value) => value >= 0 && Number.isInteger(value))) return 0;
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const deviation = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
  const middle = 2 ** Math.round(Math.log2(mean));
  const isCentred = Math.abs(mean - middle) <= deviation * (0.03 + 3 / Math.sqrt(values.length));
  return middle >= 128 && isCentred && values.every((value) => value < 2 * middle) ? middle : 0;
}

/** BPSK is on the real axis. A file is not taken for that unless something says so. */
function checkIsBpsk(matrix: OpenedMatrix, values: Float64Array, name: string): void {
  const isStated = matrix.format === 'raw' || matrix.format === 'sigmf';
  if (isStated && !(oddOverEven(values) > 0.85)) return;
  throw fileError(name, 'it holds complex samples: give their --modulation, such as qpsk, or bpsk for the real part');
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
  const hasPairs = hasSymbols && axisCount(modulation) === 2;
  const reading: FrameOptions = {
    ...options,
    content: input === 'bits' ? 'bits' : 'reals',
    erasures: channel === 'bec',
    complex: hasPairs ? 'expected' : hasSymbols ? 'allowed' : undefined,
    width: hasPairs ? symbolsPerFrame(bits, modulation) : bits,
    widthName: hasPairs ? `the ${modulation} symbols in ${bits} bits` : Number.isInteger(Math.log2(bits)) ? 'N' : 'E',
    check: (value) => valueProblem(Math.fround(value), input, channel),
  };
  const matrix = await openMatrix(source, reading, reading.check);
  const first = await peek(matrix);
  const offset = options.offset ?? (isSoft ? midScale(matrix, first) : 0);
  const centred = first.map((value) => value - offset);
  const takesRealPart = matrix.complex && !hasPairs && !hasChannelGains;
  if (takesRealPart && !modulation) checkIsBpsk(matrix, centred, name);
  if (matrix.isTypeAssumed && hasSymbols && !matrix.complex) {
    const imbalance = Math.abs(Math.log(oddOverEven(first)));
    if (first.length >= 64 && imbalance > 0.1 + 8 / Math.sqrt(first.length))
      throw fileError(name, 'its values look like I and Q in turn: give --sample-type cf32, or f32 if they are real');
  }

  let file = await framesOf(matrix, name, reading);
  if (offset !== 0) {
    const notes =
      options.offset === undefined ? [...file.notes, `its counts are unsigned: took ${offset} for 0`] : file.notes;
    file = mapped(file, (values) => values.map((value) => value - offset), { notes });
  }
  if (!takesRealPart) return hasSymbols && hasChannelGains ? widened(file) : file;
  const notes = [...file.notes, 'took the real part, which carries BPSK'];
  return mapped(file, (values) => new Float32Array(values.length / 2).map((_, i) => values[2 * i]), {
    complex: false,
    notes,
  });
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
  const reading: FrameOptions = {
    ...{ ...options, variableFlag: '--gains-variable', columnFlag: '--gains-variable' },
    // One flag names an array, or in a table its columns.
    column: options.column ?? ((await detectFormat(source, options.format)) === 'text' ? options.variable : undefined),
    ...{ content: 'reals', complex: 'expected' },
    ...{ width: symbols, widthName: 'the symbols in a frame', check },
  };
  const matrix = await openMatrix(source, reading, check);
  const count = matrix.rows * matrix.columns;
  if (count === frames * symbols || count === frames) {
    const width = count / frames;
    return widened(await framesOf(matrix, source.name, { ...reading, width, complex: 'allowed' }), symbols / width);
  }
  if (!matrix.complex && count === 2 * frames * symbols) return framesOf(matrix, source.name, reading);
  throw fileError(
    source.name,
    `it has ${count} gains, and the samples are ${frames} frames of ${symbols} symbols: give one a symbol, or one a frame`,
  );
}
