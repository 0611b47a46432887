// A call is decoded in parts. This thread only copies each into a buffer, which goes to a worker and comes back.
import type { PolarCode } from '../code/polar-code.js';
import type { Backend, DecodedFrames, DecodeJob } from '../engine/backend.js';
import { giveBack, takeBuffer } from '../engine/threads/buffers.js';
import { decodeWithAny } from './receiver.js';
import type { DecodeRequest } from './request.js';
import { framesPerBlock } from './scale/scale.js';
import { multiply, screen, type Screened, type ScreenJob } from './screen.js';

/** Fewer values than this are screened sooner than a worker could be asked. */
const FEW_VALUES = 2 ** 15;

/** How frames are decoded once they are screened. */
interface Decoding {
  job: Omit<DecodeJob, 'values'>;
  variants: PolarCode[];
}

/** With `decoding`, the worker that screens the frames goes on to decode them, while they are in its cache. */
export type PartJob = ScreenJob & { decoding?: Decoding };

export interface Marks extends Pick<Screened, 'frameGains' | 'leaning'> {
  /** For each frame, the variant under which it passed, or the first. */
  chosen: Uint8Array;
}

type DecodedPart = DecodedFrames & Marks & Pick<Screened, 'values'>;

async function decodeScreened(
  backend: Pick<Backend, 'decode'>,
  { form, scale }: ScreenJob,
  { job, variants }: Decoding,
  { frameGains, leaning, needsWide, ...arrays }: Screened,
): Promise<DecodedPart> {
  const chosen = new Uint8Array(frameGains.length);
  const decoded = await decodeWithAny(backend, { ...job, ...arrays }, variants, needsWide, chosen);
  // What the decoder found goes back to the user's scale.
  const { channelGains, variance, zSquared } = decoded;
  if (channelGains) multiply(channelGains, chosen.length, (frame) => frameGains[frame]);
  for (const levels of [variance, zSquared])
    if (levels)
      multiply(levels, chosen.length, (frame) => (form.findsGains ? frameGains[frame] ** 2 : scale.noiseUnit));
  return { ...decoded, frameGains, leaning, chosen, values: arrays.values };
}

/** A worker's side. */
export function workOnPart(job: PartJob, decode: Backend['decode']): Screened | Promise<DecodedPart> {
  return job.decoding ? decodeScreened({ decode }, job, job.decoding, screen(job)) : screen(job);
}

/** A call's arrays and all that is settled about them. */
export interface Call extends Pick<ScreenJob, 'scale' | 'demands'> {
  given: Float32Array | Uint8Array;
  request: DecodeRequest;
}

function copyPart({ given, request, scale, demands }: Call, first: number, end: number): ScreenJob {
  const { channelGains, trueNoise, gain, ...form } = request;
  const [frames, { width, symbols }, size] = [end - first, form, framesPerBlock(form.width)];
  const bytes = 4 * frames * (width + (channelGains ? width : 0) + (trueNoise ? symbols : 0));
  const buffer = takeBuffer(bytes);
  let used = 0;
  function copy(all: Float32Array | Uint8Array, each: number): Float32Array {
    const part = new Float32Array(buffer, used, frames * each);
    part.set(all.subarray(first * each, end * each));
    used += part.byteLength;
    return part;
  }
  const firstBlock = Math.floor(first / size);
  const blocks = scale.blocks.slice(firstBlock, Math.ceil(end / size));
  const frameGains = typeof gain === 'object' ? gain.slice(first, end) : new Float32Array(frames).fill(gain ?? 1);
  if (gain === undefined)
    blocks.forEach(({ common }, i) => frameGains.fill(common, Math.max(0, (firstBlock + i) * size - first)));
  return {
    ...{ form, first, demands, frameGains, scale: { ...scale, blocks }, values: copy(given, width) },
    ...{ gains: channelGains && copy(channelGains, width), trueNoise: trueNoise && copy(trueNoise, symbols) },
  };
}

/** Decodes a call's frames from `first` up to `end`. */
export async function decodePart(
  backend: Backend,
  call: Call,
  decoding: Decoding,
  first: number,
  end: number,
): Promise<DecodedPart> {
  const job = copyPart(call, first, end);
  async function screened(): Promise<Screened> {
    const isQuick = job.values.length < FEW_VALUES && !job.scale.blocks.some(({ odd }) => odd?.doMostDiffer);
    return isQuick ? screen(job) : (backend.screen(job) as Promise<Screened>);
  }
  // The back end knows where a user's part can run.
  const part = await (backend.info.kind === 'cpu' && !decoding.job.decoder.part
    ? (backend.screen({ ...job, decoding } as PartJob) as Promise<DecodedPart>)
    : decodeScreened(backend, job, decoding, await screened()));
  giveBack(part.values.buffer);
  return part;
}
