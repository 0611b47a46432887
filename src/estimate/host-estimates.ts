import { llrScale, type ChannelKind } from '../channel/channel.js';
import { paddedLength } from '../code/schedule.js';
import { Recent } from '../recent.js';
import { WindowEstimator } from './window-estimator.js';

/** W²SCAN's QPs for some of a GPU batch's unfinished frames. */
export interface HostEstimateJob {
  n: number;
  channel: ChannelKind;
  alpha: number;
  /** For each frame, a padded length each of y, ẑ² and r(d). It is overwritten. */
  statistics: Float32Array<ArrayBuffer>;
  halfWindows: Float32Array;
  /** Return the noise levels and the taps instead of the intrinsic ratios. */
  track: boolean;
}

export interface HostEstimates {
  /** A padded length for each frame, in time order: ln L₀, or with `track` the noise levels. */
  values: Float32Array<ArrayBuffer>;
  /** 1 where the QP failed. */
  failures: Float32Array<ArrayBuffer>;
  taps: Float32Array[];
  seconds: number;
}

const estimators = new Recent<WindowEstimator>();

export function estimateOnHost({ n, channel, alpha, statistics, halfWindows, track }: HostEstimateJob): HostEstimates {
  const started = performance.now();
  const length = paddedLength(n);
  const estimator = estimators.get([n, alpha], () => new WindowEstimator(n, alpha));
  // A frame's result lands on statistics that have been used.
  const values = statistics.subarray(0, halfWindows.length * length);
  const failures = new Float32Array(halfWindows.length);
  const taps: Float32Array[] = [];
  for (let frame = 0; frame < halfWindows.length; frame++) {
    const at = 3 * frame * length;
    if (!estimator.estimate(statistics, at + length, at + 2 * length, 1, halfWindows[frame])) failures[frame] = 1;
    if (track) {
      values.set(statistics.subarray(at + length, at + 2 * length), frame * length);
      taps.push(estimator.taps());
    } else {
      for (let t = 0; t < n; t++)
        values[frame * length + t] = statistics[at + t] * llrScale(channel, statistics[at + length + t]);
      values.fill(0, frame * length + n, (frame + 1) * length);
    }
  }
  return { values, failures, taps, seconds: (performance.now() - started) / 1000 };
}
