import type { Backend, BackendInfo, Failure, SimulateJob, Tally } from '../engine/backend.js';
import { inOrder, unlessAborted } from '../engine/in-order.js';
import { JobSizes } from '../engine/job-sizes.js';
import { addTally } from '../engine/tally.js';
import { addEvents, addWeights, emptyWeights, eventsOf } from '../engine/weights.js';
import { partsOfJob } from '../options/parts.js';
import { effectiveCount } from './results/importance.js';

interface Counting {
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

/** What each CPU back end has run, by its `info`. Another code of the same length is too quickly planned to show. */
const warmed = new WeakMap<BackendInfo, Set<string>>();

/** Compiles the job's kernels and sets up every worker, so that neither is timed. */
export async function warmUp(backend: Backend, job: SimulateJob, signal?: AbortSignal): Promise<void> {
  const [done, kind] = [warmed.get(backend.info) ?? new Set<string>(), `${job.code.n} ${job.decoder.name}`];
  if (done.has(kind) && partsOfJob(job).length === 0) return;
  const calls = Array.from({ length: backend.info.kind === 'cpu' ? backend.concurrency : 1 }, () =>
    backend.simulate({ ...job, frames: 1 }),
  );
  await unlessAborted(Promise.all(calls), signal);
  if (backend.info.kind === 'cpu') warmed.set(backend.info, done.add(kind));
}

/** The failure of `part` that brings the effective errors to `limit`, if one does. */
function lastWeighed(before: Tally, part: Tally, limit: number): Failure | undefined {
  if (before.frameErrors + part.frameErrors < limit) return undefined;
  const earlier = before.weights ?? emptyWeights();
  const limits = addWeights(earlier, part.weights!);
  let events = earlier.frameErrors;
  return part.failures!.find(({ weight }) => {
    events = addEvents(events, eventsOf([weight!]));
    return effectiveCount(events, limits) >= limit;
  });
}

/**
 * Counts frames until the job's frame or error limit, or for `seconds`. Parts are added in frame order, so the tally
 * always covers an unbroken run of frames, and an error limit ends it at the same frame whatever the batch size. If the job
 * weighs its frames, that limit counts effective errors.
 */
export async function countFrames(counting: Counting): Promise<void> {
  const { backend, job, tally, seconds = Infinity, batch, signal, onCounted } = counting;
  const { errorLimit = Infinity } = job;
  const started = performance.now();
  const elapsed = (): number => (performance.now() - started) / 1000;
  const startFrames = tally.frames;
  // A back end cuts at a number of plain errors, and knows nothing of effective ones.
  const errorsLeft = (): number => (job.weigh ? Infinity : errorLimit - tally.frameErrors);
  const sizes = new JobSizes(backend, job);

  function nextSize(): number {
    const byErrors = (errorsLeft() * (tally.frames + 1)) / (tally.frameErrors + 1);
    const paced = sizes.next(seconds - elapsed(), Math.min(byErrors, job.frames - tally.frames));
    // A time limit comes before a batch size.
    return batch === undefined ? paced : seconds === Infinity ? batch : Math.min(batch, paced);
  }

  function* parts(): Generator<Promise<Part>> {
    for (let next = tally.frames; next < job.frames && (next === startFrames || elapsed() < seconds);) {
      const frames = Math.min(nextSize(), job.frames - next);
      const part = { ...job, first: job.first + next * job.stride, frames, errorLimit: errorsLeft() };
      const start = { seconds: elapsed(), frames: tally.frames };
      next += frames;
      yield backend.simulate({ ...part, measurePace: true }).then((result) => ({ part, result, start }));
    }
  }

  for await (const { part, result, start } of inOrder(parts(), backend.concurrency, signal)) {
    sizes.measure(tally.frames + part.frames - start.frames, elapsed() - start.seconds, result.delayedSeconds);
    // A part that may have gone past the limit is counted again, up to it.
    const last = job.weigh ? lastWeighed(tally, result, errorLimit) : undefined;
    const mayOvershoot = result.frameErrors >= errorsLeft() && part.errorLimit !== errorsLeft();
    const cut = last
      ? { frames: (last.frame - part.first) / job.stride + 1 }
      : mayOvershoot && { errorLimit: errorsLeft() };
    const counted = cut ? await unlessAborted(backend.simulate({ ...part, ...cut }), signal) : result;
    addTally(tally, counted);
    await onCounted?.(counted, elapsed());
    if (last || errorsLeft() <= 0) return;
  }
}
