import { encode } from '../code/encoder.js';
import { bitsSent, type PolarCode } from '../code/polar-code.js';
import { countWeights, type WeightOptions } from '../code/weights.js';
import { decodeFile } from '../decode/decode-file.js';
import { createDecoder, type Decoder } from '../decode/decoder.js';
import { type Decoded, type DecodeOptions, FRAME_STATUSES } from '../decode/request.js';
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
import {
  compare,
  saveFile,
  saveResults,
  simulate,
  type SimulateOptions,
  type ThresholdOptions,
} from '../simulate/simulate.js';
import { sendCodewords, type TransmitOptions } from '../simulate/transmit.js';
import { readMessages, writeMessage } from './pipe-messages.js';
import { interruption } from './terminal.js';

// The library behind stdin and stdout, for the Python package. A call is { method, arguments }. It is answered by any
// number of { progress } and { note }, and then by { result } or { error, isInput, results }. Python sends no
// call before the last is answered. The code of a call with frames comes as text, which is quicker to send again.

const PROGRESS_EVERY_MS = 200;
/** At a prompt or in a notebook, minutes pass between calls. And each `decode` makes its decoder again, plug-in and all. */
const KEEPING = { seconds: 300, keepsPlugins: true };

const keywordOf = (name: string): string =>
  dashed(name)
    .replaceAll('-', '_')
    .replace(/^lambda$/, 'lambda_');

/** A setting as Python's keyword. */
const asKeyword: Naming = ({ setting, value }) => {
  if (setting === 'findCells') return 'the command w2scan cells';
  const keyword = keywordOf(setting);
  if (value === undefined) return `\`${keyword}\``;
  return `\`${keyword}=${isLiteral(value) ? value.replace(/^[tf]/, (letter) => letter.toUpperCase()) : `"${value}"`}\``;
};

/** The error for an unknown option lists the known ones as plain text. */
const wordError = (error: unknown): string =>
  wordNote(noteOf(error), asKeyword).replace(/^there is no option .*/s, (text) => text.replace(/\w+/g, keywordOf));

/** Each status goes as its place in a list of them. */
function withStatusBytes(decoded: Decoded): object {
  const status = new Uint8Array(decoded.frames);
  for (let frame = 0; frame < status.length; frame++) status[frame] = FRAME_STATUSES.indexOf(decoded.status[frame]);
  return { ...decoded, status, statuses: FRAME_STATUSES };
}

type Values = Float32Array | Uint8Array;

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

  /** Nothing is kept of a decoder but the back end that it gives up, so a new process serves it too. */
  async function withDecoder<Result>(
    code: string,
    options: string,
    use: (decoder: Decoder) => Result,
  ): Promise<Awaited<Result>> {
    const decoder = await createDecoder(JSON.parse(code), { ...JSON.parse(options), ...hooks });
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
    bitsSent: (code: string) => bitsSent(JSON.parse(code)),
    encode(text: string, messages: Values, rows: number) {
      const code: PolarCode = JSON.parse(text);
      checkRows(messages.length, rows, code.k);
      return encode(code, messages);
    },
    transmit(text: string, codewords: Values, rows: number, options: TransmitOptions) {
      const code: PolarCode = JSON.parse(text);
      checkRows(codewords.length, rows, bitsSent(code));
      return sendCodewords(code, codewords, { ...options, ...hooks });
    },
    checkDecoder: (code: string, settings: string) => withDecoder(code, settings, () => null),
    async decode(code: string, settings: string, values: Values, rows: number, options: DecodeOptions) {
      const decoded = await withDecoder(code, settings, (decoder) => decoder.decode(values, { ...options, signal }));
      checkRows(values.length, rows, values.length / decoded.frames, ', and with complex samples their modulation');
      return withStatusBytes(decoded);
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
        return withStatusBytes(whole!.decoded);
      } finally {
        await files.close();
      }
    },
    compare: (options: object) => compare({ ...options, ...hooks }),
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

export async function servePython(theirs: string, ours: string): Promise<void> {
  if (theirs !== ours)
    throw new Error(`the Python package is version ${theirs}, and Node's is ${ours}: install the same`);
  const ended = new AbortController();
  Object.assign(IDLE, KEEPING);
  const methods = methodsOf(AbortSignal.any([ended.signal, interruption]));
  let last = Promise.resolve();
  // Reading goes on during a call, so that the end of the input stops it.
  const input = readMessages((call) => {
    const { method, arguments: given } = call as { method: string; arguments: never[] };
    last = last
      .then(() => methods[method](...given))
      .then(
        (result) => writeMessage({ result }),
        (error) =>
          writeMessage({
            error: wordError(error),
            isInput: error instanceof InputError,
            results: error?.results,
          }),
      );
  });
  interruption.addEventListener('abort', () => input.destroy());
  await new Promise((resolve) => input.once('end', resolve).once('close', resolve).on('error', resolve));
  ended.abort();
  await last;
}
