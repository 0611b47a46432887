import type { Backend, DecodedFrames, SentFrames } from './backend.js';
import { placeFrames } from './frames.js';
import { inOrder } from './in-order.js';

export interface CallOptions {
  signal?: AbortSignal;
  /** Called as frames finish. */
  onProgress?: (done: number, total: number) => void;
}

/** Frames in one job: enough to fill the back end, few enough to stop soon after an abort. */
export function chunkFrames({ info }: Backend, n: number): number {
  const values = info.kind === 'cpu' ? 2 ** 18 : info.software ? 2 ** 19 : 2 ** 24;
  return Math.ceil(values / Math.max(n, 32));
}

/** Fills `whole`, which holds `frames` frames, from jobs of `size` frames that run side by side. */
export async function fillInChunks<Frames extends SentFrames | DecodedFrames>(
  backend: Backend,
  whole: Frames,
  frames: number,
  size: number,
  { signal, onProgress }: CallOptions,
  job: (first: number, end: number) => Promise<Frames>,
): Promise<Frames> {
  function* jobs(): Generator<Promise<Frames>> {
    for (let first = 0; first < frames; first += size) yield job(first, Math.min(frames, first + size));
  }
  let done = 0;
  for await (const part of inOrder(jobs(), backend.concurrency, signal)) {
    placeFrames(whole, part, done, frames);
    done = Math.min(frames, done + size);
    onProgress?.(done, frames);
  }
  return whole;
}
