import { noise, samples, timeValues, valueRegion } from '../../engine/regions.js';
import type { Setup, Stage } from '../../engine/stage.js';
import { DECISION_LLR, HMM_LEVELS, HMM_MEAN_STATE, HMM_REDRAW } from '../../estimate/hmm-model.js';
import { slotsOf } from '../code/slots.js';
import type { Estimator, Feedback } from '../descriptors.js';

const STATES = HMM_LEVELS.length;

/** Without feedback it uses the samples alone. */
function pass(setup: Setup, feedback?: Feedback): Stage {
  const { bitOfSlot, beliefs, extrinsic, decided } = slotsOf(setup);
  const { timeLength } = setup.shape;
  return {
    kernel: 'estimators/hmm',
    costs: 'hmm',
    reads: {
      samples,
      extrinsic: feedback === 'extrinsic' ? extrinsic : undefined,
      decided: feedback === 'decided' ? decided : undefined,
    },
    writes: { beliefs, noise },
    tables: { bitOfSlot, relativeLevels: Float32Array.from(HMM_LEVELS) },
    ...(setup.target === 'gpu'
      ? { scratch: { forward: valueRegion('forward', () => STATES * timeLength), pNear: timeValues('pNear') } }
      : { work: { values: 4 * (3 * STATES + 1) * timeLength } }),
    traffic: { values: 22 * timeLength, chain: 10 * timeLength },
  };
}

export const hmm: Estimator = {
  name: 'hmm',
  attempts(setup, attempts, feedback) {
    const [blind, informed] = [[pass(setup)], [pass(setup, feedback)]];
    if (feedback === 'extrinsic') return attempts.map((decode, i) => ({ estimate: i ? informed : blind, decode }));
    const again = attempts.length > 1 ? [{ estimate: informed, decode: attempts.at(-1)! }] : [];
    return [...attempts.map((decode, i) => ({ estimate: i ? [] : blind, decode })), ...again];
  },
  track: (setup, feedback) => [pass(setup, feedback)],
};

export const KERNEL_CONSTANTS = {
  u32: { HMM_STATES: STATES, HMM_MEAN_STATE },
  f32: {
    HMM_REDRAW,
    DECISION_LLR,
    /** The given noise level counts as this many samples towards the frame's mean. */
    PRIOR_SAMPLES: 16,
    /** The least likelihood of the nearer of ±1 and the least share of that for the farther, in bits. */
    NEAR_BITS: -35,
    FAR_BITS: -60,
    LEAST_PROBABILITY: 1e-6,
    /** A squared distance counts up to this many mean variances, so that an outlier still tells the states apart. */
    MAX_DISTANCE: 60,
    MAX_ODDS_BITS: 30,
  },
};
