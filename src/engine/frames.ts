import { bitsSent } from '../code/polar-code.js';
import { DECODERS, type DecoderSettings, weighsWords } from '../decoders/decoders.js';
import { isWeighed } from '../decoders/list/doubt.js';
import { symbolsPerFrame } from '../link/constellations.js';
import { isFading, isTurning, type Link, valuesPerFrame } from '../link/modulation.js';
import { mapRecord, sumOf } from '../link/tools.js';
import type { Backend, DecodedFrames, DecodeJob, SendJob, SentFrames } from './backend.js';
import { chunks, inOrder } from './in-order.js';
import { roundUp } from './plan/regions.js';
import { giveBack, IS_SHARED, takeBuffer } from './threads/buffers.js';

/** The bits that a job was given do not come back. */
export function emptySentFrames({ code, channel, frames, messages, codewords, omitsNoise }: SendJob): SentFrames {
  const bits = bitsSent(code);
  const values = frames * valuesPerFrame(bits, channel);
  return {
    messages: new Uint8Array((messages ?? codewords) ? 0 : frames * code.k),
    codewords: new Uint8Array(codewords ? 0 : frames * bits),
    samples: new Float32Array(values),
    ...((isFading(channel) || isTurning(channel)) && { gains: new Float32Array(values) }),
    variance: new Float32Array(omitsNoise ? 0 : frames * symbolsPerFrame(bits, channel.modulation)),
  };
}

/** How a job's values stand for bits. LLRs are one a bit, whatever was sent. */
export function linkOf({ input, modulation, gains, pilots }: Omit<DecodeJob, 'values'>): Link {
  return input === 'llr' ? {} : { modulation, ...pilots, ...((gains ?? pilots) && { fading: 'rayleigh' }) };
}

/** A job's decoder, told which of a list's probabilities are wanted. */
export const decoderOf = ({ decoder, soft, candidates }: Omit<DecodeJob, 'values'>): DecoderSettings =>
  weighsWords(decoder.name) && (soft || candidates) ? { ...decoder, candidates: candidates ?? 0 } : decoder;

/** Room for everything that a job asks for. */
export function emptyDecodedFrames(job: DecodeJob): DecodedFrames;
export function emptyDecodedFrames(job: Omit<DecodeJob, 'values'>, frames: number): DecodedFrames;
export function emptyDecodedFrames(job: Omit<DecodeJob, 'values'> & Partial<DecodeJob>, count?: number): DecodedFrames {
  const { code, decoder, soft, track, candidates } = job;
  const [k, bits, link] = [code.k, bitsSent(code), linkOf(job)];
  const width = valuesPerFrame(bits, link);
  const frames = count ?? job.values!.length / width;
  const perBit = (): Float32Array => new Float32Array(frames * bits);
  const perSymbol = (): Float32Array => new Float32Array(frames * symbolsPerFrame(bits, link.modulation));
  const hasWindow = track && DECODERS[decoder.name].estimator.window;
  return {
    messages: new Uint8Array(frames * k),
    passed: new Uint8Array(frames),
    constant: new Uint8Array(frames),
    iterations: new Uint16Array(frames),
    qpFailures: new Uint16Array(frames),
    ...(decoder.name === 'own decoder' && { work: new Float64Array(frames), ownStatus: new Uint8Array(frames) }),
    ...(isWeighed(decoderOf(job)) && { errorProbability: new Float32Array(frames) }),
    ...(decoder.rejectAbove !== undefined && { rejected: new Uint8Array(frames) }),
    ...(candidates && {
      candidates: new Uint8Array(frames * candidates * k),
      candidateProbabilities: new Float32Array(frames * candidates),
    }),
    ...(soft && { extrinsicLlr: perBit(), posteriorLlr: perBit() }),
    ...(job.pilots && { channelGains: new Float32Array(frames * width) }),
    ...(track && { variance: perSymbol() }),
    ...(hasWindow && { zSquared: perSymbol(), halfWindow: new Uint16Array(frames), taps: new Array(frames) }),
  };
}

export interface CallOptions {
  signal?: AbortSignal;
  /** Called as frames finish. */
  onProgress?: (done: number, total: number) => void;
}

/** Arrays like those of `whole`, for a share of its frames, in one buffer. */
function roomFor<Frames extends SentFrames | DecodedFrames>(whole: Frames, count: number, frames: number): Frames {
  const arrays: [string, Float32Array | unknown[]][] = Object.entries(whole);
  const lengthOf = (array: ArrayLike<unknown>): number => (array.length / frames) * count;
  const bytesOf = (array: Float32Array | unknown[]): number =>
    Array.isArray(array) ? 0 : roundUp(lengthOf(array) * array.BYTES_PER_ELEMENT, 64);
  const buffer = takeBuffer(sumOf(arrays, ([, array]) => bytesOf(array)));
  let end = 0;
  return mapRecord(whole as object as Record<string, Float32Array | unknown[]>, (array) => {
    const start = (end += bytesOf(array)) - bytesOf(array);
    return Array.isArray(array) ? [] : Reflect.construct(array.constructor, [buffer, start, lengthOf(array)]);
  }) as Frames;
}

/** Fills `whole`, which holds `frames` frames, from jobs of `size` frames that run side by side. */
export async function fillInChunks<Frames extends SentFrames | DecodedFrames>(
  backend: Backend,
  whole: Frames,
  frames: number,
  size: (left: number) => number,
  { signal, onProgress }: CallOptions,
  job: (first: number, end: number, into?: Frames) => Promise<Frames>,
): Promise<Frames> {
  async function fill(first: number, end: number): Promise<number> {
    const into = IS_SHARED && backend.info.runtime !== 'chrome' ? roomFor(whole, end - first, frames) : undefined;
    const part = await job(first, end, into);
    for (const [key, target] of Object.entries(whole)) {
      const source = part[key as keyof Frames];
      if (Array.isArray(source)) source.forEach((item, i) => (target[first + i] = item));
      else target.set(source, first * (target.length / frames));
    }
    if (into) giveBack(into.messages.buffer);
    return end;
  }
  for await (const done of inOrder(chunks(frames, size, fill), backend.concurrency, signal)) onProgress?.(done, frames);
  return whole;
}

/** A view of one frame of `width` values. */
export function frameOf<Values extends Uint8Array | Float32Array>(
  values: Values,
  frame: number,
  width: number,
): Values {
  return values.subarray(frame * width, (frame + 1) * width) as Values;
}
