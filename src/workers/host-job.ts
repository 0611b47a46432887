import { HOST_KERNELS } from '../backend/decoders.js';
import { FrameView } from '../engine/frame-view.js';
import type { Span } from '../engine/layout.js';
import type { Places } from '../engine/stage.js';

/** A host stage for some of the GPU's frames. */
export interface HostJob {
  kernel: string;
  numbers: Record<string, number>;
  data?: object;
  /** All of the stage's regions in one record of `size` words. Those that it reads are the first `inputSize`. */
  places: Places;
  size: number;
  inputSize: number;
  /** The parts of that record to send back, one after another. */
  results: Pick<Span, 'place' | 'size'>[];
  /** What it reads, frame after frame. It may be overwritten. */
  records: Uint32Array<ArrayBuffer>;
}

export interface HostResults {
  records: Uint32Array<ArrayBuffer>;
  seconds: number;
}

export function runOnHost({ kernel, numbers, data, places, size, inputSize, results, records }: HostJob): HostResults {
  const started = performance.now();
  const frames = records.length / inputSize;
  const resultSize = results.reduce((sum, span) => sum + span.size, 0);
  // Where there is room, a frame's results land on input that has been used.
  const output =
    resultSize <= inputSize ? records.subarray(0, frames * resultSize) : new Uint32Array(frames * resultSize);
  const view = new FrameView(new Uint32Array(size), 1, places);
  for (let frame = 0, at = 0; frame < frames; frame++) {
    view.words.set(records.subarray(frame * inputSize, (frame + 1) * inputSize));
    HOST_KERNELS[kernel](view, numbers, data);
    for (const span of results) {
      output.set(view.words.subarray(span.place, span.place + span.size), at);
      at += span.size;
    }
  }
  return { records: output, seconds: (performance.now() - started) / 1000 };
}
