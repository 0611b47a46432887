// The tracker of docs/tracking.md: which of its passes come before which attempt.
import { checkedBits } from '../../code/message-layout.js';
import { blockPattern } from '../../code/polar-code.js';
import { slotsOf, staging } from '../../code/stages/slots.js';
import type { Attempt, DecoderSetup, Estimator, Feedback } from '../../decoders/descriptors.js';
import { decided, intrinsic, noise, outcome, samples, valueRegion } from '../../engine/plan/regions.js';
import { type Setup, type Stage, TEAM } from '../../engine/plan/stage.js';
import { axisCount } from '../../link/constellations.js';
import { believe } from '../../link/stages/demap.js';
import { range } from '../../link/tools.js';
import { bitPriorsOf, gatherBitPriors, isPlain, symbolBitValues, symbolsOf } from '../symbols.js';
import { HMM, HMM_STATES as STATES, hmmPrior, type HmmPrior, MAX_STRIDE } from './model.js';

// The rough estimate that `hmm-scl` tries before its tracker, and the test that its answer must pass.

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
function roughBeliefs(setup: Setup, limit: number): Stage {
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
    constants: staging(setup, 4 * TEAM),
    traffic: { values: 3 * symbols + 2 * blocks, chain: 3 * blocks, serial: blocks / 8 },
  };
}

/** Withdraws a pass of the CRC unless the word also fits the beliefs that it was decoded from. */
function testFit({ code, shape: { blocks, length, wordCount } }: Setup): Stage {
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

// The tracker itself.

/** The places in a frame's model. The first four have a value for each state. */
const Field = {
  LEVELS: 0,
  SHARES: STATES,
  REDRAWS: 2 * STATES,
  IMPULSES: 3 * STATES,
  STEADY: 4 * STATES,
  PENALTY: 4 * STATES + 1,
  STRIDE: 4 * STATES + 2,
  /** The mean of |h|². */
  GAIN: 4 * STATES + 3,
};
const model = valueRegion('model', () => Field.GAIN + 1);
/** Vectors that the CPU keeps for each symbol, between the two directions of a pass. */
const RECORD = 3 * STATES + 10;
/**
 * An invocation stores the forward belief at every so many symbols. A wider spacing would take more registers than leave a
 * card half full, and on a software adapter arithmetic costs more than memory.
 */
const checkpointSpacing = ({ layout }: Setup): number => (layout === 'software' ? 1 : 2);
/** The lags that the GPU's search for a period takes in one sweep. */
const LAGS_TOGETHER = 16;
/** A team cannot share out a step of the recursion, which takes about this share of a wait for memory. */
const STEP_IN_WAITS = 0.25;

/** Passes that only learn, before the one whose LLRs are used. Without a check every frame pays for them. */
export const LEARNING_PASSES = { list: 3, unchecked: 2, softFirst: 1, soft: 1, track: 2 };
/** The times that a list runs again, after an estimate from its best path. */
export const RETRIES = 2;
/** A shorter CRC passes too many wrong answers to be shown one from a model that has learned nothing. */
const TRUSTED_CRC_BITS = 8;
const isTrusted = ({ code }: Setup): boolean => checkedBits(code) >= TRUSTED_CRC_BITS;

interface Passes {
  start: Stage;
  /** Learns `passes` times, then gives LLRs. */
  quick(passes: number): Stage[];
  /** Looks for a period, learns `passes` times, then gives LLRs and learns once more. */
  thorough(passes: number): Stage[];
  /** Gives LLRs, and learns. */
  again: Stage[];
}

function priorOf({ code, channel, shape: { blocks, symbols } }: Setup): HmmPrior {
  const axes = axisCount(channel.modulation);
  return hmmPrior(channel.channel, (blocks * code.informationSet.length) / (symbols * axes), axes);
}

/** With `feedback` the passes use the decoder's priors, which they gather first. */
function passesOf(setup: Setup, feedback?: Feedback): Passes {
  const { channel, shape, target } = setup;
  const { symbols } = shape;
  const prior = priorOf(setup);
  const received = symbolsOf(setup);
  const tables = {
    ...received.tables,
    prior: Float32Array.from([...prior.levels, ...prior.shares, ...prior.redraws, ...prior.impulses]),
  };
  const reads = { ...received.reads, bitPriors: feedback && bitPriorsOf(setup), model };
  const spacing = checkpointSpacing(setup);
  const checkpoints = valueRegion('checkpoints', () => STATES * Math.ceil(symbols / spacing));
  const constants = { ...received.constants, CHECKPOINT_SPACING: spacing };
  const common = { ...received, constants, costs: 'hmm', tables };
  const llrs = symbolBitValues('llrs', setup);
  // A symbol is read three times, and the exponentials of a large constellation take as long as further waits.
  const chain = symbols * (3 + axisCount(channel.modulation) * received.tables.points.length);
  const valuesRead = Object.values(received.reads).filter(Boolean).length * symbols + (feedback ? shape.slots : 0);

  const pass = (learns: boolean): Stage => ({
    ...common,
    kernel: 'hmmPass',
    team: 'late',
    reads,
    writes: learns ? { model } : {},
    offers: { llrs, noise: learns ? noise : undefined },
    floats: { levelWeight: prior.levelWeight },
    constants: { ...constants, LEARNS: learns },
    ...(target === 'gpu' ? { scratch: { checkpoints } } : { work: { values: 4 * RECORD * (symbols + 1) } }),
    traffic: {
      values: 3 * valuesRead + 2 * checkpoints.size(shape) + shape.slots,
      chain,
      serial: (learns ? 4 : 3) * STEP_IN_WAITS * symbols,
    },
  });
  const longest = Math.min(MAX_STRIDE, Math.floor(symbols / 4));
  const findStride: Stage = {
    ...common,
    kernel: 'hmmStride',
    reads,
    writes: { model },
    integers: { ...received.integers, longest },
    floats: { middle: 2 * prior.limit },
    ...(target === 'gpu'
      ? { scratch: { loudness: valueRegion('loudness', ({ timeLength }) => timeLength + LAGS_TOGETHER) } }
      : { work: { values: 4 * (symbols + RECORD) } }),
    traffic: {
      values: valuesRead + (5 + (2 * longest) / LAGS_TOGETHER) * symbols,
      chain: chain + (symbols * longest) / (4 * LAGS_TOGETHER),
      serial: (0.25 + 2 * STEP_IN_WAITS) * symbols,
    },
  };
  const [learn, use] = [pass(true), believe(setup, llrs)];
  const bitPriors = feedback ? [gatherBitPriors(setup, feedback)] : [];
  return {
    start: { ...common, kernel: 'hmmStart', writes: { model } },
    quick: (passes) => [...bitPriors, ...Array<Stage>(passes).fill(learn), pass(false), use],
    thorough: (passes) => [...bitPriors, findStride, ...Array<Stage>(passes + 1).fill(learn), use],
    again: [...bitPriors, learn, use],
  };
}

/** Each iteration's R₀ teaches the model more. The BSC's samples say nothing without it. */
function withSoftRule(setup: DecoderSetup, attempts: Stage[][]): Attempt[] {
  const [blind, informed] = [passesOf(setup), passesOf(setup, 'extrinsic')];
  const first = setup.shape.isBsc
    ? [[], [informed.start, ...informed.thorough(0)]]
    : [
        [blind.start, ...blind.quick(isTrusted(setup) ? 0 : LEARNING_PASSES.softFirst)],
        informed.thorough(LEARNING_PASSES.soft),
      ];
  return attempts.map((decode, i) => ({ estimate: first[i] ?? informed.again, decode }));
}

/**
 * The rule's own attempts see the samples' estimate, and its first may get a rough one beforehand. Its last then runs
 * again, on estimates from its best path.
 */
function withHardRule(setup: DecoderSetup, attempts: Stage[][]): Attempt[] {
  const [blind, informed] = [passesOf(setup), passesOf(setup, 'decided')];
  const hasCheck = setup.code.crc !== 'none' && setup.decoder.earlyStop;
  const isQuickFirst = attempts.length > 1 && isTrusted(setup);
  const learned = blind.thorough(LEARNING_PASSES[hasCheck ? 'list' : 'unchecked']);
  const { isBsc } = setup.shape;
  // Where a later attempt can mend it, the first does with the starting model.
  const ofSamples = isQuickFirst ? [[blind.start, ...blind.quick(0)], learned] : [[blind.start, ...learned]];
  // The BSC's samples show no noise, so there the tracker starts with the first retry.
  const estimates = isBsc ? [] : ofSamples;
  const retries = range(hasCheck ? RETRIES : 0).map((i) =>
    isBsc && i === 0 ? [informed.start, ...informed.thorough(0)] : informed.again,
  );
  // Each try gives the CRC another chance to pass a wrong word. So the rough one and the next must also fit their beliefs.
  const confirm = isQuickFirst && !isBsc && isPlain(setup) ? [testFit(setup)] : undefined;
  return [
    ...(confirm ? [{ estimate: [roughBeliefs(setup, priorOf(setup).limit)], decode: attempts[0], confirm }] : []),
    ...attempts.map((decode, i) => ({ estimate: estimates[i] ?? [], decode, confirm: i === 0 ? confirm : undefined })),
    ...retries.map((estimate) => ({ estimate, decode: attempts.at(-1)! })),
  ];
}

export const hmm: Estimator = {
  attempts: (setup, attempts, feedback) => (feedback === 'extrinsic' ? withSoftRule : withHardRule)(setup, attempts),
  track(setup, feedback) {
    const { start, thorough } = passesOf(setup, feedback);
    return [start, ...thorough(LEARNING_PASSES.track)];
  },
};

export const KERNEL_CONSTANTS = {
  u32: { HMM: { ...Field, STATES, RECORD, LAGS_TOGETHER }, ROUGH_BLOCK },
  // The odds between the two models, and a level's weight in an LLR, are held within the range of f32.
  f32: { HMM: { ...HMM, MAX_ODDS_BITS: 30, LEAST_WEIGHT: 2 ** -70 }, ROUGH, FIT },
};
