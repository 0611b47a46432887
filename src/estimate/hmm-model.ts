// The hidden Markov model behind `hmm-scan` and `hmm-scl`. Both back ends' kernels take it from here.

/**
 * The eight noise levels, relative to the frame's mean, widest first. Their inverses are whole multiples of ⅙, so that
 * assembly/hmm.ts gets all eight Gaussians from one exponential, by a chain of products that is written for them.
 */
export const HMM_LEVELS = [2, 3, 4, 6, 8, 12, 24, 96].map((sixths) => 6 / sixths);
/** The level that equals the mean: it doubles as the rival model of a stationary channel. */
export const HMM_MEAN_STATE = HMM_LEVELS.indexOf(1);
/** The chance, at each symbol, that the state is drawn again. */
export const HMM_REDRAW = 1 / 50;
/** The LLR that a bit of a list decoder's best path is given when the noise is estimated from that path. */
export const DECISION_LLR = 6;
