// The receivers of docs/tracking.md, which find the channel's complex gain: which of their stages come before which attempt.
import { isPrecoded } from '../code/precoder.js';
import type { Attempt, DecoderSetup, DecodingRule, Estimator } from '../decoders/descriptors.js';
import { scan } from '../decoders/scan.js';
import type { FrameView } from '../engine/plan/frame-view.js';
import { noise, trueNoise, valueRegion } from '../engine/plan/regions.js';
import type { Region, Regions, Setup, Stage } from '../engine/plan/stage.js';
import { bitsPerSymbol, constellationOf } from '../link/constellations.js';
import { demap, frameOn, pairsOf, receivedRegions } from '../link/stages/demap.js';
import { range, sumOf } from '../link/tools.js';
import type { SettingTable } from '../options/setting.js';
import { distinct, oneOf, wholeNumber } from '../options/values.js';
import { assumeNoise, bitPriorsOf, gatherBitPriors } from './symbols.js';

// The random processes that the gain tracker takes a channel's complex gain h for. Each has mean power 1 and a state of two
// complex numbers, h and its slope, which from one symbol to a later one becomes A·state plus noise of covariance Q.

/** A's rows, then Q's three different entries. */
const TRANSITION_FIELDS = 7;
/** The bandwidths of each kind of process. */
const BANDWIDTHS = 12;
const GAIN_MODELS = 2 * BANDWIDTHS;

/** A first-order process forgets this share of itself a symbol. It suits phase noise. */
const FORGETTING = { least: 1e-5, factor: 2.3 };
/** A damped oscillator has this frequency, in cycles a symbol. It suits fading. */
const OSCILLATOR = { least: 4e-4, factor: 1.55, damping: 0.2 };

/** The shares of the received power that the first estimate tries as noise. */
export const NOISE_SHARES = [0.8, 0.6, 0.42, 0.27, 0.15, 0.07, 0.025, 0.007, 0.0015, 0.0002];

export const GAIN_TRACKER = {
  /** No noise is taken for less than this share of the received power. */
  LEAST_NOISE: 2e-5,
  /** Nor the gain for less than this share. */
  LEAST_POWER: 0.02,
  /** The variance of an observation that says nothing. */
  NO_OBSERVATION: 1e12,
  /** A doubtful symbol keeps this share of the weight of a certain one. Without it, its observation could lie anywhere. */
  LEAST_WEIGHT: 0.2,
  /** A turn is taken out only if it makes the pilots likelier by this many bits. A fade's passing drift is no offset. */
  TURN_BITS: 8,
  /** The data symbols' measure of the noise has a relative error of about this over the root of their number. */
  MOMENT_DEVIATION: 3,
  /** A share of noise is not tried if that measure holds this many bits against it. */
  MOST_MOMENT_BITS: 6,
  /** log₂ of the least weight of a constellation point. */
  LEAST_BITS: -60,
};
/** The turns that are tried on either side of 0, up to half a cycle from one pilot to the next. */
const TURN_STEPS = 64;

/** A and Q of one process, over `gap` symbols. */
function transition(model: number, gap: number): number[] {
  let a = [Math.exp(-gap * FORGETTING.least * FORGETTING.factor ** model), 0, 0, 0];
  if (model >= BANDWIDTHS) {
    const { least, factor, damping } = OSCILLATOR;
    const angle = 2 * Math.PI * least * factor ** (model - BANDWIDTHS) * gap;
    const slowing = Math.sqrt(1 - damping ** 2);
    const decay = Math.exp(-damping * angle);
    const [cosine, sine] = [decay * Math.cos(slowing * angle), (decay * Math.sin(slowing * angle)) / slowing];
    a = [cosine + damping * sine, sine, -sine, cosine - damping * sine];
  }
  // The process is stationary with covariance I, so Q = I − A·Aᵀ.
  return [...a, 1 - a[0] ** 2 - a[1] ** 2, -(a[0] * a[2] + a[1] * a[3]), 1 - a[2] ** 2 - a[3] ** 2];
}

/** For each gap, for each field, for each process. */
function transitionTable(gaps: number[]): Float32Array {
  const rows = gaps.map((gap) => range(GAIN_MODELS).map((model) => transition(model, gap)));
  return Float32Array.from(rows.flatMap((row) => range(TRANSITION_FIELDS).flatMap((i) => row.map((of) => of[i]))));
}

/** How a receiver comes by the channel's gain: its channel state information. */
export const CSI_KINDS = ['known', 'linear', 'smoothed', 'tracked'] as const;
export type Csi = (typeof CSI_KINDS)[number];

/** Every decoder reads them: any can be given a receiver. */
export const GAIN_SETTINGS = {
  csi: {
    type: oneOf(CSI_KINDS),
    whenAbsent: 'tracked with pilots, else known',
    value: 'name',
    label: 'Channel gains',
    isRare: true,
    applies: ({ pilots }) => Boolean(pilots),
    help: "How the receiver gets the channel's gain and phase. Known is told them. Linear joins the pilots with lines, and smoothed with a Kalman filter. Tracked goes on from there with the decoder's own beliefs.",
  },
  gainRounds: {
    type: wholeNumber(0, 64),
    default: 12,
    value: 'count',
    label: 'Gain rounds',
    isRare: true,
    applies: ({ pilots }) => Boolean(pilots),
    help: 'The most times that csi tracked estimates the gains again.',
  },
} satisfies SettingTable;

export type GainSetup = DecoderSetup<typeof GAIN_SETTINGS>;

/**
 * What is known of a frame's channel. The samples are divided by SCALE, which gives them power 1, and lose a TURN of so many
 * cycles a symbol. In those units the gain has POWER and the complex noise has the variance NOISE. MODEL is the process.
 */
const Field = { SCALE: 0, TURN: 1, POWER: 2, NOISE: 3, MODEL: 4 };
const fit = valueRegion('gainFit', () => Object.keys(Field).length);
/** The Kalman filter's state: two complex means and three covariances. */
const FILTER_VALUES = 7;
/** SCAN's iterations before each estimate, for a decoder that has no soft outputs of its own. */
const SCAN_ITERATIONS = 4;
/** Without a check to end them, every frame gets all its rounds, so it gets fewer. */
const UNCHECKED_ROUNDS = 3;

export const findsGains = ({ csi = 'known' }: GainSetup['decoder']): boolean => csi !== 'known';

/** To the other stages, gains that were found are like those of a fading that they are told. */
export const receiverOf = (setup: GainSetup): GainSetup =>
  findsGains(setup.decoder) ? { ...setup, channel: { ...setup.channel, fading: 'rayleigh' } } : setup;

/**
 * The `first` estimate is from the pilots alone. `again` is from every symbol, with the decoder's R₀ as priors or without.
 * `levels` is where an estimator or a genie has each symbol's noise level. Without it, the noise is taken for steady.
 */
function gainStages(setup: GainSetup, levels?: Region): { first: Stage[]; again(hasPriors: boolean): Stage[] } {
  const { channel, decoder, shape } = setup;
  const { length, tables, frame } = frameOn(setup);
  const { pilotPlaces } = tables;
  const gaps = Array.from(pilotPlaces, (place, i) => (i === 0 ? 1 : place - pilotPlaces[i - 1]));
  const knownGaps = distinct([1, ...gaps]);
  const timesSeen = (gap: number): number => gaps.slice(1).filter((other) => other === gap).length;
  const [usualGap] = knownGaps.toSorted((a, b) => timesSeen(b) - timesSeen(a));
  const transitions = transitionTable(knownGaps);
  const gapRows = Uint32Array.from(gaps, (gap) => knownGaps.indexOf(gap));
  // What each symbol says of its own gain: a value, and the variance of its error.
  const seen = { seen: pairsOf('seen', length), doubt: valueRegion('doubt', () => length) };
  // Each symbol's gain as all the other symbols show it, and the variance of that estimate.
  const estimate = { found: pairsOf('found', length), spread: valueRegion('spread', () => length) };
  const common = { costs: 'gains', integers: { frameLength: length } };
  const { points } = constellationOf(channel.modulation);
  const [pairs, bits] = [Float32Array.from(points.flat()), bitsPerSymbol(channel.modulation)];
  const kurtosis = sumOf(points, (_, i) => (pairs[2 * i] ** 2 + pairs[2 * i + 1] ** 2) ** 2) / points.length;
  const tries = (pilotPlaces.length * NOISE_SHARES.length * GAIN_MODELS) / 4;

  const fitPilots: Stage = {
    ...common,
    kernel: 'fitPilots',
    reads: { frame },
    writes: { frame, ...seen, fit },
    tables: { ...tables, transitions, gapRows, noiseShares: Float32Array.from(NOISE_SHARES) },
    floats: { kurtosis },
    integers: { frameLength: length, usualGap: decoder.csi === 'linear' ? 0 : usualGap },
    traffic: { values: 9 * length + 3 * tries, chain: 2 * length + tries },
  };
  const smooth: Stage = {
    ...common,
    kernel: 'smoothGains',
    reads: { ...seen, fit },
    writes: estimate,
    scratch: { forward: valueRegion('forward', () => (FILTER_VALUES + 1) * length) },
    tables: { transitions },
    traffic: { values: 25 * length, chain: 2 * length },
  };
  const join: Stage = { ...common, kernel: 'joinPilots', reads: seen, writes: estimate, tables };
  const equalise = (setsNoise: boolean): Stage => ({
    costs: 'gains',
    kernel: 'equalise',
    reads: { frame, ...estimate, fit },
    writes: { ...receivedRegions(setup), noise: setsNoise ? noise : undefined },
    tables,
    traffic: { values: 9 * length, chain: length },
  });
  const softSymbols = (hasPriors: boolean): Stage => ({
    costs: 'gains',
    kernel: 'softSymbols',
    reads: { frame, ...estimate, ...seen, fit, levels, bitPriors: hasPriors ? bitPriorsOf(setup) : undefined },
    writes: { ...seen, fit },
    tables: { ...tables, points: pairs },
    integers: { symbolBits: bits },
    traffic: { values: 9 * length + shape.slots, chain: length * (1 + points.length / 4) },
  });
  const chooseModel: Stage = {
    ...common,
    kernel: 'chooseGainModel',
    reads: { ...seen, fit },
    writes: { fit },
    tables: { transitions },
    traffic: { values: (3 * length * GAIN_MODELS) / 4, chain: (length * GAIN_MODELS) / 4 },
  };
  const believe = demap(setup, levels ?? noise);
  return {
    first: [fitPilots, decoder.csi === 'linear' ? join : smooth, equalise(true), believe],
    again: (hasPriors) => [
      ...(hasPriors ? [gatherBitPriors(setup, 'extrinsic')] : []),
      ...[softSymbols(hasPriors), chooseModel, smooth, equalise(!levels), believe],
    ],
  };
}

/** Puts the stages that find the gains among a decoder's attempts. */
export function withGains(setup: GainSetup, own: Attempt[], estimator: Estimator, rule: DecodingRule): Attempt[] {
  const { code, decoder } = setup;
  const { first, again } = gainStages(setup, estimator.isToldNoise ? trueNoise : estimator.track && noise);
  // The pilots have shown the noise, so the level that the decoder was told is not needed.
  const attempts = own.map((attempt, i) => ({
    ...attempt,
    estimate: [...(i === 0 ? first : []), ...attempt.estimate.filter((stage) => stage !== assumeNoise)],
  }));
  if (decoder.csi !== 'tracked' || decoder.gainRounds === 0) return attempts;
  if (rule.feedback === 'extrinsic') {
    const refine = again(true);
    return attempts.map((attempt, i) =>
      i === 0 || i > decoder.gainRounds ? attempt : { ...attempt, estimate: [...refine, ...attempt.estimate] },
    );
  }

  // SCAN cannot follow a precoder. The constellation alone then shows the gains.
  const hasPriors = !isPrecoded(code);
  const iterations = hasPriors ? scan.attempts({ ...setup, decoder: { ...decoder, iterations: SCAN_ITERATIONS } }) : [];
  const soft: Attempt = { estimate: [], decode: iterations.flat(), leaves: 'extrinsic', isUnchecked: true };
  const estimate = [...again(hasPriors), ...(estimator.track?.(setup, hasPriors ? 'extrinsic' : undefined) ?? [])];
  // Where attempts build on each other, each estimate gets the first, and only the last estimate gets the rest.
  const [{ decode }, ...rest] = rule.isCumulative ? attempts : attempts.slice(-1);
  const hasCheck = code.crc !== 'none' && decoder.earlyStop;
  const rounds = hasCheck ? decoder.gainRounds : Math.min(decoder.gainRounds, UNCHECKED_ROUNDS);
  const round = (isLast: boolean): Attempt[] => [
    ...(hasPriors ? [soft] : []),
    hasCheck || isLast ? { estimate, decode } : { estimate, decode: [], isUnchecked: true },
  ];
  // Each list is another chance for the CRC to pass a wrong word, so the pilots' estimate gets only the cheapest attempt.
  const opening = hasCheck ? attempts[0] : { estimate: attempts[0].estimate, decode: [], isUnchecked: true };
  return [opening, ...range(rounds).flatMap((i) => round(i === rounds - 1)), ...rest];
}

/** The regions that {@link readGains} needs. */
export const gainOutputs = (setup: Setup): Regions => ({ found: pairsOf('found', frameOn(setup).length), fit });

/** Fills `gains` with the last estimate of each symbol's gain, as re, im, in the units of the samples. */
export function readGains(view: FrameView, gains: Float32Array): void {
  view.read('found', gains);
  const [scale, turn] = [Field.SCALE, Field.TURN].map((field) => view.floats[view.at('fit', field)]);
  for (let i = 0; i < gains.length; i += 2) {
    const [cosine, sine] = [scale * Math.cos(Math.PI * turn * i), scale * Math.sin(Math.PI * turn * i)];
    [gains[i], gains[i + 1]] = [gains[i] * cosine - gains[i + 1] * sine, gains[i + 1] * cosine + gains[i] * sine];
  }
}

export const KERNEL_CONSTANTS = {
  u32: { FOUND: Field, GAIN_MODELS, TRANSITION_FIELDS, TURN_STEPS },
  f32: { GAIN: GAIN_TRACKER },
};
