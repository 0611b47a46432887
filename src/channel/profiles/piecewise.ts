import { Recent } from '../../recent.js';
import { threefry } from '../random.js';
import { MOST_PARTITIONS, partitionOf, type NoiseProfile, type Partition } from './descriptor.js';

export interface PiecewiseSettings {
  /** Piecewise: the mean of the Poisson piece lengths. Default 64. */
  lambda: number;
  /** Piecewise: equally likely noise levels, relative to each other. Default 0, 1, 2. */
  states: number[];
}

const MOST_SAMPLED_PIECES = 2 ** 15;

/** The noise level of each state of a piecewise channel. */
function stateLevels({ states, noise }: PiecewiseSettings & { noise: number }): number[] {
  const mean = states.reduce((sum, state) => sum + state, 0) / states.length;
  return states.map((state) => (state / mean) * noise);
}

/**
 * `thresholds[i]` is 2³²·P(length ≤ i + 1) for a Poisson length, given that it is not 0: an empty piece changes
 * nothing. Drawing lengths by comparing integers gives every back end the same pieces.
 */
function pieceLengthThresholds(lambda: number, n: number): Uint32Array {
  const thresholds = new Uint32Array(n);
  let logProbability = -lambda - Math.log(-Math.expm1(-lambda));
  let cumulative = 0;
  for (let length = 1; length <= n; length++) {
    logProbability += Math.log(lambda / length);
    cumulative += Math.exp(logProbability);
    thresholds[length - 1] = Math.min(2 ** 32 - 1, Math.round(cumulative * 2 ** 32));
  }
  return thresholds;
}

const recentPartitions = new Recent<Partition[]>();

function piecePartitions(lambda: number, symbols: number): Partition[] {
  return recentPartitions.get([lambda, symbols], () => {
    const thresholds = pieceLengthThresholds(lambda, symbols);
    const count = Math.min(MOST_PARTITIONS, Math.ceil((MOST_SAMPLED_PIECES * Math.max(1, lambda)) / symbols));
    return Array.from({ length: count }, (_, frame) =>
      partitionOf(symbols, (piece) => {
        const [word] = threefry([piece, frame, 0, 0], [0, 0, 0, 0]);
        return thresholds.findIndex((threshold) => threshold > word) + 1 || symbols;
      }),
    );
  });
}

/** The paper's channel. */
export const piecewise: NoiseProfile<PiecewiseSettings> = {
  settings: {
    lambda: { default: 64, range: [0.01, 1e6], value: 'λ', help: 'mean piece length' },
    states: { default: [0, 1, 2], range: [0, 1e6], value: 'list', help: 'relative noise levels of the pieces' },
  },
  isAlwaysSaved: true,
  describe: ({ lambda, states }) => `piecewise (λ = ${lambda}, states ${states.join(':')})`,
  draw: (channel, drawnLength) => ({
    kernel: 'channel/draw-pieces',
    tables: {
      // The kernels search it by halves.
      thresholds: pieceLengthThresholds(channel.lambda, 2 ** Math.ceil(Math.log2(drawnLength))),
      levels: Float32Array.from(stateLevels(channel)),
    },
    traffic: { values: drawnLength, chain: drawnLength / 4, serial: drawnLength / channel.lambda },
    team: true,
  }),
  levels: (channel) => stateLevels(channel).map((level) => [level, 1]),
  partitions: ({ lambda }, symbols) => piecePartitions(lambda, symbols),
  lengthThresholds({ lambda }, size) {
    const thresholds = pieceLengthThresholds(lambda, size);
    return { first: thresholds, later: thresholds };
  },
};
