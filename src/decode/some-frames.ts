// For decoding some of a job's frames apart from the others.
import type { DecodedFrames, DecodeJob } from '../engine/backend.js';
import { frameOf } from '../engine/frames.js';

export function pickFrames(values: Float32Array, frames: number[], width: number): Float32Array {
  const picked = new Float32Array(frames.length * width);
  frames.forEach((frame, i) => picked.set(frameOf(values, frame, width), i * width));
  return picked;
}

/** The job with only the `chosen` of its `frames`. */
export function withFrames(job: DecodeJob, chosen: number[], frames: number): DecodeJob {
  const [values, gains, trueNoise] = [job.values, job.gains, job.trueNoise].map(
    (all) => all && pickFrames(all, chosen, all.length / frames),
  );
  return {
    ...job,
    values: values!,
    gains,
    trueNoise,
    frameNumbers: job.frameNumbers && chosen.map((frame) => job.frameNumbers![frame]),
  };
}

export function copyFrame(from: DecodedFrames, fromFrame: number, to: DecodedFrames, toFrame: number): void {
  for (const [key, target] of Object.entries(to)) {
    const [source, width] = [from[key as keyof DecodedFrames]!, target.length / to.passed.length];
    for (let at = 0; at < width; at++) target[toFrame * width + at] = source[fromFrame * width + at];
  }
}
