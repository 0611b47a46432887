import type { SettingTable, ValuesOf } from '../../options/setting.js';
import { listOf, numberIn, refuseValue } from '../../options/values.js';
import { threefry } from '../random.js';
import { Recent } from '../recent.js';
import { MOST_PARTITIONS, partitionOf, type NoiseProfile, type Partition } from './descriptor.js';

const levels = listOf(numberIn(0, 1e6), 256);
const states: typeof levels = {
  ...levels,
  check(given, name) {
    const checked = levels.check(given, name);
    return checked.some((state) => state > 0) ? checked : refuseValue(name, checked, 'at least one state above 0');
  },
};

const settings = {
  lambda: {
    type: numberIn(0.01, 1e6),
    default: 64,
    value: 'λ',
    label: 'Mean piece length',
    isRare: true,
    help: 'For how many symbols piecewise noise keeps one level, on average. The lengths are Poisson.',
  },
  states: {
    type: states,
    default: [0, 1, 2],
    value: 'list',
    label: 'Relative states',
    isRare: true,
    help: 'The equally likely noise levels of a piece, relative to each other.',
  },
} satisfies SettingTable;

export type PiecewiseSettings = ValuesOf<typeof settings>;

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
export const piecewise: NoiseProfile<typeof settings> = {
  settings,
  isAlwaysSaved: true,
  describe: ({ lambda, states }) => `piecewise (λ = ${lambda}, states ${states.join(':')})`,
  draw: (channel, drawnLength) => ({
    kernel: 'drawPieces',
    tables: {
      // The kernels search it by halves.
      thresholds: pieceLengthThresholds(channel.lambda, 2 ** Math.ceil(Math.log2(drawnLength))),
      levels: Float32Array.from(stateLevels(channel)),
    },
    traffic: { values: drawnLength, chain: drawnLength / 4, serial: drawnLength / channel.lambda },
  }),
  levels: (channel) => stateLevels(channel).map((level) => [level, 1]),
  partitions: ({ lambda }, symbols) => piecePartitions(lambda, symbols),
  lengthThresholds({ lambda }, size) {
    const thresholds = pieceLengthThresholds(lambda, size);
    return { first: thresholds, later: thresholds };
  },
};
