// What all decoders share: their settings, and what a rule and an estimator declare.
import type { FrameView } from '../engine/plan/frame-view.js';
import type { Shape } from '../engine/plan/shape.js';
import type { Regions, Setup, Stage } from '../engine/plan/stage.js';
import type { PartReference } from '../options/parts.js';
import type { SettingTable, ValuesOf } from '../options/setting.js';
import { isNumbers, isWhole, oneOf, onOrOff, parseNumberList, refuseValue, type ValueType } from '../options/values.js';

export const RULES = ['exact', 'min-sum'] as const;
/** The update rule of a check node: `exact`, or the `min-sum` approximation. */
export type Rule = (typeof RULES)[number];

/** Fixed point: the bits of a channel LLR with its sign, those of them after the point, and an inner message's bits. */
type Quantization = [bits: number, fraction: number, innerBits: number];

const MAX_QUANTIZED_BITS = 16;
/** What an inner message has beyond a channel LLR's bits, unless its width is given. */
const GUARD_BITS = 2;

const quantization: ValueType<readonly [bits: number, fraction: number, innerBits?: number], Quantization> = {
  wanted: `BITS,FRACTION or BITS,FRACTION,INNER, such as 6,1, with 2 ≤ BITS ≤ INNER ≤ ${MAX_QUANTIZED_BITS} and 0 ≤ FRACTION ≤ BITS`,
  read: (text, name) => parseNumberList(text, name) as Quantization,
  check(given, name) {
    const [bits, fraction, innerBits = Math.min(bits + GUARD_BITS, MAX_QUANTIZED_BITS)] =
      isNumbers(given) && given.length <= 3 ? given : [];
    const fits = isWhole(innerBits, 2, MAX_QUANTIZED_BITS) && isWhole(bits, 2, innerBits) && isWhole(fraction, 0, bits);
    return fits ? [bits, fraction, innerBits] : refuseValue(name, given, quantization.wanted);
  },
};

/** The settings of every decoder. */
export const SHARED_SETTINGS = {
  rule: {
    type: oneOf(RULES),
    default: 'exact',
    label: 'Update rule',
    isRare: true,
    applies: ({ quantize }) => !quantize,
    help: 'How a check node combines two LLRs. Min-sum is the usual shortcut of hardware and of other tools, and the rule of fixed point.',
  },
  quantize: {
    type: quantization,
    whenAbsent: 'no',
    value: 'bits,fraction[,inner]',
    label: 'Fixed point',
    isRare: true,
    help: "Min-sum on rounded LLRs, as hardware does it: a channel LLR's bits and those after the point, such as 6,1. An inner message has two bits more, unless a third number gives its bits.",
  },
  earlyStop: {
    type: onOrOff,
    default: true,
    label: 'No early stop',
    isRare: true,
    help: 'Without early stopping, every iteration and the whole list run even on a frame that has passed its check.',
  },
  wide: {
    type: onOrOff,
    whenAbsent: 'where needed',
    isRare: true,
    help: 'The exact rule keeps LLRs, not likelihood ratios: slower, but right at any scale.',
  },
} satisfies SettingTable;

export type SharedTuning = ValuesOf<typeof SHARED_SETTINGS> & {
  iterations: number;
  /** A user's own estimator or decoder. */
  part?: PartReference;
  /** How many words the caller wants with their probabilities. With 0 it wants only the chance of an error. */
  candidates?: number;
};

export function fixedPointShape({ quantize }: SharedTuning): Partial<Shape> | undefined {
  if (!quantize) return undefined;
  const [bits, fraction, innerBits] = quantize;
  return { stepsPerLlr: 2 ** fraction, channelLimit: 2 ** (bits - 1) - 1, innerLimit: 2 ** (innerBits - 1) - 1 };
}

/** The file of shaders/arithmetic/ and assembly/arithmetic/ that a decoder's beliefs are kept in. */
export function arithmeticOf({ rule, quantize, wide }: SharedTuning): string {
  if (quantize) return 'fixed';
  return rule === 'exact' && wide ? 'wide' : rule;
}

/** A stage's setup, with the settings of every decoder and those of one table. */
export interface DecoderSetup<Own = object> extends Setup {
  decoder: SharedTuning & ValuesOf<Own>;
}

/** What an attempt leaves for the next estimate of the noise: R₀, or only its decision. */
export type Feedback = 'extrinsic' | 'decided';

/** A way to walk the code's tree, and what it can do. */
export interface DecodingRule {
  /** The settings that it reads, beside those of every decoder. */
  settings?: SettingTable;
  feedback: Feedback;
  /** It can give each bit's extrinsic and posterior LLR. */
  hasSoftOutputs?: boolean;
  /** It can give the chance that its word is wrong, and the likeliest others. */
  weighsWords?: boolean;
  /** It has a check that needs no CRC: its codeword must equal the signs of L₀·R₀. */
  hasOwnCheck?: boolean;
  /** On the GPU it offers those signs, so that the check need not load L₀ and R₀ again. */
  offersSigns?: boolean;
  /** It follows frozen bits that depend on earlier bits, as a precoder makes them. */
  takesDynamicFrozen?: boolean;
  /** It is steered by a CRC, so it refuses a code without one. */
  needsCrc?: boolean;
  /** Each attempt goes on from what the last one left, so no later one can run alone. */
  isCumulative?: boolean;
  /** Its tries at one code block, from L₀. A try that repeats is the same array each time. */
  attempts(setup: DecoderSetup): Stage[][];
  /** Stages that follow the check of one of those tries, and may withdraw its pass. */
  confirm?(setup: DecoderSetup, attempt: Stage[]): Stage[];
}

/** One attempt at a frame, after the stages that give it new beliefs, if any. */
export interface Attempt {
  estimate: Stage[];
  decode: Stage[];
  /** Stages after the check, which may withdraw its pass. Only with early stopping. */
  confirm?: Stage[];
  /** What its decoding leaves for the next estimate, if not what the decoder's rule leaves. */
  leaves?: Feedback;
  /** It only prepares the next attempt, and is part of that one's round. */
  isUnchecked?: boolean;
}

/** A source of the symbols' noise levels. The first attempt starts from the level that the decoder was told. */
export interface Estimator {
  settings?: SettingTable;
  /** It is given each symbol's true level. */
  isToldNoise?: boolean;
  /** Puts its stages among the rule's attempts. It may repeat or add attempts. */
  attempts(setup: DecoderSetup, attempts: Stage[][], feedback: Feedback): Attempt[];
  /** Stages that estimate the `noise` region once more, from a finished frame. Only for those that use the samples. */
  track?(setup: DecoderSetup, feedback?: Feedback): Stage[];
  /** For windows: further regions that the track's stages leave, with ẑ² as `zSquared`, and how to read them. */
  window?: { regions: Regions; report(frame: FrameView, symbols: number, alpha: number): WindowReport };
}

export type WindowReport = { halfWindow: number; taps: Float32Array };

/** WGSL promises nothing about infinities, so every product of ratios is held within 2^±60. */
export const RATIO_BITS = 60;
/** The wide arithmetic squeezes sizes below 2^−60. They vanish in a sum with one above 2^−30. */
const SQUEEZE_BITS = 60;

export const KERNEL_CONSTANTS = {
  f32: {
    RATIO_BITS,
    MAX_RATIO: 2 ** RATIO_BITS,
    MAX_LLR: 1e20,
    CERTAIN_LLR: 1e30,
    SQUEEZE_BITS,
    SQUEEZED_LLR: 2 ** -SQUEEZE_BITS,
    SMALL_LLR: 2 ** (-SQUEEZE_BITS / 2),
    // From here on, e^−LLR is lost beside 1.
    LARGE_LLR: 20,
    LOG2_E: 1.442695041,
    LN_2: 0.693147181,
  },
};
