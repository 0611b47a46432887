import type { Backend, SimulateJob, Tally } from '../backend/backend.js';
import { addTally } from '../backend/tally.js';
import { inOrder, unlessAborted } from './in-order.js';

/** How long the jobs under way should last together: long enough to fill a GPU, short enough for a live table. */
const TARGET_SECONDS = { cpu: 0.4, gpu: 1.2 };
const FIRST_JOB_VALUES = 2 ** 16;
export const MAX_BATCH = 2 ** 20;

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
  const leastSize = Math.ceil(FIRST_JOB_VALUES / Math.max(job.code.n, 32));

  function nextSize(): number {
    const counted = tally.frames - startFrames;
    const bySpeed = (counted / elapsed()) * Math.min(TARGET_SECONDS[backend.info.kind], seconds - elapsed());
    const byErrors = ((errorLimit - tally.frameErrors) * (tally.frames + 1)) / (tally.frameErrors + 1);
    // Early speeds are low for want of work, so sizes also double while a job takes next to no time.
    const wanted = Math.max(bySpeed || 0, elapsed() < Math.min(0.2, seconds / 4) ? 2 * counted : 0);
    const size = Math.min(wanted, byErrors, job.frames - tally.frames) / backend.concurrency;
    return Math.min(MAX_BATCH, leastSize * Math.max(1, Math.ceil(size / leastSize)));
  }

  function* parts(): Generator<Promise<[SimulateJob, Tally]>> {
    for (let next = tally.frames; next < job.frames && (next === startFrames || elapsed() < seconds);) {
      const frames = Math.min(batch ?? nextSize(), job.frames - next);
      const part = { ...job, first: job.first + next * job.stride, frames, errorLimit: errorLimit - tally.frameErrors };
      next += frames;
      yield backend.simulate(part).then((result) => [part, result]);
    }
  }

  for await (const [part, result] of inOrder(parts(), backend.concurrency, signal)) {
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
