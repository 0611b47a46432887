export const RULES = ['exact', 'min-sum'] as const;
export type Rule = (typeof RULES)[number];

/** Fixed point: the bits of a channel LLR with its sign, those of them after the point, and an inner message's bits. */
export type Quantization = [bits: number, fraction: number, innerBits: number];

/** A decoder's settings, as its stages see them. */
export interface DecoderTuning {
  rule: Rule;
  /** The most iterations a frame gets. */
  iterations: number;
  earlyStop: boolean;
  /** W²SCAN's half window is `alpha` times the best box window's. */
  alpha: number;
  list: number;
  /** How many decisions SC-flip inverts, one at a time. */
  flips?: number;
  quantize?: Quantization;
  /** The exact rule keeps LLRs, not ratios: slower, but right at any scale. */
  wide?: boolean;
}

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
