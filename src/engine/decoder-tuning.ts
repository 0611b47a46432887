export const RULES = ['exact', 'min-sum'] as const;
export type Rule = (typeof RULES)[number];

/** A decoder's settings, as its stages see them. */
export interface DecoderTuning {
  rule: Rule;
  /** The most SCAN iterations a frame gets. */
  iterations: number;
  earlyStop: boolean;
  /** W²SCAN's half window is `alpha` times the best box window's. */
  alpha: number;
  list: number;
}

/** The file of shaders/arithmetic/ and assembly/arithmetic/ that a decoder's beliefs are kept in. */
export function arithmeticOf({ rule }: DecoderTuning): string {
  return rule;
}

/** WGSL promises nothing about infinities, so every product of ratios is held within 2^±60. */
const RATIO_BITS = 60;

export const KERNEL_CONSTANTS = {
  f32: {
    RATIO_BITS,
    MAX_RATIO: 2 ** RATIO_BITS,
    MAX_LLR: 1e20,
    CERTAIN_LLR: 1e30,
    LOG2_E: 1.442695041,
    LN_2: 0.693147181,
  },
};
