/// <reference lib="esnext.disposable" preserve="true" />
import { defineCode } from '../code/define-code.js';
import { bitsSent, type PolarCode } from '../code/polar-code.js';
import { type DecoderSettings, hasCheck } from '../decoders/decoders.js';
import { DECODER_SETTINGS, resolveDecoder } from '../decoders/settings.js';
import type { Backend, BackendInfo, DecodedFrames, DecodeJob } from '../engine/backend.js';
import { type CallOptions, fillInChunks } from '../engine/frames.js';
import { chunkFrames } from '../engine/job-sizes.js';
import { openBackend, splitEngineOptions } from '../engine/open-backend.js';
import type { OpenOptions } from '../engine/settings.js';
import { pilotLayout, type PilotLayout, turnPi2, withoutPilots } from '../link/modulation.js';
import type { Pbch } from '../nr/pbch.js';
import { type PluginOptions, resolve, type Resolved } from '../options/resolve.js';
import { checkIsOptions, checkOptions, type OptionsOf } from '../options/setting.js';
import { workingLength } from '../simulate/transmit.js';
import {
  candidateCodes,
  CELL_SETTINGS,
  type CellOptions,
  decodeWithAny,
  emptySearched,
  readCell,
  readDci,
  resolveCell,
  SEARCH_SETTINGS,
} from './nr-frames.js';
import {
  checkedValues,
  csiOf,
  DECODE_SETTINGS,
  type DecodeOptions,
  type DecodeRequest,
  parseRequest,
} from './request.js';
import { type Found, restoreScale, scaledJob, scaleOf } from './scale/scale.js';
import { failNoSignal } from './scale/signal.js';

/** Which decoder to create. docs/reference.md lists the options. */
export interface DecoderOptions extends OptionsOf<typeof RECEIVER_SETTINGS>, PluginOptions, OpenOptions {}

/** What a PBCH frame that passed its CRC says. */
export interface DecodedPbch extends Pbch {
  /** The low bits of the block's index, which its scrambling shows. Absent if the frame came descrambled. */
  ssbIndex?: number;
}

/** What one call of `decode` returns. Its arrays hold one frame after another. */
export interface Decoded extends DecodedFrames {
  frames: number;
  /** False for SC and list decoders without a CRC: they always end on a codeword, so `passed` says only that there is a signal. */
  checked: boolean;
  /** The noise level that decoding started from, given or estimated. Null for LLRs, for the genies and where pilots show it. */
  startingNoise: number | null;
  /** The signal's amplitude, given or found; exactly 1 for samples that fit ±1. Null for LLRs, for hard decisions and where pilots show it. */
  gain: number | null;
  /** What each frame was divided by: `gain`, unless the frame has its own. */
  frameGains?: Float32Array;
  /** 0 for a frame that holds a signal. Otherwise 1 + the index of the cause in `NO_SIGNAL_CAUSES`, and it has not passed. */
  noSignal: Uint8Array;
  /** For DCI with no `rnti`: the one that each frame implies. Only 8 of the CRC's 24 bits were checked. With `rntis` or `sizes`: the one that passed. */
  rnti?: Uint16Array;
  /** With several `sizes`: the one that passed. Each row of `messages` has the greatest size, and is filled up with zeros. */
  payloadBits?: Uint16Array;
  /** For PBCH with a cell ID: what each frame says, or null where it failed. */
  pbch?: (DecodedPbch | null)[];
}

/** A decoder for one code, from `createDecoder`. `await using` closes it. */
export interface Decoder extends AsyncDisposable {
  readonly backend: BackendInfo;
  /** Decodes any number of frames, in time order. Calls may overlap, and `values` is not changed. */
  decode(values: Float32Array | Uint8Array, options?: DecodeOptions): Promise<Decoded>;
  /** For one recording in several pieces: each call of its `decode` starts from the gain and noise found before. */
  stream(): Pick<Decoder, 'decode'>;
  /** Frees the workers and the GPU's buffers. Calls under way reject. */
  close(): Promise<void>;
}

export const RECEIVER_SETTINGS = { ...DECODER_SETTINGS, ...CELL_SETTINGS, ...SEARCH_SETTINGS };

/** A code, and all that is settled about decoding it. */
export interface Receiver extends Pick<Resolved<unknown>, 'tie'> {
  code: PolarCode;
  /** What the back end is asked to decode: `code`, or its variants for what the receiver does not know. */
  candidates: PolarCode[];
  cell?: Required<CellOptions>;
  decoder: DecoderSettings;
}

export function receiverOf(saved: PolarCode, { given, tie }: Resolved<typeof RECEIVER_SETTINGS>): Receiver {
  const code = defineCode(saved);
  const decoder = resolveDecoder(given, code);
  const cell = resolveCell(code, given);
  return { code, candidates: candidateCodes(code, cell, given), cell, decoder, tie };
}

/** A recording that is decoded piece by piece. */
export interface Stream extends Receiver {
  backend: Backend;
  batch?: number;
  found?: Found;
  /** The frames decoded so far. */
  frames: number;
}

/** A receiver that knows the gains has no use for the pilots. Without any given, the gains are 1. */
function dataAlone(values: Float32Array, request: DecodeRequest, layout: PilotLayout): [Float32Array, DecodeRequest] {
  const gains = request.channelGains ?? (request.modulation ? undefined : values.map((_, i) => 1 - (i % 2)));
  const channelGains = gains && withoutPilots(gains, layout);
  return [withoutPilots(values, layout), { ...request, pilots: undefined, width: 2 * request.symbols, channelGains }];
}

/** Decodes the next frames of a stream. */
export async function decodeFrames(
  stream: Stream,
  given: Float32Array | Uint8Array,
  asked: DecodeRequest,
  hooks: CallOptions,
): Promise<Decoded> {
  const { backend, code, candidates } = stream;
  const decoder = { ...stream.decoder, csi: csiOf(stream.decoder.csi, asked) };
  const received = checkedValues(given, code, asked);
  const { channel, modulation, soft, track } = asked;
  const layout = pilotLayout({ modulation, ...asked.pilots }, bitsSent(code));
  const turned = modulation === 'pi2bpsk' ? turnPi2(received, layout, -1) : received;
  const frames = turned.length / asked.width;
  const [values, request] =
    asked.pilots && decoder.csi === 'known' ? dataAlone(turned, asked, layout) : [turned, asked];
  const { pilots, channelGains: gains, trueNoise } = request;
  const before = (stream.frames += frames) - frames;
  const scale = scaleOf(values, request, (stream.found ??= { gain: 1 }));
  const { assumedNoise, startingNoise, gain, frameGains } = scale;
  const input = request.input === 'llr' ? 'llr' : 'samples';
  const job: DecodeJob = {
    code,
    decoder,
    channel,
    input,
    values,
    trueNoise,
    soft,
    track,
    modulation,
    gains,
    pilots,
    assumedNoise,
  };
  const size = stream.batch ?? chunkFrames(backend, workingLength(code));
  const whole = await fillInChunks(
    backend,
    emptySearched(job, candidates, frames),
    frames,
    size,
    hooks,
    (first, end) => {
      const frameNumbers = decoder.part && Array.from({ length: end - first }, (_, i) => before + first + i + 1);
      return decodeWithAny(
        backend,
        stream.tie({ ...scaledJob(job, scale, first, end), frameNumbers }),
        candidates,
        end - first,
      );
    },
  );
  const { candidate, ...decoded } = whole;
  restoreScale(decoded, scale);
  const dci = readDci(candidates, decoded, candidate);
  const noSignal = failNoSignal({ ...decoded, ...dci }, scale.doubts);
  const pbch = stream.cell && readCell(stream, decoded, candidate);
  const found = { startingNoise, gain, ...(frameGains && { frameGains }), noSignal };
  return { frames, checked: hasCheck(decoder.name, code.crc), ...found, ...decoded, ...dci, ...(pbch && { pbch }) };
}

/** Opens a back end, and returns a decoder for frames of this code. Close it when you are done. */
export async function createDecoder(code: PolarCode, options: DecoderOptions = {}): Promise<Decoder> {
  const [engine, { signal, ...rest }] = splitEngineOptions(options);
  const receiver = receiverOf(code, await resolve(RECEIVER_SETTINGS, rest));
  const backend = await openBackend({ ...engine, signal });
  const closing = new AbortController();
  const stream = (): Pick<Decoder, 'decode'> => {
    const state: Stream = { ...receiver, backend, batch: engine.batch, frames: 0 };
    return {
      async decode(values, decodeOptions = {}) {
        closing.signal.throwIfAborted();
        checkIsOptions(decodeOptions);
        const { signal, onProgress, ...asked } = decodeOptions;
        const request = parseRequest(receiver.code, receiver.decoder.name, checkOptions(DECODE_SETTINGS, asked));
        const hooks = { onProgress, signal: signal ? AbortSignal.any([signal, closing.signal]) : closing.signal };
        return decodeFrames(state, values, request, hooks);
      },
    };
  };
  const close = (): Promise<void> => {
    closing.abort(new Error('the decoder is closed: create a new one'));
    return backend.close();
  };
  return {
    backend: backend.info,
    decode: (values, decodeOptions) => stream().decode(values, decodeOptions),
    stream,
    close,
    [Symbol.asyncDispose]: close,
  };
}
