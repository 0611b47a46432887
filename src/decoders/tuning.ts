import type { PartReference } from '../options/parts.js';
import type { Setting, ValuesOf } from '../options/setting.js';
import {
  isNumbers,
  isWhole,
  numberIn,
  oneOf,
  onOrOff,
  parseNumberList,
  refuseValue,
  wholeNumber,
  type ValueType,
} from '../options/values.js';

export const MAX_LIST = 1024;

/** How a receiver comes by the channel's gain: its channel state information. */
export const CSI_KINDS = ['known', 'linear', 'smoothed', 'tracked'] as const;
export type Csi = (typeof CSI_KINDS)[number];

export const RULES = ['exact', 'min-sum'] as const;
/** The update rule of a check node: `exact`, or the `min-sum` approximation. */
export type Rule = (typeof RULES)[number];

/** The bits of each message that SCAN stores from one iteration to the next. */
export type Precision = 16 | 32;

/** Fixed point: the bits of a channel LLR with its sign, those of them after the point, and an inner message's bits. */
export type Quantization = [bits: number, fraction: number, innerBits: number];

const MAX_ITERATIONS = 1000;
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

export interface TuningSetting extends Setting {
  /** The names of the decoding rules and estimators that read it. Without any, every decoder does. */
  owners?: string[];
}

/** The decoders' settings. Each reaches its stages as a field of `setup.decoder`. */
export const TUNING_SETTINGS = {
  list: {
    type: wholeNumber(1, MAX_LIST),
    default: 8,
    owners: ['list'],
    value: 'size',
    label: 'List size',
    help: `Paths that a list decoder keeps. More lose fewer frames, and cost more; ${MAX_LIST} is the most.`,
  },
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
  iterations: {
    type: wholeNumber(1, MAX_ITERATIONS),
    whenAbsent: 'log₂N + 1; 50 for BP',
    owners: ['scan', 'bp'],
    value: 'count',
    label: 'Most iterations',
    isRare: true,
    help: 'The most iterations that SCAN or BP gives a frame.',
  },
  bpIterations: {
    type: wholeNumber(1, MAX_ITERATIONS),
    whenAbsent: 'the most iterations',
    owners: ['bp'],
    value: 'count',
    label: 'BP iterations',
    isRare: true,
    help: "BP's most iterations, where they are to differ from SCAN's.",
  },
  alpha: {
    type: numberIn(1, 32768),
    default: 1,
    owners: ['weighted'],
    value: 'α',
    label: 'Window factor α',
    isRare: true,
    help: "W²SCAN's window is this many times as wide as the best window of equal weights.",
  },
  flips: {
    type: wholeNumber(0, 1000),
    default: 16,
    owners: ['sc-flip'],
    value: 'count',
    label: 'Flips',
    isRare: true,
    help: 'How many doubtful decisions sc-flip inverts, one at a time.',
  },
  earlyStop: {
    type: onOrOff,
    default: true,
    label: 'No early stop',
    isRare: true,
    help: 'Without early stopping, every iteration and the whole list run even on a frame that has passed its check.',
  },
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
  precision: {
    type: oneOf(['auto', 32, 16]),
    default: 'auto',
    owners: ['scan'],
    value: 'bits',
    label: 'Stored bits',
    isRare: true,
    applies: ({ quantize }) => !quantize,
    help: 'The bits of each belief that SCAN stores from one iteration to the next. Auto takes 16 in simulations on a hardware GPU, where they save memory traffic and lose no frames.',
  },
  wide: {
    type: onOrOff,
    whenAbsent: 'where needed',
    isRare: true,
    help: 'The exact rule keeps LLRs, not likelihood ratios: slower, but right at any scale.',
  },
} satisfies Record<string, TuningSetting>;

export type TuningName = keyof typeof TUNING_SETTINGS;

/** A decoder's settings, as its stages see them. */
export type DecoderTuning = ValuesOf<Omit<typeof TUNING_SETTINGS, 'bpIterations'>> & {
  iterations: number;
  /** A user's own estimator or decoder. */
  part?: PartReference;
};

/** What the fixed arithmetic knows. An LLR of 1 is `stepsPerLlr` steps, and the limits are in steps. */
export interface FixedPointShape {
  stepsPerLlr: number;
  channelLimit: number;
  innerLimit: number;
}

export function fixedPointShape({ quantize }: DecoderTuning): FixedPointShape | undefined {
  if (!quantize) return undefined;
  const [bits, fraction, innerBits] = quantize;
  return { stepsPerLlr: 2 ** fraction, channelLimit: 2 ** (bits - 1) - 1, innerLimit: 2 ** (innerBits - 1) - 1 };
}

/** The file of shaders/arithmetic/ and assembly/arithmetic/ that a decoder's beliefs are kept in. */
export function arithmeticOf({ rule, quantize, wide }: DecoderTuning): string {
  if (quantize) return 'fixed';
  return rule === 'exact' && wide ? 'wide' : rule;
}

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
