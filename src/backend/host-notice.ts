import type { Backend } from './backend.js';
import { takesSetting } from './decoders.js';

/** The host holds a run back if its threads are this busy in this many jobs in a row. */
const BUSY = { share: 0.6, jobs: 3 };

const NOTICE =
  "the GPU is waiting for the host, whose threads solve W²SCAN's quadratic programs: --estimate-on gpu solves them on the GPU";

/** Makes a GPU back end say once that the host's QP is what limits it. */
export function watchingHost(backend: Backend, onNotice?: (notice: string) => void): Backend {
  const simulate = backend.simulate.bind(backend);
  let [busyJobs, hasSpoken] = [0, false];
  backend.simulate = async (job) => {
    const tally = await simulate(job);
    // A user's own estimator runs on the host too, but has nowhere else to go.
    const isBusy = takesSetting(job.decoder.name, 'alpha') && (tally.pace?.hostShare ?? 0) > BUSY.share;
    busyJobs = isBusy ? busyJobs + 1 : 0;
    if (busyJobs >= BUSY.jobs && !hasSpoken) {
      hasSpoken = true;
      onNotice?.(NOTICE);
    }
    return tally;
  };
  return backend;
}
