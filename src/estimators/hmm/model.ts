// The hidden Markov model behind the `hmm-` decoders, as it stands before it has seen a frame. docs/tracking.md
// explains it. Both back ends' kernels take their numbers from here.
import { type ChannelKind, CHANNELS } from '../../link/channel.js';
import { sumOf } from '../../link/tools.js';

export const HMM_STATES = 8;
/** Periodic interference is sought up to this period, and up to a quarter of the frame. */
export const MAX_STRIDE = 128;

/** The numbers of the model that are the same for every code and channel. */
export const HMM = {
  /** The chance, at each symbol, of a step to the next louder state. That of a step to the next quieter is the same. */
  STEP: 0.008,
  /** What the starting values weigh against the frame: the shares in redraws, the others in symbols. */
  SHARE_WEIGHT: 1,
  IMPULSE_WEIGHT: 20,
  REDRAW_WEIGHT: 20,
  GIVEN_WEIGHT: 16,
  /** A model that has been fitted to a frame flatters it. Its evidence is docked this many bits. */
  FITTED_BITS: 3,
  /** A lag is tried if its correlation rises this many standard errors over the least of the shorter lags'. */
  STRIDE_RISE: 4,
  /** The best of so many strides fits by chance too. It must beat plain time order by this many bits. */
  STRIDE_BITS: 12,
  /** A sample counts up to the root of this many times the widest level, so that no outlier looks like a sure bit. */
  REACH: 20,
  MAX_STEADY_LLR: 30,
} as const;

/** What is learned about each state, and how much the starting levels weigh. */
export interface HmmPrior {
  /** σ², or the crossover probability. */
  levels: number[];
  /** The chance that a redraw lands in the state. */
  shares: number[];
  /** The chance, at each symbol spent in the state, that it is drawn again. */
  redraws: number[];
  /** The chance that a single symbol has the state's level, whatever the state of its neighbours. */
  impulses: number[];
  /** In symbols. A flip says less about a level than a sample does. */
  levelWeight: number;
  /** The noise level at which the code's rate is the channel's capacity. */
  limit: number;
}

// Relative to the limit: as σ², and as the odds of a flip. They lie close where a wrong level costs most. Far below the
// limit every bit is safe, and far above it every bit is lost.
const AWGN_LEVELS = [0.005, 0.13, 0.37, 0.78, 1.6, 7, 90, 4000];
const BSC_ODDS = [0.03, 0.12, 0.3, 0.55, 0.85, 1.3, 2.5];
const IMPULSE_RATE = 0.012;
const IMPULSE_ODDS = [1, 1, 1, 1, 2, 2, 2, 2];
/** Flips are weak evidence, so on the BSC a loud state that is expected often is also seen where there is none. */
const SHARE_ODDS = { awgn: [2, 2, 2, 2, 2, 1, 1, 1], bsc: [2, 2, 2, 2, 2, 2, 0.7, 0.15] };
/** Loud states are taken for bursts, which end sooner. */
const FIRST_LOUD_STATE = 5;
const REDRAWS = { awgn: { quiet: 0.012, loud: 0.15 }, bsc: { quiet: 0.018, loud: 0.025 } };

const sharesOf = (whole: number, odds: number[]): number[] => odds.map((part) => (whole * part) / sumOf(odds));

function bscLimit(rate: number): number {
  let [low, high] = [0, 0.5];
  for (let step = 0; step < 40; step++) {
    const p = (low + high) / 2;
    if (CHANNELS.bsc.binary!.density(p).mean > rate) low = p;
    else high = p;
  }
  // A code without redundancy has no limit to speak of.
  return Math.max(low, 1e-3);
}

/**
 * The starting model. It depends on the code and not on the noise that the user names, so a wrong σ̄² cannot mislead it.
 * @param bitsPerAxis Information bits for each real dimension that carries any.
 * @param axes Such dimensions in a symbol, which share its energy of 1.
 */
export function hmmPrior(channel: ChannelKind, bitsPerAxis: number, axes: number): HmmPrior {
  const isBsc = channel === 'bsc';
  const kind = isBsc ? 'bsc' : 'awgn';
  const limit = isBsc ? bscLimit(bitsPerAxis) : 1 / (axes * (4 ** bitsPerAxis - 1));
  const crossover = (odds: number): number => Math.min(0.5, (odds * limit) / (1 - limit + odds * limit));
  return {
    levels: isBsc ? [...BSC_ODDS.map(crossover), 0.5] : AWGN_LEVELS.map((level) => level * limit),
    shares: sharesOf(1, SHARE_ODDS[kind]),
    redraws: AWGN_LEVELS.map((_, state) => REDRAWS[kind][state < FIRST_LOUD_STATE ? 'quiet' : 'loud']),
    impulses: sharesOf(isBsc ? 0 : IMPULSE_RATE, IMPULSE_ODDS),
    levelWeight: isBsc ? 30 : 3,
    limit,
  };
}
