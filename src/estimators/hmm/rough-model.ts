// The numbers of the rough estimate that `hmm-scl` tries before its tracker, and of the test that its answer must pass.
// docs/tracking.md explains both.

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
