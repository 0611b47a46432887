import { HOST_KERNELS } from '../../decoders/decoders.js';
import { FrameView } from '../plan/frame-view.js';
import type { Span } from '../plan/plan.js';
import type { Places } from '../plan/stage.js';

/** A host stage for some of the GPU's frames. */
export interface HostJob {
  kernel: string;
  numbers: Record<string, number>;
  data?: object;
  /** All of the stage's regions in one record of `size` words. Those that it reads are the first `inputSize`. */
  places: Places;
  size: number;
  inputSize: number;
  /** The size of the first region, if a frame sends only as many of its quads as its first value says. Otherwise 0. */
  sizedPart: number;
  /** The parts of that record to send back, one after another. */
  results: Pick<Span, 'place' | 'size'>[];
  /** What it reads, frame after frame. */
  records: Uint32Array<ArrayBuffer>;
}

export interface HostResults {
  records: Uint32Array<ArrayBuffer>;
  seconds: number;
}

export function runOnHost(job: HostJob): HostResults {
  const { kernel, numbers, data, places, size, inputSize, sizedPart, results, records } = job;
  const started = performance.now();
  const floats = new Float32Array(records.buffer, records.byteOffset, records.length);
  const rest = inputSize - sizedPart;
  const starts = [0];
  for (let at = 0; at < records.length;) starts.push((at += rest + (sizedPart && 4 * floats[at])));
  const output = new Uint32Array((starts.length - 1) * results.reduce((sum, span) => sum + span.size, 0));
  const view = new FrameView(new Uint32Array(size), 1, places);
  for (let frame = 1, at = 0; frame < starts.length; frame++) {
    view.words.set(records.subarray(starts[frame - 1], starts[frame] - rest));
    view.words.set(records.subarray(starts[frame] - rest, starts[frame]), sizedPart);
    HOST_KERNELS[kernel](view, numbers, data);
    for (const span of results) {
      output.set(view.words.subarray(span.place, span.place + span.size), at);
      at += span.size;
    }
  }
  return { records: output, seconds: (performance.now() - started) / 1000 };
}
