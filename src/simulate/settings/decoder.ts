import { z } from 'zod';
import {
  DECODER_NAMES,
  DECODERS,
  hasSoftOutputs,
  MAX_BITWISE_LIST,
  takesList,
  takesLlrs,
  RULES,
  type DecoderName,
  type DecoderSettings,
  type DecoderVariant,
  type Quantization,
  type Rule,
} from '../../backend/decoders.js';
import type { ChannelShape } from '../../channel/channel.js';
import type { PolarCode } from '../../code/polar-code.js';
import { refusePrecoder } from '../../code/precoder.js';
import { InputError } from '../../errors.js';
import {
  distinct,
  flag,
  listOf,
  numberIn,
  oneOf,
  pickSettings,
  wholeNumber,
  type OneOrMore,
  type Parsed,
} from '../../settings.js';

export const MAX_ITERATIONS = 1000;
export const MAX_LIST = 1024;
const MAX_FLIPS = 1000;
const MAX_QUANTIZED_BITS = 16;
/** What an inner message has beyond a channel LLR's bits, unless its width is given. */
const GUARD_BITS = 2;
const MAX_VARIANTS = 32;

export interface IterationOptions {
  /** The most iterations. Default log₂N + 1 for SCAN, and 50 for BP. */
  iterations?: number;
  /** BP's most iterations, where they are to differ from SCAN's. */
  bpIterations?: number;
  /** How many decisions `sc-flip` inverts, one at a time. Default 16. */
  flips?: number;
  /** False runs every iteration, and makes a list decoder run its whole list on every frame. */
  earlyStop?: boolean;
  /** Default `exact`, or with `quantize` `min-sum`. */
  rule?: Rule;
  /** Whether the exact rule keeps LLRs, not ratios: slower, but right at any scale. By default it does where needed. */
  wide?: boolean;
  /** Min-sum in fixed point. An inner message has two bits more than a channel LLR, unless `innerBits` is given. */
  quantize?: readonly [bits: number, fraction: number, innerBits?: number];
}

/** A simulation draws a curve for each of these. */
export interface VariantOptions {
  /** Default `w2scan`. All decoders at a point see the same frames. */
  decoder?: OneOrMore<DecoderName>;
  /** `w2scan` runs once for each α. Default 1. */
  alpha?: OneOrMore<number>;
  /** List decoders run once for each size, from 1 to 1024. Default 8. */
  list?: OneOrMore<number>;
}

/** The decoders' part of a simulation's config. */
export interface DecodersSettings extends Omit<DecoderSettings, 'name' | 'alpha' | 'list'> {
  bpIterations?: number;
  decoder: DecoderName[];
  alpha: number[];
  list: number[];
}

/** @internal */
export const DECODER_VALUES = {
  decoder: oneOf(DECODER_NAMES),
  alpha: numberIn(1, 32768),
  list: wholeNumber(1, MAX_LIST),
};

const isQuantization = (value: unknown): boolean => {
  if (!Array.isArray(value) || value.length < 2 || value.length > 3 || !value.every(Number.isInteger)) return false;
  const [bits, fraction, innerBits = bits] = value;
  return bits >= 2 && bits <= innerBits && innerBits <= MAX_QUANTIZED_BITS && fraction >= 0 && fraction <= bits;
};

const quantization = z
  .custom<number[]>(isQuantization, {
    error: `BITS,FRACTION or BITS,FRACTION,INNER, such as 6,1, with 2 ≤ BITS ≤ INNER ≤ ${MAX_QUANTIZED_BITS} and 0 ≤ FRACTION ≤ BITS`,
  })
  .transform(([bits, fraction, innerBits = Math.min(bits + GUARD_BITS, MAX_QUANTIZED_BITS)]): Quantization => [
    bits,
    fraction,
    innerBits,
  ]);

/** The settings that all decoders of a run share. Each reaches the config and the job under its own name. @internal */
export const DECODER_SHAPE = {
  iterations: wholeNumber(1, MAX_ITERATIONS).optional(),
  earlyStop: flag.default(true),
  rule: oneOf(RULES).optional(),
  bpIterations: wholeNumber(1, MAX_ITERATIONS).optional(),
  flips: wholeNumber(0, MAX_FLIPS).optional(),
  quantize: quantization.optional(),
  wide: flag.optional(),
};

export const DEFAULT_DECODER = { decoder: 'w2scan', alpha: 1, list: 8, bpIterations: 50, flips: 16 } as const;

/** The paper's limit of log₂N + 1. */
export function defaultIterations(n: number): number {
  return Math.log2(n) + 1;
}

/** @internal */
export const VARIANTS_SHAPE = {
  decoder: listOf(DECODER_VALUES.decoder, MAX_VARIANTS).default([DEFAULT_DECODER.decoder]),
  alpha: listOf(DECODER_VALUES.alpha, MAX_VARIANTS).default([DEFAULT_DECODER.alpha]),
  list: listOf(DECODER_VALUES.list, MAX_VARIANTS).default([DEFAULT_DECODER.list]),
};

type DecodedCode = Pick<PolarCode, 'n' | 'crc' | 'precoder'>;

const isBp = (name: DecoderName): boolean => DECODERS[name].rule.name === 'bp';

function checkDecoders({ decoder: names, list, rule, quantize, wide }: DecodersSettings, code: DecodedCode): void {
  if (quantize && rule !== 'min-sum')
    throw new InputError(`a quantised decoder follows the min-sum rule, not the ${rule} one: drop the rule`, 'rule');
  if (wide && rule !== 'exact')
    throw new InputError(`${rule} needs no wide arithmetic, since it is the same at any scale: drop it`, 'wide');
  if (quantize && names.some(takesList) && Math.max(...list) > MAX_BITWISE_LIST)
    throw new InputError(`a quantised list holds at most ${MAX_BITWISE_LIST} paths: use a shorter one`, 'list');
  const steered = names.find((name) => DECODERS[name].rule.needsCrc);
  if (steered && code.crc === 'none')
    throw new InputError(`${steered} needs a CRC to know when to stop: give one, such as crc11`, 'crc');
  if (names.some(hasSoftOutputs)) refusePrecoder({ ...code, informationSet: [] });
}

/**
 * Whether the level that a simulation tells its decoders gives LLRs that suit ratios. Measured: outside these bounds
 * ratios lose frames that the wide arithmetic decodes. A trace's mean is that of its peaks, far above most frames' noise.
 */
export function isToldWell({ channel, profile }: Pick<ChannelShape, 'channel' | 'profile'>, mismatch: number): boolean {
  return channel === 'bec' || (profile !== 'trace' && mismatch <= 4 && (channel === 'bsc' || mismatch >= 0.3));
}

/** @internal */
export function resolveDecodersSettings(
  given: Parsed<typeof DECODER_SHAPE & typeof VARIANTS_SHAPE>,
  code: DecodedCode,
  toldWell = true,
): DecodersSettings {
  const { wide, ...shared } = pickSettings(given, DECODER_SHAPE);
  const settings: DecodersSettings = {
    ...{ decoder: distinct(given.decoder), alpha: distinct(given.alpha), list: distinct(given.list) },
    ...{ iterations: defaultIterations(code.n), earlyStop: true, rule: given.quantize ? 'min-sum' : 'exact' },
    ...(!given.iterations && given.decoder.some(isBp) && { bpIterations: DEFAULT_DECODER.bpIterations }),
    ...shared,
  };
  const needsWide = !toldWell && settings.rule === 'exact' && settings.decoder.some(takesLlrs);
  if (wide || needsWide) settings.wide = wide ?? true;
  checkDecoders(settings, code);
  return settings;
}

/** The curves of a run: each decoder, once for each α or list size that it takes. */
export function decoderVariants({ decoder: names, alpha, list }: DecodersSettings): DecoderVariant[] {
  return names.flatMap((decoder): DecoderVariant[] => {
    if (decoder === 'w2scan') return alpha.map((value) => ({ decoder, alpha: value }));
    return takesList(decoder) ? list.map((size) => ({ decoder, list: size })) : [{ decoder }];
  });
}

export function decoderSettings(
  config: DecodersSettings,
  { decoder, alpha = 1, list = 1 }: DecoderVariant,
): DecoderSettings {
  const { bpIterations, ...shared } = pickSettings(config, DECODER_SHAPE);
  const iterations = (isBp(decoder) && bpIterations) || shared.iterations;
  return { name: decoder, flips: DEFAULT_DECODER.flips, ...shared, iterations, alpha, list };
}

/** One decoder's settings, checked against its code and with every default. @internal */
export function resolveDecoder(
  { decoder, alpha, list, ...given }: Parsed<typeof DECODER_SHAPE> & Required<DecoderVariant>,
  code: DecodedCode,
): DecoderSettings {
  const settings = resolveDecodersSettings({ ...given, decoder: [decoder], alpha: [alpha], list: [list] }, code);
  return { ...decoderSettings(settings, { decoder, alpha, list }), wide: given.wide };
}
