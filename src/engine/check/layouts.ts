import type { ExperimentOptions } from '../../simulate/config/experiment.js';
import { simulate } from '../../simulate/simulate.js';
import { AWGN, CODE, TOLERANCE, type Check } from './agreement.js';

/** So little that the scheduler's check has more frames than slots, and pools those that fail. */
export const SMALL_MEMORY_GIB = 0.006;

function countsCheck(name: string, options: ExperimentOptions & { frames: number }): Check {
  return [
    name,
    async (_, { gpu, cpu }) => {
      const [ours, theirs] = await Promise.all(
        [gpu, cpu].map(
          async (backend) =>
            (await simulate({ ...CODE, ...options, precision: 32, backend, batch: options.frames })).points[0],
        ),
      );
      const counts = ['frames', 'frameErrors', 'iterations'] as const;
      return {
        passed: counts.every((count) => Math.abs(ours[count] - theirs[count]) <= 1 + TOLERANCE * theirs[count]),
        detail: `${ours.frameErrors} frame errors in ${ours.iterations} iterations; the CPU has ${theirs.frameErrors} in ${theirs.iterations}`,
      };
    },
  ];
}

/** Whole simulations, with late rounds. A layout that the adapter would not be given gets only these. */
export const LAYOUT_CHECKS: Check[] = [
  countsCheck('counts of w2scan, with a pool', { n: 128, k: 48, variance: 0.45, decoder: 'w2scan', frames: 2400 }),
  countsCheck('counts of scl', { ...AWGN, decoder: 'scl', list: 4, frames: 40 }),
];
