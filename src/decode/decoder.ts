/// <reference lib="esnext.disposable" preserve="true" />
import type { PolarCode } from '../code/polar-code.js';
import type { WellSpelt } from '../decoders/settings.js';
import type { Backend, BackendInfo, DecodedFrames, DecodeJob } from '../engine/backend.js';
import { emptyDecodedFrames, fillInChunks } from '../engine/frames.js';
import { chunkSizes, passesOf } from '../engine/job-sizes.js';
import { borrowBackend, splitEngineOptions } from '../engine/open-backend.js';
import { listenerOf, type OpenOptions } from '../engine/settings.js';
import { range } from '../link/tools.js';
import { type PluginOptions, resolve } from '../options/resolve.js';
import { checkIsOptions, checkOptions, type OptionsOf, pickSettings } from '../options/setting.js';
import { workingLength } from '../simulate/transmit.js';
import { copyFrames, demandsOf } from './any-scale.js';
import { givesDoubts, testedFrames, testLlrs } from './doubt.js';
import { decodePart, type Marks } from './parts.js';
import { contentsOf, type Receiver, RECEIVER_SETTINGS, receiverOf, widest } from './receiver.js';
import {
  candidateWords,
  DECODE_SETTINGS,
  type Decoded,
  type DecodeOptions,
  framesIn,
  parseRequest,
} from './request.js';
import { type Found, scaleOf } from './scale/scale.js';
import { withStatus } from './status.js';
import { DecodeSummary } from './summary.js';

/** Which decoder to create. docs/reference.md lists the options. */
export interface DecoderOptions extends OptionsOf<typeof RECEIVER_SETTINGS>, PluginOptions, OpenOptions {}

/** A decoder for one code, from `createDecoder`. `await using` closes it. */
export interface Decoder extends AsyncDisposable {
  readonly backend: BackendInfo;
  /** Decodes any number of frames, in time order. Calls may overlap, and `values` is not changed. */
  decode(values: Float32Array | Uint8Array, options?: DecodeOptions): Promise<Decoded>;
  /** For one recording in several pieces: each call of its `decode` starts from the gain and noise found before. */
  stream(): Pick<Decoder, 'decode'>;
  /** Gives up the workers and the GPU, which are freed unless another call soon takes them. Calls under way reject. */
  close(): Promise<void>;
}

/** Returns the function that decodes the next frames of one recording. Its calls may overlap. */
export function openStream(receiver: Receiver, backend: Backend, batch?: number): Decoder['decode'] {
  const [{ variants, tie }, code] = [receiver, widest(receiver.variants)];
  /** What the recording has shown so far, and in how many frames. */
  let past: Found & { frames: number } = { frames: 0 };
  const decodeNext: Decoder['decode'] = async (given, { signal, onProgress, ...options } = {}) => {
    const call = checkOptions(DECODE_SETTINGS, options);
    const settings = receiver.decoderFor(call);
    const request = parseRequest(receiver.code, settings, call);
    const weighs = givesDoubts(receiver, settings, call);
    const [frames, { findsGains, hasSymbols }] = [framesIn(given, receiver.code, request), request];
    const before = (past.frames += frames) - frames;
    // Beliefs go on improving after the decisions have settled, so soft outputs get every iteration. A list runs whole by itself.
    const decoder = {
      ...settings,
      csi: request.csi,
      ...(weighs ? { candidates: 0 } : request.soft && { earlyStop: false }),
    };
    // One candidate is the message, which blind DCI and two code blocks have too.
    const wantsOne = request.candidates === 1;
    // Only bits may be bytes, and those have no scale.
    const scale = scaleOf(given as Float32Array, request, past);
    const job: Omit<DecodeJob, 'values'> = {
      ...pickSettings(request, { channel: 1, modulation: 1, soft: 1, track: 1 }),
      candidates: wantsOne ? undefined : request.candidates,
      ...{ code, decoder, pilots: findsGains ? request.pilots : undefined, assumedNoise: scale.assumedNoise },
      input: request.input === 'llr' ? 'llr' : 'samples',
    };
    const work = { given, request, scale, demands: demandsOf(job) };
    // The first frames also get soft outputs, which show the decoder's LLRs whatever those were made from.
    const tested = weighs ? Math.min(frames, testedFrames(code)) : 0;
    const sample = emptyDecodedFrames({ ...job, soft: true, track: false, candidates: undefined }, tested);
    async function decodeSome(first: number, end: number, into?: DecodedFrames): Promise<DecodedFrames & Marks> {
      const frameNumbers = decoder.part && Array.from({ length: end - first }, (_, i) => before + first + i + 1);
      const rows = first < tested ? range(Math.min(end, tested)).slice(first) : undefined;
      const own = tie({ ...job, frameNumbers, ...(rows ? { soft: true } : { into }) });
      const part = await decodePart(backend, work, { job: own, variants }, first, end);
      if (rows) copyFrames(part, [...rows.keys()], sample, rows);
      return part;
    }
    const width = Math.max(workingLength(receiver.code), candidateWords(request));
    const usual = chunkSizes(backend, width, frames, batch);
    const size = (left: number): number => Math.min(usual(left), frames - left < tested ? tested : Infinity);
    const marks = {
      frameGains: new Float32Array(frames),
      leaning: new Uint8Array(frames),
      chosen: new Uint8Array(frames),
    };
    const whole: DecodedFrames & Marks = { ...emptyDecodedFrames(job, frames), ...marks };
    const stored = await fillInChunks(backend, whole, frames, size, { signal, onProgress }, decodeSome);
    const { frameGains, chosen } = stored;
    const flaws = tested && testLlrs(code, sample);
    const decoded = { ...withStatus(stored, given, request, { ...receiver, decoder }), ...flaws };
    const gains = hasSymbols && !findsGains && { frameGains };
    const result = { frames, ...scale.reported, ...gains, ...decoded, ...contentsOf(decoded, chosen, receiver) };
    if (!wantsOne) return result;
    const candidateProbabilities = result.errorProbability!.map((doubt) => 1 - doubt);
    return { ...result, candidates: result.messages.slice(), candidateProbabilities };
  };
  return (given, options) => {
    const [earlier, own] = [past, (past = { ...past })];
    // A bad value shows only once its call has been surveyed. That call is forgotten, unless another has built on it.
    return decodeNext(given, options).catch((error) => {
      if (past === own) past = earlier;
      throw error;
    });
  };
}

/** Opens a back end, and returns a decoder for frames of this code. Close it when you are done. */
export async function createDecoder<Name extends string>(
  code: PolarCode,
  options?: DecoderOptions & WellSpelt<Name>,
): Promise<Decoder> {
  const [engine, { signal, ...rest }] = splitEngineOptions<DecoderOptions>(options === undefined ? {} : options);
  const receiver = receiverOf(code, await resolve(RECEIVER_SETTINGS, rest));
  const [backend, closing] = [
    await borrowBackend({ ...engine, signal, passes: passesOf(receiver.decoder, receiver.code) }),
    new AbortController(),
  ];
  function stream(): Pick<Decoder, 'decode'> {
    const next = openStream(receiver, backend, engine.batch);
    const decode: Decoder['decode'] = async (values, asked = {}) => {
      closing.signal.throwIfAborted();
      checkIsOptions(asked);
      const signal = asked.signal ? AbortSignal.any([asked.signal, closing.signal]) : closing.signal;
      const decoded = await next(values, { ...asked, signal });
      if (engine.onNote ?? engine.onNotice) {
        const summary = new DecodeSummary({ ...receiver, decoder: receiver.decoderFor(asked) }, asked);
        summary.add(decoded);
        summary.warnings({ isFile: false }).forEach(listenerOf(engine));
      }
      return decoded;
    };
    return { decode };
  }
  const close = (): Promise<void> => {
    closing.abort(new Error('the decoder is closed: create a new one'));
    return backend.close();
  };
  const decode: Decoder['decode'] = (values, asked) => stream().decode(values, asked);
  return { backend: backend.info, decode, stream, close, [Symbol.asyncDispose]: close };
}
