export const RULES = ['exact', 'min-sum'] as const;
export type Rule = (typeof RULES)[number];

/** How a decoder walks the code's tree. */
export type Walk = 'sc' | 'scan' | 'list';
/** Where its noise levels come from. */
export type Estimator = 'none' | 'sliding' | 'weighted' | 'hmm' | 'genie';

export const DECODERS = {
  sc: { walk: 'sc', estimator: 'none', title: 'SC' },
  scan: { walk: 'scan', estimator: 'none', title: 'SCAN' },
  swscan: { walk: 'scan', estimator: 'sliding', title: 'SWSCAN' },
  w2scan: { walk: 'scan', estimator: 'weighted', title: 'W²SCAN' },
  'genie-scan': { walk: 'scan', estimator: 'genie', title: 'Genie SCAN' },
  'hmm-scan': { walk: 'scan', estimator: 'hmm', title: 'HMM-SCAN' },
  scl: { walk: 'list', estimator: 'none', title: 'SCL' },
  'hmm-scl': { walk: 'list', estimator: 'hmm', title: 'HMM-SCL' },
} as const satisfies Record<string, { walk: Walk; estimator: Estimator; title: string }>;

export type DecoderName = keyof typeof DECODERS;
export const DECODER_NAMES = Object.keys(DECODERS) as DecoderName[];

/** A decoder with every setting filled in. */
export interface DecoderSettings {
  name: DecoderName;
  rule: Rule;
  /** The most SCAN iterations a frame gets. */
  iterations: number;
  earlyStop: boolean;
  /** W²SCAN's half window is `alpha` times the best box window's. */
  alpha: number;
  list: number;
}

/** What tells one curve from another in a run. */
export interface DecoderVariant {
  decoder: DecoderName;
  alpha?: number;
  list?: number;
}

/** A name for legends, such as `W²SCAN-2` or `SCL-32`. */
export function decoderTitle({ decoder, alpha, list }: DecoderVariant): string {
  const suffix = alpha ?? list;
  return DECODERS[decoder].title + (suffix === undefined ? '' : `-${suffix}`);
}

/** SC and list decoders always end on a codeword, so without a CRC they have nothing to check. */
export function hasCheck(name: DecoderName, crc: string): boolean {
  return DECODERS[name].walk === 'scan' || crc !== 'none';
}

/** Whether the decoder estimates the noise from the samples. */
export function tracksNoise(name: DecoderName): boolean {
  const { estimator } = DECODERS[name];
  return estimator !== 'none' && estimator !== 'genie';
}

export const hasSoftOutputs = (name: DecoderName): boolean => DECODERS[name].walk === 'scan';
export const takesList = (name: DecoderName): boolean => DECODERS[name].walk === 'list';
/** Whether the decoder is given each symbol's true noise level. */
export const isToldNoise = (name: DecoderName): boolean => DECODERS[name].estimator === 'genie';
/** LLRs hide the noise, so they suit only a decoder that has no use for it. */
export const takesLlrs = (name: DecoderName): boolean => DECODERS[name].estimator === 'none';
