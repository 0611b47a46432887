import type { Tally } from '../engine/backend.js';
import { unlessAborted } from '../engine/in-order.js';
import { addTally } from '../engine/tally.js';
import { addEvents, addWeights, emptyWeights, eventsOf } from '../engine/weights.js';
import { countFrames, type Counting } from './count-frames.js';
import { effectiveCount } from './results/importance.js';

/** The failure of `part` that brings the effective errors to `limit`, if one does. */
function lastFrame(before: Tally, part: Tally, limit: number): number | undefined {
  if (before.frameErrors + part.frameErrors < limit) return undefined;
  const earlier = before.weights ?? emptyWeights();
  const limits = addWeights(earlier, part.weights!);
  let events = earlier.frameErrors;
  return part.failures!.find(({ weight }) => {
    events = addEvents(events, eventsOf([weight!]));
    return effectiveCount(events, limits) >= limit;
  })?.frame;
}

/** `countFrames` for a job that weighs its frames. Its error limit counts effective errors, and cuts at one frame whatever the batch. */
export async function countWeighted(counting: Counting): Promise<void> {
  const { backend, tally, signal, onCounted } = counting;
  const { errorLimit = Infinity, ...job } = counting.job;
  const reached = new Error('the error limit is reached');
  const addPart = async (part: Tally, seconds: number): Promise<void> => {
    const last = lastFrame(tally, part, errorLimit);
    const first = job.first + tally.frames * job.stride;
    const counted =
      last === undefined
        ? part
        : await unlessAborted(backend.simulate({ ...job, first, frames: (last - first) / job.stride + 1 }), signal);
    addTally(tally, counted);
    await onCounted?.(counted, seconds);
    if (last !== undefined) throw reached;
  };
  await countFrames({ ...counting, job, tally: { ...tally }, onCounted: addPart }).catch((error) => {
    if (error !== reached) throw error;
  });
}
