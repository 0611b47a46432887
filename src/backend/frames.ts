import type { DecodedFrames, DecodeJob, SendJob, SentFrames } from './backend.js';
import { DECODERS } from './decoders.js';

export function emptySentFrames({ code: { n, k }, frames }: SendJob): SentFrames {
  return {
    messages: new Uint8Array(frames * k),
    codewords: new Uint8Array(frames * n),
    samples: new Float32Array(frames * n),
    variance: new Float32Array(frames * n),
  };
}

/** Room for everything that a job asks for. */
export function emptyDecodedFrames({ code: { n, k }, decoder, values, soft, track }: DecodeJob): DecodedFrames {
  const frames = values.length / n;
  const perSymbol = (): Float32Array => new Float32Array(frames * n);
  const hasWindow = track && DECODERS[decoder.name].estimator.window;
  return {
    messages: new Uint8Array(frames * k),
    passed: new Uint8Array(frames),
    iterations: new Uint16Array(frames),
    qpFailures: new Uint16Array(frames),
    ...(soft && { extrinsicLlr: perSymbol(), posteriorLlr: perSymbol() }),
    ...(track && { variance: perSymbol() }),
    ...(hasWindow && { zSquared: perSymbol(), halfWindow: new Uint16Array(frames), taps: new Array(frames) }),
  };
}

/** Copies the frames of `part` into `whole`, from frame `first` of its `frames` on. */
export function placeFrames<Frames extends SentFrames | DecodedFrames>(
  whole: Frames,
  part: Frames,
  first: number,
  frames: number,
): void {
  for (const [key, target] of Object.entries(whole)) {
    const source = part[key as keyof Frames];
    if (Array.isArray(source)) source.forEach((item, i) => (target[first + i] = item));
    else target.set(source, (first * target.length) / frames);
  }
}

/** A view of one frame of `width` values. */
export function frameOf<Values extends Uint8Array | Float32Array>(
  values: Values,
  frame: number,
  width: number,
): Values {
  return values.subarray(frame * width, (frame + 1) * width) as Values;
}
