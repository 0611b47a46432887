// The ways in which the noise moves within a frame. Options, flags, capacities and stages follow from NOISE_PROFILES.
import {
  type CheckedOf,
  type OtherSettings,
  pickSettings,
  type SettingTable,
  type ValuesOf,
} from '../options/setting.js';
import { listOf, numberIn, oneOf, refuseValue, wholeNumber } from '../options/values.js';
import { MAX_STRETCH } from './modulation.js';
import { threefry } from './random.js';
import { range, Recent, sumOf } from './tools.js';
import { binned, type NoiseTrace, sumsAlong, TRACE_UNITS, traceReadings } from './trace.js';

const levelList = listOf(numberIn(0, 1e6), 256);
const stateList: typeof levelList = {
  ...levelList,
  check(given, name) {
    const states = levelList.check(given, name);
    return states.some((state) => state > 0) ? states : refuseValue(name, states, 'at least one state above 0');
  },
};

/** Settings that apply under one profile alone. */
function under<Table extends SettingTable>(profile: string, table: Table): Table {
  const applies = (others: OtherSettings): boolean =>
    (others.profile ?? usualProfile(others.axis, others.nr)) === profile;
  return Object.fromEntries(Object.entries(table).map(([name, setting]) => [name, { ...setting, applies }])) as Table;
}

const PIECES = under('piecewise', {
  lambda: {
    type: numberIn(0.01, 1e6),
    default: 64,
    value: 'λ',
    label: 'Mean piece length',
    isRare: true,
    help: 'For how many symbols piecewise noise keeps one level, on average. The lengths are Poisson.',
  },
  states: {
    type: stateList,
    default: [0, 1, 2],
    value: 'list',
    label: 'Relative states',
    isRare: true,
    help: 'The equally likely noise levels of a piece, relative to each other.',
  },
});

const WAVE = under('sinusoidal', {
  period: {
    type: numberIn(2, 1e9),
    default: 256,
    value: 'symbols',
    label: 'Period',
    isRare: true,
    help: 'The period of sinusoidal noise, in symbols. Its level is mean·(1 + depth·sin(2π(t/period + φ))), with a new phase φ each frame.',
  },
  depth: {
    type: numberIn(0, 1),
    default: 0.9,
    value: '0…1',
    label: 'Depth',
    isRare: true,
    help: 'How far sinusoidal noise swings about its mean, from 0 to 1.',
  },
});

const TRACE = under('trace', {
  trace: {
    type: traceReadings,
    value: 'file',
    help: "Measured noise powers. They are scaled to the point's mean, and each frame starts at a random place in them.",
  },
  traceUnit: {
    type: oneOf(TRACE_UNITS),
    default: 'linear' as const,
    label: 'Trace unit',
    help: 'Whether the trace holds powers, or dB against any reference, such as dBm.',
  },
  hold: {
    type: wholeNumber(1, MAX_STRETCH),
    default: 1,
    value: 'symbols',
    label: 'Hold',
    help: 'Symbols for each reading of the trace.',
  },
});

const IMPULSES = under('impulsive', {
  impulseRate: {
    type: numberIn(1e-6, 0.999),
    default: 0.05,
    value: 'share',
    label: 'Impulse rate',
    help: 'The share of symbols that impulses hit.',
  },
  impulsePower: {
    type: numberIn(1, 1e12),
    default: 100,
    value: 'factor',
    label: 'Impulse power',
    help: "An impulse's noise over that between impulses.",
  },
  burst: {
    type: wholeNumber(1, MAX_STRETCH),
    default: 1,
    value: 'symbols',
    label: 'Impulse length',
    isRare: true,
    help: 'Symbols in one impulse.',
  },
});

export const PROFILE_SETTINGS = { ...PIECES, ...WAVE, ...TRACE, ...IMPULSES };

/** These stand in every config, whatever its profile. */
export const COMMON_PROFILE_SETTINGS = { ...PIECES, ...WAVE };

export type ProfileSettings = CheckedOf<typeof PROFILE_SETTINGS> & ValuesOf<typeof COMMON_PROFILE_SETTINGS>;

/** A noise level, and a weight in proportion to how often it is met. */
type LevelShare = [level: number, weight: number];

/** How many blocks of each length one frame has. */
export type Partition = [length: number, count: number][];

/** All that w2scan knows of one way for the noise to move. `Noise` is what it reads of a channel. */
interface NoiseProfile<
  Noise = ValuesOf<Omit<typeof PROFILE_SETTINGS, 'trace'>> & { trace: NoiseTrace; noise: number },
> {
  settings: SettingTable;
  /** A few peaks make its mean, so codes are designed for its capacity. */
  isPeaky?: boolean;
  /** For a figure's caption. */
  describe(settings: Noise, traceName?: string): string;
  /** The part of a stage that draws a frame's levels into the region `trueNoise`. */
  draw(
    channel: Noise,
    drawnLength: number,
  ): {
    kernel: string;
    tables?: Record<string, Uint32Array | Float32Array>;
    integers?: Record<string, number>;
    floats?: Record<string, number>;
    traffic?: { values: number; chain: number; serial?: number };
  };
  /** The levels that a symbol can meet. */
  levels(channel: Noise): LevelShare[];
  /** For `limitFer`, if blocks of symbols draw their levels independently: equally likely ways to cut a frame. */
  partitions?(channel: Noise, symbols: number): Partition[];
  /** For importance sampling, beside `partitions`: 2³²·P(length ≤ i + 1) for i below `size`, for a frame's first block and the rest. */
  lengthThresholds?(channel: Noise, size: number): { first: Uint32Array; later: Uint32Array };
  /** For `limitFer` otherwise: given a value for each of `levels`, its sum over each of some equally likely frames. */
  frameSums?(channel: Noise, symbols: number, values: number[]): number[];
}

/** A sample of this many partitions leaves an error of about 2% in a `limitFer` of 10⁻⁶. */
const MOST_PARTITIONS = 512;
/** Frames of short pieces differ little, so fewer of them do. */
const MOST_SAMPLED_PIECES = 2 ** 15;

export function partitionOf(symbols: number, nextLength: (piece: number) => number): Partition {
  const counts = new Map<number, number>();
  for (let piece = 0, left = symbols; left > 0; piece++) {
    const length = Math.min(left, nextLength(piece));
    counts.set(length, (counts.get(length) ?? 0) + 1);
    left -= length;
  }
  return [...counts];
}

const stationary: NoiseProfile = {
  settings: {},
  describe: () => 'stationary',
  draw: ({ noise }) => ({ kernel: 'fillNoise', floats: { level: noise } }),
  levels: ({ noise }) => [[noise, 1]],
  frameSums: (_, symbols, [value]) => [symbols * value],
};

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

/** The paper's channel. */
const piecewise: NoiseProfile = {
  settings: PIECES,
  describe: ({ lambda, states }) => `piecewise (λ = ${lambda}, states ${states.join(':')})`,
  draw: (channel, drawnLength) => ({
    kernel: 'drawPieces',
    tables: {
      // The kernels search it by halves.
      thresholds: pieceLengthThresholds(channel.lambda, 2 ** Math.ceil(Math.log2(drawnLength))),
      levels: Float32Array.from(piecewise.levels(channel), ([level]) => level),
    },
    traffic: { values: drawnLength, chain: drawnLength / 4, serial: drawnLength / channel.lambda },
  }),
  levels({ states, noise }) {
    const mean = sumOf(states) / states.length;
    return states.map((state) => [(state / mean) * noise, 1]);
  },
  partitions: ({ lambda }, symbols) =>
    recentPartitions.get([lambda, symbols], () => {
      const thresholds = pieceLengthThresholds(lambda, symbols);
      const lengthOf = ([word]: number[]): number => thresholds.findIndex((limit) => limit > word) + 1 || symbols;
      const frames = range(Math.min(MOST_PARTITIONS, Math.ceil((MOST_SAMPLED_PIECES * Math.max(1, lambda)) / symbols)));
      return frames.map((frame) => partitionOf(symbols, (i) => lengthOf(threefry([i, frame, 0, 0], [0, 0, 0, 0]))));
    }),
  lengthThresholds({ lambda }, size) {
    const thresholds = pieceLengthThresholds(lambda, size);
    return { first: thresholds, later: thresholds };
  },
};

/** Capacities and limits take a wave at so many evenly spaced phases. */
const PHASES = 64;

const sinusoidal: NoiseProfile = {
  settings: WAVE,
  describe: ({ period, depth }) => `sinusoidal (period ${period}, depth ${depth})`,
  draw: ({ noise, depth, period }) => ({ kernel: 'drawSinusoid', floats: { mean: noise, depth, period } }),
  levels: ({ noise, depth }) =>
    range(PHASES).map((i) => [noise * (1 + depth * Math.sin((2 * Math.PI * i) / PHASES)), 1]),
  frameSums({ period }, symbols, values) {
    // Each symbol is shared between the two phases that it lies between.
    const visits = Array<number>(PHASES).fill(0);
    for (let t = 0; t < symbols; t++) {
      const place = (t / period) * PHASES;
      visits[Math.floor(place) % PHASES] += 1 - (place % 1);
      visits[(Math.floor(place) + 1) % PHASES] += place % 1;
    }
    return range(PHASES).map((start) => sumOf(visits, (count, i) => count * values[(start + i) % PHASES]));
  },
};

const trace: NoiseProfile = {
  settings: TRACE,
  isPeaky: true,
  describe: ({ hold }, name) => `measured trace${name ? ` ${name}` : ''}${hold > 1 ? ` held for ${hold}` : ''}`,
  draw: ({ trace: { levels }, hold, noise }, drawnLength) => ({
    kernel: 'drawTrace',
    tables: { levels },
    integers: { hold },
    floats: { mean: noise },
    traffic: { values: 2 * drawnLength, chain: drawnLength },
  }),
  levels: ({ trace, noise }) => binned(trace).bins.map(([level, count]) => [level * noise, count]),
  frameSums: ({ trace, hold }, symbols, values) => sumsAlong(trace, hold, symbols, values),
};

const impulsive: NoiseProfile = {
  settings: IMPULSES,
  isPeaky: true,
  describe: ({ impulseRate, impulsePower, burst }) =>
    `impulsive (rate ${impulseRate}, power ${impulsePower}${burst > 1 ? `, bursts of ${burst}` : ''})`,
  draw(channel) {
    const [[quiet], [loud]] = impulsive.levels(channel);
    // Comparing integers gives every back end the same impulses.
    const integers = { threshold: Math.round(channel.impulseRate * 2 ** 32), burst: channel.burst };
    return { kernel: 'drawImpulses', integers, floats: { quiet, loud } };
  },
  levels({ noise, impulseRate, impulsePower }) {
    const quiet = noise / (1 + impulseRate * (impulsePower - 1));
    return [
      [quiet, 1 - impulseRate],
      [quiet * impulsePower, impulseRate],
    ];
  },
  lengthThresholds: ({ burst }, size) => ({
    first: Uint32Array.from({ length: size }, (_, i) => Math.min(2 ** 32 - 1, (2 ** 32 * (i + 1)) / burst)),
    later: Uint32Array.from({ length: size }, (_, i) => (i + 1 < burst ? 0 : 2 ** 32 - 1)),
  }),
  partitions({ burst }, symbols) {
    // A frame starts anywhere within a burst.
    const count = Math.min(burst, MOST_PARTITIONS);
    return range(count).map((i) =>
      partitionOf(symbols, (piece) => (piece ? burst : Math.ceil(((i + 0.5) * burst) / count))),
    );
  },
};

export const NOISE_PROFILES = { piecewise, stationary, sinusoidal, trace, impulsive };

export type Profile = keyof typeof NOISE_PROFILES;
export const PROFILES = Object.keys(NOISE_PROFILES) as Profile[];

/** The profile that one of these settings belongs to. */
export const profileWith = (given: object): Profile | undefined =>
  PROFILES.find((profile) => Object.keys(pickSettings(given, NOISE_PROFILES[profile].settings)).length > 0);

/** Noise is steady, as in published curves. A variance is the paper's σ̄², and brings its channel to any code but 5G's. */
export const usualProfile = (axis: unknown, nr: unknown): Profile =>
  axis === 'variance' && !nr ? 'piecewise' : 'stationary';

/** A resolved channel has all the settings of its own profile, which its type cannot say. */
export function profileOf({ profile }: { profile: string }): NoiseProfile<object> {
  // Of a user's profile, only its mean is known without running it.
  return NOISE_PROFILES[profile as Profile] ?? { ...stationary, describe: () => `profile ${profile}` };
}

/** The levels that a channel's symbols meet, and the chance of each. */
export function statesOf(channel: { profile: string }): { level: number; share: number }[] {
  const levels = profileOf(channel).levels(channel);
  const total = sumOf(levels, ([, weight]) => weight);
  return levels.map(([level, weight]) => ({ level, share: weight / total }));
}
