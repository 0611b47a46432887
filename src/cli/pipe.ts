import type { Readable } from 'node:stream';
import { encode } from '../code/encoder.js';
import { bitsSent, type PolarCode } from '../code/polar-code.js';
import { countWeights, type WeightOptions } from '../code/weights.js';
import { decodeFile } from '../decode/decode-file.js';
import { createDecoder, type Decoder, type DecoderOptions } from '../decode/decoder.js';
import type { DecodeOptions } from '../decode/request.js';
import { makeCode } from '../design/make-code.js';
import { IDLE } from '../engine/idle-runners.js';
import type { ByteSource } from '../formats/byte-source.js';
import { formatCodeFile, parseCodeFile, parseRun } from '../formats/documents/saved.js';
import { Files } from '../node/files.js';
import { InputError, isLiteral, type Naming, type Note, noteOf, wordNote } from '../options/errors.js';
import { dashed } from '../options/setting.js';
import { anyText } from '../options/values.js';
import { doubtsOn, plotRuns, plottedOf } from '../plot/plot-runs.js';
import type { PlotOptions } from '../plot/rate-plot.js';
import { saveFile, saveResults, simulate, type SimulateOptions, type ThresholdOptions } from '../simulate/simulate.js';
import { transmit, type TransmitOptions } from '../simulate/transmit.js';
import { interruption } from './terminal.js';

// The library behind stdin and stdout, for the Python package. A call is { method, arguments }. It is answered by any
// number of { progress } and { note }, and then by { result } or { error, isInput, results }.

// A message is two 32-bit sizes, a header of JSON, and the bytes of its arrays. Each array stands in the header as
// { $array: its NumPy type, bytes }. All numbers are little-endian.

const SIZES_BYTES = 8;

function writeMessage(message: object): void {
  const arrays: Uint8Array[] = [];
  const header = Buffer.from(
    JSON.stringify(message, (_, value: unknown) => {
      if (!ArrayBuffer.isView(value)) return value;
      arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      return { $array: value.constructor.name.replace('Array', '').toLowerCase(), bytes: value.byteLength };
    }),
  );
  const sizes = Uint32Array.of(
    header.length,
    arrays.reduce((sum, { length }) => sum + length, 0),
  );
  process.stdout.write(Buffer.concat([new Uint8Array(sizes.buffer), header, ...arrays]));
}

/** Arrays that come in are all float32. */
function parseMessage(bytes: Buffer): unknown {
  let at = SIZES_BYTES + bytes.readUInt32LE(0);
  return JSON.parse(bytes.toString('utf8', SIZES_BYTES, at), (_, value) => {
    if (!value?.$array) return value;
    const start = bytes.byteOffset + at;
    at += value.bytes;
    return new Float32Array(bytes.buffer.slice(start, start + value.bytes));
  });
}

/** Resolves when the input ends. */
function readMessages(input: Readable, onMessage: (message: unknown) => void): Promise<void> {
  let chunks: Buffer[] = [];
  let [held, needed] = [0, SIZES_BYTES];
  input.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    for (held += chunk.length; held >= needed;) {
      const bytes = Buffer.concat(chunks);
      needed = SIZES_BYTES + bytes.readUInt32LE(0) + bytes.readUInt32LE(4);
      if (held < needed) return;
      onMessage(parseMessage(bytes));
      [chunks, held, needed] = [[bytes.subarray(needed)], held - needed, SIZES_BYTES];
    }
  });
  return new Promise((resolve) => input.once('end', resolve).once('close', resolve));
}

const PROGRESS_EVERY_MS = 200;
/** At a prompt or in a notebook, minutes pass between calls. */
const IDLE_SECONDS = 300;

/** A setting as Python's keyword. */
const asKeyword: Naming = ({ setting, value }) => {
  if (setting === 'findCells') return 'the command w2scan cells';
  const keyword = dashed(setting)
    .replaceAll('-', '_')
    .replace(/^lambda$/, 'lambda_');
  if (value === undefined) return `\`${keyword}\``;
  return `\`${keyword}=${isLiteral(value) ? value.replace(/^[tf]/, (letter) => letter.toUpperCase()) : `"${value}"`}\``;
};

/** A frame of another length than the rows could still divide their total. */
function checkRows(values: number, rows: number, width: number, remedy = ''): void {
  if (values === rows * width) return;
  throw new InputError(
    `the array's rows have ${values / rows} real values, and a frame has ${width}: pass a frame a row${remedy}`,
  );
}

/** The methods that Python calls. */
function methodsOf(signal: AbortSignal): Record<string, (...given: never[]) => unknown> {
  const onNote = (note: Note): void => writeMessage({ note: wordNote(note, asKeyword) });
  const hooks = { onNote, signal };

  /** The key says all about a decoder, so nothing is kept of one but the back end that it gives up. */
  async function withDecoder<Result>(key: string, use: (decoder: Decoder) => Result): Promise<Awaited<Result>> {
    const [code, options]: [PolarCode, DecoderOptions] = JSON.parse(key);
    const decoder = await createDecoder(code, { ...options, ...hooks });
    try {
      return await use(decoder);
    } finally {
      await decoder.close();
    }
  }

  return {
    makeCode: (options: object) => makeCode({ ...options, ...hooks }),
    saveCode: (path: string, code: PolarCode, options: object) => saveFile(path, formatCodeFile(code), options),
    saveFile,
    parseCode: parseCodeFile,
    parseResults: parseRun,
    saveResults,
    plot(text: string, options: PlotOptions) {
      const input = { path: 'the results', ...plottedOf(parseRun(text)) };
      doubtsOn(input).forEach(onNote);
      return plotRuns([input], options, onNote);
    },
    weights: (code: PolarCode, options: WeightOptions) => countWeights(code, { ...options, signal }),
    encode(code: PolarCode, messages: Float32Array, rows: number) {
      checkRows(messages.length, rows, code.k);
      return encode(code, messages);
    },
    async transmit(code: PolarCode, codewords: Float32Array, rows: number, options: TransmitOptions) {
      checkRows(codewords.length, rows, bitsSent(code));
      return transmit(code, codewords, { ...options, ...hooks });
    },
    async createDecoder(code: PolarCode, options: DecoderOptions) {
      const key = JSON.stringify([code, options]);
      return withDecoder(key, () => key);
    },
    async decode(key: string, values: Float32Array, rows: number, options: DecodeOptions) {
      const decoded = await withDecoder(key, (decoder) => decoder.decode(values, { ...options, signal }));
      checkRows(values.length, rows, values.length / decoded.frames, ', and with complex samples their modulation');
      return decoded;
    },
    async decodeFile(
      path: string,
      code: PolarCode,
      { channelGains, trueVariance, ...options }: Record<string, string>,
    ) {
      const files = new Files({ signal });
      const open = async (other: unknown, name: string): Promise<ByteSource | undefined> =>
        other === undefined || other === null
          ? undefined
          : files.open(anyText('the path of a file').check(other, name));
      try {
        const beside = {
          channelGains: await open(channelGains, 'channelGains'),
          trueVariance: await open(trueVariance, 'trueVariance'),
        };
        const { whole, warnings } = await decodeFile(await files.open(path), code, { ...options, ...beside, ...hooks });
        warnings.forEach(onNote);
        return whole!.decoded;
      } finally {
        await files.close();
      }
    },
    async simulate(options: SimulateOptions & ThresholdOptions) {
      let due = 0;
      const onProgress = (progress: object): void => {
        if (performance.now() < due) return;
        writeMessage({ progress });
        due = performance.now() + PROGRESS_EVERY_MS;
      };
      return simulate({ ...options, ...hooks, onProgress });
    },
  };
}

export async function servePython(): Promise<void> {
  const ended = new AbortController();
  IDLE.seconds = IDLE_SECONDS;
  const methods = methodsOf(AbortSignal.any([ended.signal, interruption]));
  interruption.addEventListener('abort', () => process.stdin.destroy());
  let last = Promise.resolve();
  // Reading goes on during a call, so that the end of the input stops it.
  await readMessages(process.stdin, (call) => {
    const { method, arguments: given } = call as { method: string; arguments: never[] };
    last = last
      .then(() => methods[method](...given))
      .then(
        (result) => writeMessage({ result }),
        (error) =>
          writeMessage({
            error: wordNote(noteOf(error), asKeyword),
            isInput: error instanceof InputError,
            results: error?.results,
          }),
      );
  });
  ended.abort();
  await last;
}
