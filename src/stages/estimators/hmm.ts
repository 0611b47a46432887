import { axisCount, bitsPerAxis } from '../../channel/modulation.js';
import { checkedBits } from '../../code/codeword-checks.js';
import { noise, valueRegion } from '../../engine/regions.js';
import type { DecoderSetup, Setup, Stage } from '../../engine/stage.js';
import { HMM, HMM_STATES as STATES, hmmPrior, MAX_STRIDE } from '../../estimate/hmm-model.js';
import { believe } from '../channel/demap.js';
import type { Attempt, Estimator, Feedback } from '../descriptors.js';
import { gatherHints, hintsOf, symbolBitValues, symbolsOf } from './symbols.js';

// The tracker of docs/tracking.md: which of its passes come before which attempt.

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

/** With `feedback` the passes use the decoder's hints, which they gather first. */
function passesOf(setup: Setup, feedback?: Feedback): Passes {
  const { code, channel, shape, target } = setup;
  const { symbols } = shape;
  const axes = axisCount(channel.modulation);
  const prior = hmmPrior(channel.channel, (shape.blocks * code.informationSet.length) / (symbols * axes), axes);
  const received = symbolsOf(setup);
  const tables = {
    ...received.tables,
    prior: Float32Array.from([...prior.levels, ...prior.shares, ...prior.redraws, ...prior.impulses]),
  };
  const reads = { ...received.reads, hints: feedback && hintsOf(setup), model };
  const common = { ...received, costs: 'hmm', tables };
  const llrs = symbolBitValues('llrs', setup);
  // The exponentials of a large constellation take as long as many accesses.
  const chain = symbols * (4 + 3 * axes * 2 ** bitsPerAxis(channel.modulation));

  const pass = (learns: boolean): Stage => ({
    ...common,
    kernel: 'estimators/hmm-pass',
    reads,
    writes: learns ? { model } : {},
    offers: { llrs, noise },
    floats: { levelWeight: prior.levelWeight },
    constants: { ...received.constants, LEARNS: learns },
    ...(target === 'gpu'
      ? { scratch: { before: valueRegion('before', () => STATES * symbols) } }
      : { work: { values: 4 * RECORD * (symbols + 1) } }),
    traffic: { values: (2 * STATES + 5) * symbols, chain },
  });
  const longest = Math.min(MAX_STRIDE, Math.floor(symbols / 4));
  const findStride: Stage = {
    ...common,
    kernel: 'estimators/hmm-stride',
    reads,
    writes: { model },
    integers: { longest },
    floats: { middle: 2 * prior.limit },
    ...(target === 'gpu'
      ? { scratch: { loudness: valueRegion('loudness', ({ timeLength }) => timeLength + 4) } }
      : { work: { values: 4 * (symbols + RECORD) } }),
    traffic: { values: (8 + longest / 2) * symbols, chain: chain + (symbols * longest) / 8 },
  };
  const [learn, use] = [pass(true), believe(setup, llrs)];
  const hints = feedback ? [gatherHints(setup, feedback)] : [];
  return {
    start: { ...common, kernel: 'estimators/hmm-start', writes: { model } },
    quick: (passes) => [...hints, ...Array<Stage>(passes).fill(learn), pass(false), use],
    thorough: (passes) => [...hints, findStride, ...Array<Stage>(passes + 1).fill(learn), use],
    again: [...hints, learn, use],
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

/** The rule's own attempts see the samples' estimate. Its last then runs again, on estimates from its best path. */
function withHardRule(setup: DecoderSetup, attempts: Stage[][]): Attempt[] {
  const [blind, informed] = [passesOf(setup), passesOf(setup, 'decided')];
  const hasCheck = setup.code.crc !== 'none' && setup.decoder.earlyStop;
  const isQuickFirst = attempts.length > 1 && isTrusted(setup);
  const learned = blind.thorough(LEARNING_PASSES[hasCheck ? 'list' : 'unchecked']);
  const { isBsc } = setup.shape;
  const own = isBsc ? [] : isQuickFirst ? [[blind.start, ...blind.quick(0)], learned] : [[blind.start, ...learned]];
  const retries = Array.from({ length: hasCheck ? RETRIES : 0 }, (_, i) =>
    isBsc && i === 0 ? [informed.start, ...informed.thorough(0)] : informed.again,
  );
  return [
    ...attempts.map((decode, i) => ({ estimate: own[i] ?? [], decode })),
    ...retries.map((estimate) => ({ estimate, decode: attempts.at(-1)! })),
  ];
}

export const hmm: Estimator = {
  name: 'hmm',
  attempts: (setup, attempts, feedback) => (feedback === 'extrinsic' ? withSoftRule : withHardRule)(setup, attempts),
  track(setup, feedback) {
    const { start, thorough } = passesOf(setup, feedback);
    return [start, ...thorough(LEARNING_PASSES.track)];
  },
};

const named = (numbers: Record<string, number>): Record<string, number> =>
  Object.fromEntries(Object.entries(numbers).map(([name, value]) => [`HMM_${name}`, value]));

export const KERNEL_CONSTANTS = {
  u32: named({ ...Field, STATES, RECORD }),
  // The odds between the two models, and a level's weight in an LLR, are held within the range of f32.
  f32: named({ ...HMM, MAX_ODDS_BITS: 30, LEAST_WEIGHT: 2 ** -70 }),
};
