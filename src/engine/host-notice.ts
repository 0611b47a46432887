import { takesSetting } from '../decoders/decoders.js';
import { say, type Note } from '../options/errors.js';
import type { Backend } from './backend.js';

/**
 * If the host takes longer than the device, it has frames for over half of the time, however well the two overlap. It must
 * do so in jobs of this many seconds in a row, since its threads are slow while they start.
 */
const BUSY = { share: 0.5, seconds: 2 };

const NOTICE = say`the GPU is waiting for the host, whose threads solve W²SCAN's quadratic programs: {estimateOn gpu} solves them on the GPU`;

/** Makes a GPU back end say once that the host's QP is what limits it. */
export function watchingHost(backend: Backend, onNote?: (note: Note) => void): Backend {
  const simulate = backend.simulate.bind(backend);
  let [busySeconds, hasSpoken] = [0, false];
  backend.simulate = async (job) => {
    const tally = await simulate(job);
    // A user's own estimator runs on the host too, but has nowhere else to go.
    if (!tally.pace || !takesSetting(job.decoder.name, 'alpha')) return tally;
    const { seconds, hostSeconds } = tally.pace;
    busySeconds = hostSeconds > BUSY.share * seconds ? busySeconds + seconds : 0;
    if (busySeconds >= BUSY.seconds && !hasSpoken) {
      hasSpoken = true;
      onNote?.(NOTICE);
    }
    return tally;
  };
  return backend;
}
