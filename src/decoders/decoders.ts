import type { DecodingRule, Estimator } from '../engine/plan/descriptors.js';
import type { HostKernel } from '../engine/plan/frame-view.js';
import { genie, none } from '../estimators/given.js';
import { hmm } from '../estimators/hmm/hmm.js';
import { calledEstimator } from '../estimators/own.js';
import { sliding, weighted } from '../estimators/windows/windows.js';
import { OWN_CHANNEL_KERNELS } from '../link/stages/own.js';
import type { OwnName, PartRoles } from '../options/parts.js';
import { quantizable } from './bitwise.js';
import { bp } from './bp.js';
import { list } from './list/list.js';
import { calledRule, OWN_DECODER_KERNELS } from './own.js';
import { scFlip } from './sc-flip.js';
import { sc } from './sc.js';
import { scan } from './scan.js';
import { TUNING_SETTINGS, type Csi, type DecoderTuning, type TuningName, type TuningSetting } from './tuning.js';

export { RULES, type Quantization, type Rule } from './tuning.js';
export { MAX_BITWISE_LIST } from './bitwise.js';

/** A decoder is a decoding rule paired with an estimator. */
const BUILT_IN = {
  sc: { rule: quantizable(sc), estimator: none, title: 'SC' },
  scan: { rule: scan, estimator: none, title: 'SCAN' },
  swscan: { rule: scan, estimator: sliding, title: 'SWSCAN' },
  w2scan: { rule: scan, estimator: weighted, title: 'W²SCAN' },
  'genie-scan': { rule: scan, estimator: genie, title: 'Genie SCAN' },
  'hmm-scan': { rule: scan, estimator: hmm, title: 'HMM-SCAN' },
  scl: { rule: quantizable(list), estimator: none, title: 'SCL' },
  'hmm-scl': { rule: quantizable(list), estimator: hmm, title: 'HMM-SCL' },
  'genie-scl': { rule: quantizable(list), estimator: genie, title: 'Genie SCL' },
  bp: { rule: bp, estimator: none, title: 'BP' },
  'hmm-bp': { rule: bp, estimator: hmm, title: 'HMM-BP' },
  'sc-flip': { rule: scFlip, estimator: none, title: 'SC-flip' },
} satisfies Record<string, { rule: DecodingRule; estimator: Estimator; title: string }>;

/** The name of a built-in decoder, such as `scl` or `hmm-scan`. */
export type DecoderName = keyof typeof BUILT_IN;
/** The names of the built-in decoders. docs/decoders.md says which to choose. */
export const DECODER_NAMES = Object.keys(BUILT_IN) as DecoderName[];

/** The built-in decoders, and a row for each role in which a user's part can be one. */
export const DECODERS = {
  ...BUILT_IN,
  'own estimator': { rule: scan, estimator: calledEstimator },
  'own decoder': { rule: calledRule, estimator: none },
};
export type DecoderKind = keyof typeof DECODERS;

/** The row of a run's decoder. */
export function decoderKind({ parts }: { parts?: PartRoles }, name: string): DecoderKind {
  const role = parts?.[name];
  return role === 'estimator' || role === 'decoder' ? `own ${role}` : (name as DecoderName);
}

/** A decoder with every setting filled in. */
export interface DecoderSettings extends DecoderTuning {
  name: DecoderKind;
}

/** What tells one curve from another in a run. */
export interface DecoderVariant {
  /** A built-in name, or that of a user's part. */
  decoder: DecoderName | OwnName;
  alpha?: number;
  list?: number;
  csi?: Csi;
}

/** A name for legends, such as `W²SCAN-2`, `SCL-32` or `SCL-8 tracked`. */
export function decoderTitle({ decoder, alpha, list, csi }: DecoderVariant): string {
  const suffix = alpha ?? list;
  const name = BUILT_IN[decoder as DecoderName]?.title ?? decoder;
  return name + (suffix === undefined ? '' : `-${suffix}`) + (csi ? ` ${csi}` : '');
}

export const hasSoftOutputs = (name: DecoderKind): boolean => DECODERS[name].rule.feedback === 'extrinsic';

/** Whether a setting belongs to the decoder's rule or estimator. */
export function takesSetting(name: DecoderKind, setting: TuningName): boolean {
  const { owners }: TuningSetting = TUNING_SETTINGS[setting];
  return owners?.some((owner) => owner === DECODERS[name].rule.name || owner === DECODERS[name].estimator.name) ?? true;
}

/** Whether the decoder is given each symbol's true noise level. */
export const isToldNoise = (name: DecoderKind): boolean => Boolean(DECODERS[name].estimator.isToldNoise);
/** LLRs hide the noise, so they suit only a decoder that has no use for it. */
export const takesLlrs = (name: DecoderKind): boolean => DECODERS[name].estimator === none;

/** SC and list decoders always end on a codeword, so without a CRC they have nothing to check. A user's decoder reports no check. */
export function hasCheck(name: DecoderKind, crc: string): boolean {
  return hasSoftOutputs(name) || (crc !== 'none' && name !== 'own decoder');
}

/** Whether the decoder estimates the noise from the samples. */
export function tracksNoise(name: DecoderKind): boolean {
  return Boolean(DECODERS[name].estimator.track);
}

/** @internal */
export const HOST_KERNELS: Record<string, HostKernel> = Object.assign(
  { ...OWN_CHANNEL_KERNELS, ...OWN_DECODER_KERNELS },
  ...Object.values(DECODERS).map(({ estimator }) => estimator.hostKernels),
);
