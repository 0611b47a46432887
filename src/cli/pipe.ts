import type { Command } from 'commander';
import { encode } from '../code/encoder.js';
import { bitsSent, type PolarCode } from '../code/polar-code.js';
import { countWeights, type WeightOptions } from '../code/weights.js';
import { createDecoder, type DecodeOptions, type Decoder, type DecoderOptions } from '../decode/decoder.js';
import { makeCode } from '../design/make-code.js';
import type { Backend } from '../engine/backend.js';
import { openBackend, splitEngineOptions } from '../engine/open-backend.js';
import type { EngineOptions } from '../engine/settings.js';
import { formatCodeFile, parseCodeFile } from '../formats/documents/results.js';
import { parseRun } from '../formats/documents/threshold-file.js';
import { InputError, messageOf, wordNote, type Note } from '../options/errors.js';
import type { PlotOptions } from '../plot/rate-plot.js';
import { plotRun } from '../plot/run-plot.js';
import { decoderNotes, earlyStopNotes } from '../simulate/results/advice.js';
import { samplingNotes } from '../simulate/results/importance.js';
import type { SimulateOptions } from '../simulate/simulate-options.js';
import { simulate } from '../simulate/simulate.js';
import type { ThresholdOptions } from '../simulate/thresholds.js';
import { transmit, type TransmitOptions } from '../simulate/transmit.js';
import { readMessages, writeMessage } from './pipe-messages.js';
import { interruption } from './terminal.js';

// The library behind stdin and stdout, for the Python package. A call is { method, arguments }. It is answered by any
// number of { progress } and { notice }, and then by { result } or { error, isInput }.

const PROGRESS_EVERY_MS = 200;
const KEPT_DECODERS = 64;

/** A frame of another length than the rows could still divide their total. */
function checkRows(values: number, rows: number, width: number, remedy = ''): void {
  if (values === rows * width) return;
  throw new InputError(
    `the array's rows have ${values / rows} real values, and a frame has ${width}: pass a frame a row${remedy}`,
  );
}

interface Session {
  methods: Record<string, (...given: never[]) => unknown>;
  close(): Promise<unknown>;
}

/** The methods, and the back ends and decoders that they keep between calls. */
function openSession(signal: AbortSignal): Session {
  const backends = new Map<string, Backend>();
  const decoders = new Map<string, Decoder>();
  const onNote = (note: Note): void => writeMessage({ notice: wordNote(note) });

  async function onKeptBackend<Options extends EngineOptions>(options: Options): Promise<Options> {
    const [{ batch, ...engine }, rest] = splitEngineOptions(options);
    const key = JSON.stringify(engine);
    if (!backends.has(key)) backends.set(key, await openBackend({ ...engine, onNote, signal }));
    return { ...rest, batch, backend: backends.get(key) } as Options;
  }

  /** The key says all about a decoder, so that a new process can make it again. */
  async function decoderOf(key: string): Promise<Decoder> {
    if (!decoders.has(key)) {
      const [code, options]: [PolarCode, DecoderOptions] = JSON.parse(key);
      if (decoders.size === KEPT_DECODERS) decoders.clear();
      decoders.set(key, await createDecoder(code, await onKeptBackend(options)));
    }
    return decoders.get(key)!;
  }

  const methods: Session['methods'] = {
    makeCode: (options: object) => makeCode({ ...options, signal }),
    formatCode: formatCodeFile,
    parseCode: parseCodeFile,
    parseResults: parseRun,
    plot: (text: string, options: PlotOptions) => plotRun(parseRun(text), options),
    weights: (code: PolarCode, options: WeightOptions) => countWeights(code, { ...options, signal }),
    encode(code: PolarCode, messages: Float32Array, rows: number) {
      checkRows(messages.length, rows, code.k);
      return encode(code, messages);
    },
    async transmit(code: PolarCode, codewords: Float32Array, rows: number, options: TransmitOptions) {
      checkRows(codewords.length, rows, bitsSent(code));
      return transmit(code, codewords, { ...(await onKeptBackend(options)), signal });
    },
    async createDecoder(code: PolarCode, options: DecoderOptions) {
      const key = JSON.stringify([code, options]);
      await decoderOf(key);
      return key;
    },
    async decode(key: string, values: Float32Array, rows: number, options: DecodeOptions) {
      const decoded = await (await decoderOf(key)).decode(values, { ...options, signal });
      checkRows(values.length, rows, values.length / decoded.frames, ', and with complex samples their modulation');
      return decoded;
    },
    async simulate(options: SimulateOptions & ThresholdOptions) {
      let due = 0;
      const onProgress = (progress: object): void => {
        if (performance.now() < due) return;
        writeMessage({ progress });
        due = performance.now() + PROGRESS_EVERY_MS;
      };
      const results = await simulate({ ...(await onKeptBackend(options)), signal, onProgress });
      const notes = 'points' in results ? [...samplingNotes(results), ...earlyStopNotes(results)] : [];
      [...decoderNotes(options), ...notes].forEach(onNote);
      return results;
    },
  };
  return { methods, close: () => Promise.all([...backends.values()].map((backend) => backend.close())) };
}

async function serve(): Promise<void> {
  const ended = new AbortController();
  const { methods, close } = openSession(AbortSignal.any([ended.signal, interruption]));
  interruption.addEventListener('abort', () => process.stdin.destroy());
  let last = Promise.resolve();
  // Reading goes on during a call, so that the end of the input stops it.
  await readMessages(process.stdin, (call) => {
    const { method, arguments: given } = call as { method: string; arguments: never[] };
    last = last
      .then(() => methods[method](...given))
      .then(
        (result) => writeMessage({ result }),
        (error) => writeMessage({ error: messageOf(error), isInput: error instanceof InputError }),
      );
  });
  ended.abort();
  await last;
  await close();
}

export function addPipeCommand(program: Command): void {
  program.command('pipe', { hidden: true }).description('serve the Python package on stdin and stdout').action(serve);
}
