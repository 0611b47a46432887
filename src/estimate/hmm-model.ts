// The hidden Markov model behind `hmm-scan` and `hmm-scl`. Both back ends' kernels take it from here.

/** The eight noise levels, relative to the frame's mean, widest first. */
export const HMM_LEVELS = [3, 2, 1.4, 1, 0.65, 0.4, 0.2, 0.06];
/** The level that equals the mean: it doubles as the rival model of a stationary channel. */
export const HMM_MEAN_STATE = HMM_LEVELS.indexOf(1);
/** The chance, at each symbol, that the state is drawn again. */
export const HMM_REDRAW = 1 / 50;
/** The LLR that a bit of a list decoder's best path is given when the noise is estimated from that path. */
export const DECISION_LLR = 3;
