/// <reference lib="esnext.disposable" preserve="true" />
import { bitsSent, type PolarCode } from '../code/polar-code.js';
import type { WellSpelt } from '../decoders/settings.js';
import type { Backend, BackendInfo, DecodedFrames, DecodeJob } from '../engine/backend.js';
import { emptyDecodedFrames, fillInChunks } from '../engine/frames.js';
import { chunkFrames } from '../engine/job-sizes.js';
import { borrowBackend, splitEngineOptions } from '../engine/open-backend.js';
import { listenerOf, type OpenOptions } from '../engine/settings.js';
import { pilotLayout, turnPi2, unitGains, withoutPilots } from '../link/modulation.js';
import { type PluginOptions, resolve } from '../options/resolve.js';
import { checkIsOptions, checkOptions, type OptionsOf, pickSettings } from '../options/setting.js';
import { workingLength } from '../simulate/transmit.js';
import { contentsOf, decodeWithAny, type Receiver, RECEIVER_SETTINGS, receiverOf, widest } from './receiver.js';
import {
  checkedValues,
  DECODE_SETTINGS,
  type Decoded,
  type DecodeOptions,
  type DecodeRequest,
  parseRequest,
} from './request.js';
import { restoreScale, scaledJob, scaleOf } from './scale/scale.js';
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

/** Checks a call, and brings its values to the form that decoders take. */
function prepare(
  { code, decoder }: Receiver,
  given: Float32Array | Uint8Array,
  options: DecodeOptions,
): [Float32Array, DecodeRequest] {
  const request = parseRequest(code, decoder, options);
  const { modulation, pilots, csi, symbols } = request;
  const layout = pilotLayout({ modulation, ...pilots }, bitsSent(code));
  const received = checkedValues(given, code, request);
  const values = modulation === 'pi2bpsk' ? turnPi2(received, layout, -1) : received;
  if (!pilots || csi !== 'known') return [values, request];
  // A receiver that knows the gains has no use for the pilots. Without any given, the gains are 1.
  const gains = request.channelGains ?? (modulation ? undefined : unitGains(values));
  const channelGains = gains && withoutPilots(gains, layout);
  return [withoutPilots(values, layout), { ...request, pilots: undefined, width: 2 * symbols, channelGains }];
}

/** Returns the function that decodes the next frames of one recording. */
export function openStream(receiver: Receiver, backend: Backend, batch?: number): Decoder['decode'] {
  const { candidates, tie } = receiver;
  const [code, found] = [widest(candidates), { gain: 1 }];
  let framesSoFar = 0;
  return async (given, { signal, onProgress, ...options } = {}) => {
    const call = checkOptions(DECODE_SETTINGS, options);
    const settings = receiver.decoderFor(call);
    const [values, request] = prepare({ ...receiver, decoder: settings }, given, call);
    const frames = values.length / request.width;
    const before = (framesSoFar += frames) - frames;
    // Beliefs go on improving after the decisions have settled, so soft outputs get every iteration.
    const decoder = { ...settings, csi: request.csi, ...(request.soft && { earlyStop: false }) };
    const scale = scaleOf(values, request, found);
    const job: DecodeJob = {
      ...pickSettings(request, { channel: 1, modulation: 1, pilots: 1, trueNoise: 1, soft: 1, track: 1 }),
      ...{ code, decoder, values, gains: request.channelGains, assumedNoise: scale.assumedNoise },
      input: request.input === 'llr' ? 'llr' : 'samples',
    };
    const chosen = new Uint8Array(frames);
    function decodePart(first: number, end: number): Promise<DecodedFrames> {
      const frameNumbers = decoder.part && Array.from({ length: end - first }, (_, i) => before + first + i + 1);
      const part = tie({ ...scaledJob(job, scale, first, end), frameNumbers });
      return decodeWithAny(backend, part, candidates, chosen.subarray(first, end));
    }
    const [size, hooks] = [batch ?? chunkFrames(backend, workingLength(receiver.code)), { signal, onProgress }];
    const stored = await fillInChunks(backend, emptyDecodedFrames(job), frames, size, hooks, decodePart);
    restoreScale(stored, scale);
    const codes = Array.from(chosen, (index) => candidates[index]);
    const decoded = withStatus(stored, codes, values, request, { ...receiver, decoder });
    return { frames, ...scale.reported, ...decoded, ...contentsOf(decoded, codes, receiver) };
  };
}

/** Opens a back end, and returns a decoder for frames of this code. Close it when you are done. */
export async function createDecoder<Name extends string>(
  code: PolarCode,
  options?: DecoderOptions & WellSpelt<Name>,
): Promise<Decoder> {
  const [engine, { signal, ...rest }] = splitEngineOptions<DecoderOptions>(options === undefined ? {} : options);
  const receiver = receiverOf(code, await resolve(RECEIVER_SETTINGS, rest));
  const [backend, closing] = [await borrowBackend({ ...engine, signal }), new AbortController()];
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
