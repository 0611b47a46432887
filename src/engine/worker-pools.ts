import { partsOfJob } from '../options/parts.js';
import { WorkerPool, type RunElsewhere, type SpawnThread } from './threads/worker-pool.js';

/** A part that came as an object cannot be sent to a worker, so its jobs run on the calling thread. */
const runHere: RunElsewhere = (request) => {
  if (partsOfJob(request.job).every(({ module }) => module)) return undefined;
  // The pause lets timers and signals through between jobs.
  return new Promise((resolve) => setTimeout(resolve)).then(async () =>
    (await import('./cpu/tasks.js')).runTask(request),
  );
};

export const openPool = (workers: number, spawn: SpawnThread, runElsewhere = runHere): WorkerPool =>
  new WorkerPool(workers, spawn, runElsewhere);
