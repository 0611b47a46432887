// The rough estimate that `hmm-scl` tries before its tracker, and the test that its answer must pass.
// docs/tracking.md explains both.
import { blockPattern } from '../../code/polar-code.js';
import { slotsOf } from '../../code/stages/slots.js';
import { decided, intrinsic, outcome, samples, valueRegion } from '../../engine/plan/regions.js';
import type { Setup, Stage } from '../../engine/plan/stage.js';

/** Symbols that share one level. */
export const ROUGH_BLOCK = 8;

export const ROUGH = {
  /**
   * What a squared distance to the nearer of ±1 counts, outside them and between them. Between them it understates the
   * noise, because the farther may have been sent. Together they overstate σ² a little, which is the safer error.
   */
  OUTER_WEIGHT: 1.8,
  INNER_WEIGHT: 0.6,
  /** The smoother moves this share of the way to each block's value, first forwards and then backwards. */
  SMOOTHING: 0.35,
  /** Under steady noise, neighbouring blocks' relative covariance seldom exceeds this over the root of their number. */
  CHANCE_COVARIANCE: 0.85,
  /** The relative variance of a smoothed level under steady noise. A drift of this size is followed half way. */
  SMOOTHED_VARIANCE: 0.03,
  /** Relative to the code's limit: what is added to every level, and the loudest block that is not left to the tracker. */
  LEAST_LEVEL: 0.03,
  LOUDEST_BLOCK: 8,
} as const;

export const FIT = {
  /** A word may contradict the beliefs by this factor more than they expect, since they are only rough… */
  SLACK: 1.35,
  /** …and by this many standard deviations. It must also cost this many less than a word found by chance. */
  DEVIATIONS: 3,
  /** A quadratic in p within 0.015 of −log₂(1 − p), up to p = ½. */
  LINEAR_COST: 1.34,
  SQUARE_COST: 1.32,
} as const;

const smoothed = valueRegion('smoothed', ({ symbols }) => Math.ceil(symbols / ROUGH_BLOCK));

/** A cheap estimate for easy frames of ±1 on AWGN. `limit` is the noise level at which the code's rate is the capacity. */
export function roughBeliefs(setup: Setup, limit: number): Stage {
  const { bitOfSlot, beliefs } = slotsOf(setup);
  const { symbols } = setup.shape;
  const blocks = smoothed.size(setup.shape);
  return {
    kernel: 'roughBeliefs',
    costs: 'hmm',
    reads: { samples },
    writes: { beliefs },
    scratch: { smoothed },
    tables: { bitOfSlot },
    floats: { limit },
    traffic: { values: 3 * symbols + 2 * blocks, chain: 3 * blocks, serial: blocks / 8 },
  };
}

/** Withdraws a pass of the CRC unless the word also fits the beliefs that it was decoded from. */
export function testFit({ code, shape: { blocks, length, wordCount } }: Setup): Stage {
  // A shortened bit is certain, so it costs nothing and checks nothing. A punctured one costs a bit.
  const uncertain = code.rateMatching === 'shorten' ? Math.min(code.n, blockPattern(code).e!) : code.n;
  return {
    kernel: 'testFit',
    costs: 'check',
    reads: { intrinsic, decided, outcome },
    writes: { outcome },
    floats: { redundancy: blocks * (uncertain - code.informationSet.length) },
    traffic: { values: blocks * (length + wordCount), chain: (blocks * length) / 4 },
  };
}

export const KERNEL_CONSTANTS = { u32: { ROUGH_BLOCK }, f32: { ROUGH, FIT } };
