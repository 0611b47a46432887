import type { SimulateJob } from '../../engine/backend.js';
import type { NoiseTrace } from '../../link/trace.js';

// A trace can be many megabytes, and every job of a run has the same one. So jobs travel without its levels, and one
// is sent again whole if the page does not hold them.

const withTrace = (job: SimulateJob, trace: NoiseTrace): SimulateJob => ({
  ...job,
  channel: { ...job.channel, trace },
});

export function withoutLevels(job: SimulateJob): SimulateJob {
  const { trace } = job.channel;
  return trace ? withTrace(job, { ...trace, levels: new Float32Array() }) : job;
}

let held: NoiseTrace | undefined;

/** Null if the job must be sent again whole. */
export function withHeldLevels(job: SimulateJob): SimulateJob | null {
  const { trace } = job.channel;
  if (!trace) return job;
  if (trace.levels.length > 0) held = trace;
  return held?.id === trace.id ? withTrace(job, held) : null;
}
