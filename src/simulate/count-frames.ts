import type { Backend, SimulateJob, Tally } from '../engine/backend.js';
import { inOrder, unlessAborted } from '../engine/in-order.js';
import { JobSizes } from '../engine/job-sizes.js';
import { addTally } from '../engine/tally.js';

export interface Counting {
  backend: Backend;
  /** The whole run as one job, from its first frame. `frames` may be infinite. */
  job: SimulateJob;
  /** What is counted already. It is added to. */
  tally: Tally;
  seconds?: number;
  batch?: number;
  signal?: AbortSignal;
  onCounted?(part: Tally, seconds: number): void | Promise<void>;
}

interface Part {
  part: SimulateJob;
  result: Tally;
  /** The clock and the count when it began. */
  start: { seconds: number; frames: number };
}

/** Compiles the job's kernels and sets up every worker, so that neither is timed. */
export async function warmUp(backend: Backend, job: SimulateJob, signal?: AbortSignal): Promise<void> {
  const calls = Array.from({ length: backend.info.kind === 'cpu' ? backend.concurrency : 1 }, () =>
    backend.simulate({ ...job, frames: 1 }),
  );
  await unlessAborted(Promise.all(calls), signal);
}

/**
 * Counts frames until the job's frame or error limit, or for `seconds`. Parts are added in frame order, so the tally
 * always covers an unbroken run of frames, and an error limit ends it at the same frame whatever the batch size.
 */
export async function countFrames({
  backend,
  job,
  tally,
  seconds = Infinity,
  batch,
  signal,
  onCounted,
}: Counting): Promise<void> {
  const started = performance.now();
  const elapsed = (): number => (performance.now() - started) / 1000;
  const startFrames = tally.frames;
  const errorLimit = job.errorLimit ?? Infinity;
  const sizes = new JobSizes(backend, job);

  function nextSize(): number {
    const byErrors = ((errorLimit - tally.frameErrors) * (tally.frames + 1)) / (tally.frameErrors + 1);
    const paced = sizes.next(seconds - elapsed(), Math.min(byErrors, job.frames - tally.frames));
    // A time limit comes before a batch size.
    return batch === undefined ? paced : seconds === Infinity ? batch : Math.min(batch, paced);
  }

  function* parts(): Generator<Promise<Part>> {
    for (let next = tally.frames; next < job.frames && (next === startFrames || elapsed() < seconds);) {
      const frames = Math.min(nextSize(), job.frames - next);
      const part = { ...job, first: job.first + next * job.stride, frames, errorLimit: errorLimit - tally.frameErrors };
      const start = { seconds: elapsed(), frames: tally.frames };
      next += frames;
      yield backend.simulate({ ...part, measurePace: true }).then((result) => ({ part, result, start }));
    }
  }

  for await (const { part, result, start } of inOrder(parts(), backend.concurrency, signal)) {
    sizes.measure(tally.frames + part.frames - start.frames, elapsed() - start.seconds, result.pace?.delayedSeconds);
    const errorsLeft = errorLimit - tally.frameErrors;
    const mayOvershoot = result.frameErrors >= errorsLeft && part.errorLimit !== errorsLeft;
    const counted = mayOvershoot
      ? await unlessAborted(backend.simulate({ ...part, errorLimit: errorsLeft }), signal)
      : result;
    addTally(tally, counted);
    await onCounted?.(counted, elapsed());
    if (tally.frameErrors >= errorLimit) return;
  }
}
