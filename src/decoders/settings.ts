import type { PolarCode } from '../code/polar-code.js';
import type { Csi } from '../estimators/gains.js';
import { builtInKind, CHANNELS, type ChannelShape } from '../link/channel.js';
import { constellationOf, type Modulation } from '../link/constellations.js';
import { hasPilots, type Link } from '../link/modulation.js';
import { InputError, say } from '../options/errors.js';
import { nameOrPart, type OwnName, type Part, PART_SETTINGS } from '../options/parts.js';
import {
  type CheckedOf,
  defaultsOf,
  differingFrom,
  type OtherSettings,
  pickSettings,
  type Setting,
  type SettingTable,
} from '../options/setting.js';
import { distinct, listOf, type OneOrMore, onOrOff, type ValueType } from '../options/values.js';
import {
  DECODER_NAMES,
  decoderKind,
  type DecoderKind,
  type DecoderName,
  DECODERS,
  type DecoderSettings,
  type DecoderVariant,
  isForAll,
  isToldNoise,
  takesLlrs,
  takesSetting,
  TUNING_SETTINGS,
  type TuningName,
} from './decoders.js';
import type { Rule } from './descriptors.js';
import { MAX_BITWISE_LIST } from './list/list.js';
import type { OwnDecoder, OwnEstimator } from './own-parts.js';

const MAX_VARIANTS = 32;
const BP_ITERATIONS = 50;
const TUNING_NAMES = Object.keys(TUNING_SETTINGS) as TuningName[];

/** Whether no decoder can track the noise: LLRs hide it, a user's channel gives LLRs, and 8-PSK mixes the axes. */
function hidesNoise({ input = 'samples', ownChannel, modulation }: OtherSettings): boolean {
  // A link to the app may name a modulation that there is not.
  const mixesAxes = !constellationOf(modulation as Modulation)?.levels;
  return input === 'llr' || Boolean(ownChannel) || (input === 'samples' && mixesAxes);
}

/**
 * The decoder that runs where none is named. `options` are the code's, the decoder's and the input's together.
 * A list size, a precoder, 5G's codes, candidates and a threshold all call for a list.
 */
export function impliedDecoder(options: OtherSettings): DecoderName {
  const { list, nr, precoder = 'none', construction, crc = 'none', ownChannel, soft, iterations, precision } = options;
  if (list || nr || precoder !== 'none' || construction === 'list-aware') return 'scl';
  if (options.candidates || options.rejectAbove !== undefined) return 'scl';
  if (!hidesNoise(options)) return 'w2scan';
  return crc === 'none' || ownChannel || soft || iterations || precision === 16 ? 'scan' : 'scl';
}

/** The app shows a decoder's own setting while that decoder is chosen. */
function shownWithOwners(name: TuningName): [TuningName, Setting] {
  const setting: Setting = TUNING_SETTINGS[name];
  const applies = (others: OtherSettings): boolean => {
    const chosen = DECODER_NAMES.filter((kind) => [others.decoder ?? impliedDecoder(others)].flat().includes(kind));
    return chosen.some((kind) => takesSetting(kind, name)) && (setting.applies?.(others) ?? true);
  };
  return [name, isForAll(name) ? setting : { ...setting, applies }];
}

/** One decoder, as for a file. */
export const DECODER_SETTINGS = {
  decoder: {
    type: nameOrPart<DecoderName, OwnEstimator | OwnDecoder>(DECODER_NAMES, 'estimator', 'decoder'),
    whenAbsent:
      'w2scan; scl with a list, a precoder, 5G, candidates or a threshold; for LLRs and 8-PSK scl with a CRC, else scan',
    value: 'name',
    label: 'Decoder',
    help:
      'Which decoder runs. sc is the plain one; scl keeps a list of paths and sc-flip retries, both with a CRC; scan and bp iterate on soft values. ' +
      'swscan and w2scan track the noise with windows, those named hmm with a Markov model, and the genies are told it. hmm-scl loses the fewest frames.',
  },
  ...(Object.fromEntries(TUNING_NAMES.map(shownWithOwners)) as unknown as typeof TUNING_SETTINGS),
  ...PART_SETTINGS,
} satisfies SettingTable;

const { decoder, alpha, list, csi, wide } = DECODER_SETTINGS;
const decoderList = listOf(decoder.type, MAX_VARIANTS);

/** A saved run lists its wide decoders if only some are. */
const wideOrNames: ValueType<boolean | readonly string[], boolean | string[]> = {
  ...onOrOff,
  check: (given, name, options) => (Array.isArray(given) ? decoderList : onOrOff).check(given, name, options),
};

/** Only a plug-in can bring a decoder of another name, so without one a misspelt name does not compile. */
export type WellSpelt<Name> = { decoder?: OneOrMore<Name | Part> } & (string extends Name
  ? unknown
  : [Name] extends [DecoderName]
    ? unknown
    : { plugin: unknown });

/** A simulation's decoders. It draws a curve for each, and for each α or list size that it takes. */
export const DECODERS_SETTINGS = {
  ...DECODER_SETTINGS,
  decoder: {
    ...decoder,
    type: decoderList,
    whenAbsent: 'w2scan; scl with a list, a precoder, 5G or a threshold; for 8-PSK scl with a CRC, else scan',
    value: 'list',
    label: 'Decoders to run',
  },
  alpha: { ...alpha, type: listOf(alpha.type, MAX_VARIANTS), default: [alpha.default] },
  list: { ...list, type: listOf(list.type, MAX_VARIANTS), default: [list.default] },
  csi: { ...csi, type: listOf(csi.type, MAX_VARIANTS) },
  wide: { ...wide, type: wideOrNames },
} satisfies SettingTable;

/** The decoders' part of a simulation's config. Each decoder reads from it only the settings that are its own. */
export interface DecodersSettings extends CheckedOf<typeof DECODERS_SETTINGS> {
  decoder: (DecoderName | OwnName)[];
  alpha: number[];
  list: number[];
  iterations: number;
  earlyStop: boolean;
  rule: Rule;
}

type DecodedCode = Pick<PolarCode, 'n' | 'crc' | 'precoder' | 'nr'>;

/** The paper's limit. */
const usualIterations = ({ n }: Pick<PolarCode, 'n'>): number => Math.log2(n) + 1;

/** The decoders that can run with these options of the code and the input, and need not be told the noise. */
export const suitedDecoders = (options: OtherSettings): DecoderName[] =>
  DECODER_NAMES.filter((kind) => (hidesNoise(options) ? takesLlrs(kind) : !isToldNoise(kind))).filter(
    (kind) => !options.precoder || DECODERS[kind].rule.takesDynamicFrozen,
  );

/** Refuses a changed setting that no decoder of a run reads, for it would be dropped in silence. A `saved` run keeps its own. */
export function refuseUnread(config: DecodersSettings & DecodedCode & OtherSettings, saved: object = {}): void {
  const kinds = config.decoder.map((name) => decoderKind(config, name));
  // A rule that has no choice of precision keeps 32 bits.
  const workedOut = { iterations: usualIterations(config), bpIterations: BP_ITERATIONS, precision: 32 };
  const usual = [{ ...defaultsOf(TUNING_SETTINGS), ...workedOut }, saved];
  for (const name of Object.keys(differingFrom(usual, pickSettings(config, TUNING_SETTINGS))) as TuningName[]) {
    if (name === 'gainRounds' && !config.csi?.includes('tracked'))
      throw new InputError(say`only {csi tracked} reads {gainRounds}: use that, with {pilots}, or drop it`, name);
    if (kinds.some((kind) => takesSetting(kind, name))) continue;
    const readers = suitedDecoders(config).filter((kind) => takesSetting(kind, name));
    const other = readers.length > 0 ? say`, or use the {decoder} ${readers.join(', ')}` : '';
    throw new InputError(say`{${name}} is not read by ${config.decoder.join(' or ')}: drop it${other}`);
  }
}

function checkDecoder(decoder: DecoderSettings, code: DecodedCode): void {
  const { name, list, rule, quantize, wide, precision, rejectAbove } = decoder;
  if (quantize && rule !== 'min-sum')
    throw new InputError(`a quantised decoder follows the min-sum rule, not the ${rule} one: drop the rule`, 'rule');
  if (wide && rule !== 'exact')
    throw new InputError(`${rule} needs no wide arithmetic, since it is the same at any scale: drop it`, 'wide');
  if (rejectAbove !== undefined && rule !== 'exact')
    throw new InputError(
      say`{rejectAbove} needs probabilities, and min-sum's metrics are none: drop it, or {${quantize ? 'quantize' : 'rule'}}`,
      'rejectAbove',
    );
  if (quantize && precision === 16)
    throw new InputError('a quantised decoder already says how many bits it keeps: drop the precision', 'precision');
  if (quantize && list > MAX_BITWISE_LIST)
    throw new InputError(`a quantised list holds at most ${MAX_BITWISE_LIST} paths: use a shorter one`, 'list');
  if (DECODERS[name].rule.needsCrc && code.crc === 'none')
    throw new InputError(`${name} needs a CRC to know when to stop: give one, such as crc11`, 'crc');
  // A rule that passes messages about frozen bits would have to take nearly all for unknown, which leaves it no code.
  if (code.precoder && !DECODERS[name].rule.takesDynamicFrozen)
    throw new InputError(
      say`only SC and the list decoders follow the precoder ${code.precoder}: use the {decoder} sc, scl, hmm-scl or genie-scl`,
    );
}

/**
 * Whether the level that a simulation tells its decoders gives LLRs that suit ratios. Measured: outside these bounds
 * ratios lose frames that the wide arithmetic decodes. A trace's mean is that of its peaks, far above most frames' noise.
 */
export function isToldWell({ channel, profile }: Pick<ChannelShape, 'channel' | 'profile'>, mismatch: number): boolean {
  if (CHANNELS[builtInKind(channel)].showsNoise) return true;
  return profile !== 'trace' && mismatch <= 4 && (channel === 'bsc' || mismatch >= 0.3);
}

/** The decoders of a run that keep LLRs, not ratios. */
export const wideDecoders = ({ decoder, wide }: Pick<DecodersSettings, 'decoder' | 'wide'>): string[] =>
  decoder.filter((name) => (Array.isArray(wide) ? wide.includes(name) : wide));

/** The reverse: the setting that makes just the `chosen` of a run's decoders wide. */
export function wideSetting(decoders: string[], chosen: string[]): boolean | string[] {
  const wide = decoders.filter((name) => chosen.includes(name));
  return wide.length > 0 && (wide.length === decoders.length || wide);
}

export function resolveDecodersSettings(
  options: CheckedOf<typeof DECODERS_SETTINGS> & Pick<DecodersSettings, 'decoder'>,
  code: DecodedCode,
  toldWell = true,
): DecodersSettings {
  const { wide, ...given } = pickSettings(options, DECODERS_SETTINGS);
  const { decoder, alpha, list, earlyStop, rule } = { ...defaultsOf(DECODERS_SETTINGS), ...given };
  const kindOf = (name: string): DecoderKind => decoderKind(given, name);
  const needsBpLimit = !given.iterations && decoder.some((name) => takesSetting(kindOf(name), 'bpIterations'));
  const settings: DecodersSettings = {
    ...{ iterations: usualIterations(code), earlyStop, rule: given.quantize ? 'min-sum' : rule },
    ...(needsBpLimit && { bpIterations: BP_ITERATIONS }),
    ...{ ...given, decoder: distinct(decoder), alpha: distinct(alpha), list: distinct(list) },
  };
  if (settings.precision === 'auto') delete settings.precision;
  // A decoder that finds or is told the noise mends a badly told level by itself.
  const needy = settings.decoder.filter((name) => !toldWell && settings.rule === 'exact' && takesLlrs(kindOf(name)));
  const chosen = wideDecoders({ ...settings, wide: wide ?? needy });
  if (chosen.length > 0 || needy.length > 0) settings.wide = wideSetting(settings.decoder, chosen);
  for (const variant of decoderVariants(settings)) checkDecoder(decoderSettings(settings, variant), code);
  return settings;
}

/** The curves of a run: each decoder, once for each α or list size that it takes, and for each way to get the gains. */
export function decoderVariants({ decoder: names, alpha, list, csi, parts }: DecodersSettings): DecoderVariant[] {
  const variants = names.flatMap((decoder): DecoderVariant[] => {
    const kind = decoderKind({ parts }, decoder);
    if (takesSetting(kind, 'alpha')) return alpha.map((value) => ({ decoder, alpha: value }));
    return takesSetting(kind, 'list') ? list.map((size) => ({ decoder, list: size })) : [{ decoder }];
  });
  return csi ? variants.flatMap((variant) => distinct(csi).map((kind) => ({ ...variant, csi: kind }))) : variants;
}

/** Pilots are there to be used, and without them the gains must be known. */
export function resolveCsi(given: readonly Csi[] | undefined, link: Link): Csi[] | undefined {
  if (hasPilots(link)) return given ? [...given] : ['tracked'];
  const needy = given?.find((kind) => kind !== 'known');
  if (needy)
    throw new InputError(say`{csi ${needy}} starts from pilots: give {pilots}, such as 16, or use {csi known}`);
  return undefined;
}

/** All that one decoder of a run depends on. Settings of other decoders stand at their defaults, whatever the run has. */
export function decoderSettings(
  config: DecodersSettings,
  { decoder, alpha = 1, list = 1, csi }: DecoderVariant,
): DecoderSettings {
  const name = decoderKind(config, decoder);
  const all = Object.entries(pickSettings(config, TUNING_SETTINGS));
  const { bpIterations, ...own }: CheckedOf<typeof TUNING_SETTINGS> = Object.fromEntries(
    all.filter(([setting]) => takesSetting(name, setting as TuningName)),
  );
  return {
    ...{ name, ...defaultsOf(TUNING_SETTINGS), ...own, alpha, list, csi },
    iterations: bpIterations ?? own.iterations ?? 1,
    // A user's decoder is handed LLRs.
    wide: name === 'own decoder' ? config.rule === 'exact' : wideDecoders({ ...config, decoder: [decoder] }).length > 0,
    ...(name !== decoder && { part: { name: decoder } }),
  };
}

/**
 * One decoder's settings, checked against its code and with every default. Without `wide`, each frame's scale decides.
 * @param call The options of a call of `decode`, once they are known.
 */
export function resolveDecoder(
  given: CheckedOf<typeof DECODER_SETTINGS>,
  code: DecodedCode,
  call?: Link & { input?: string; soft?: boolean; channelGains?: unknown },
): DecoderSettings {
  const { alpha, list, csi } = { ...defaultsOf(TUNING_SETTINGS), ...pickSettings(given, TUNING_SETTINGS) };
  const all = { ...given, ...call, ...code };
  const { decoder = impliedDecoder(all) } = given;
  const lists = { decoder: [decoder], alpha: [alpha], list: [list], csi: csi && [csi] };
  const settings = resolveDecodersSettings({ ...given, ...lists }, code);
  const mayTrack = !call || (hasPilots(call) && !call.channelGains);
  refuseUnread({ ...all, ...settings, csi: [csi ?? (mayTrack ? 'tracked' : 'known')] });
  const resolved = decoderSettings(settings, decoderVariants(settings)[0]);
  return { ...resolved, wide: resolved.wide || given.wide };
}
