import type { HostKernel } from '../engine/plan/frame-view.js';
import { trueNoise } from '../engine/plan/regions.js';
import { type Csi, GAIN_SETTINGS } from '../estimators/gains.js';
import { hmm } from '../estimators/hmm/hmm.js';
import { solveMix, solveWindow } from '../estimators/windows/solve-window.js';
import { sliding, weighted, WINDOW_SETTINGS } from '../estimators/windows/windows.js';
import { type ChannelKind, CHANNELS, mayErase } from '../link/channel.js';
import { demap } from '../link/stages/demap.js';
import type { OwnName, PartRoles } from '../options/parts.js';
import type { ValuesOf } from '../options/setting.js';
import { bp, BP_SETTINGS } from './bp.js';
import { type DecodingRule, type Estimator, SHARED_SETTINGS, type SharedTuning } from './descriptors.js';
import { DOUBT_SETTINGS } from './list/doubt.js';
import { list, LIST_SETTINGS, sc } from './list/list.js';
import { calledEstimator, calledRule, PART_KERNELS } from './own-parts.js';
import { FLIP_SETTINGS, scFlip } from './sc-flip.js';
import { scan, SCAN_SETTINGS } from './scan.js';

/** The assumed level throughout. */
const none: Estimator = { attempts: (_, attempts) => attempts.map((decode) => ({ estimate: [], decode })) };

const genie: Estimator = {
  isToldNoise: true,
  attempts: (setup, attempts) =>
    attempts.map((decode, i) => ({ estimate: i ? [] : [demap(setup, trueNoise)], decode })),
};

/** A decoder is a decoding rule paired with an estimator. */
const BUILT_IN = {
  sc: { rule: sc, estimator: none, title: 'SC' },
  scan: { rule: scan, estimator: none, title: 'SCAN' },
  swscan: { rule: scan, estimator: sliding, title: 'SWSCAN' },
  w2scan: { rule: scan, estimator: weighted, title: 'W²SCAN' },
  'genie-scan': { rule: scan, estimator: genie, title: 'Genie SCAN' },
  'hmm-scan': { rule: scan, estimator: hmm, title: 'HMM-SCAN' },
  scl: { rule: list, estimator: none, title: 'SCL' },
  'hmm-scl': { rule: list, estimator: hmm, title: 'HMM-SCL' },
  'genie-scl': { rule: list, estimator: genie, title: 'Genie SCL' },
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

/** The decoders' settings. Each reaches its stages as a field of `setup.decoder`. */
export const TUNING_SETTINGS = {
  ...LIST_SETTINGS,
  ...DOUBT_SETTINGS,
  ...SHARED_SETTINGS,
  ...SCAN_SETTINGS,
  ...BP_SETTINGS,
  ...WINDOW_SETTINGS,
  ...FLIP_SETTINGS,
  ...GAIN_SETTINGS,
};
export type TuningName = keyof typeof TUNING_SETTINGS;

/** A decoder with every setting filled in. */
export interface DecoderSettings
  extends SharedTuning, ValuesOf<Omit<typeof TUNING_SETTINGS, 'iterations' | 'bpIterations'>> {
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

/** Whether every decoder reads a setting, whatever its rule and its estimator. */
export const isForAll = (setting: TuningName): boolean => setting in SHARED_SETTINGS || setting in GAIN_SETTINGS;

export function takesSetting(name: DecoderKind, setting: TuningName): boolean {
  const { rule, estimator } = DECODERS[name];
  return isForAll(setting) || setting in { ...rule.settings, ...estimator.settings };
}

export const hasSoftOutputs = (name: DecoderKind): boolean => Boolean(DECODERS[name].rule.hasSoftOutputs);
export const weighsWords = (name: DecoderKind): boolean => Boolean(DECODERS[name].rule.weighsWords);
/** Whether its attempts are iterations that pass beliefs on, and make no hard decision on the way. */
export const iterates = (name: DecoderKind): boolean => takesSetting(name, 'iterations');
/** Whether the decoder is given each symbol's true noise level. */
export const isToldNoise = (name: DecoderKind): boolean => Boolean(DECODERS[name].estimator.isToldNoise);
/** LLRs hide the noise, so they suit only a decoder that has no use for it. */
export const takesLlrs = (name: DecoderKind): boolean => DECODERS[name].estimator === none;

/** SC and list decoders always end on a codeword, so without a CRC they have nothing to check. A user's decoder speaks for each frame. */
export function hasCheck(name: DecoderKind, crc: string): boolean {
  return DECODERS[name].rule.hasOwnCheck || (crc !== 'none' && name !== 'own decoder');
}

/** Whether the decoder estimates the noise from the samples. */
export const tracksNoise = (name: DecoderKind): boolean => Boolean(DECODERS[name].estimator.track);

/** Where the receiver sees the noise, no level can change a belief, so each rule runs without its estimator. */
export function decoderOn(channel: ChannelKind, name: DecoderKind): DecoderKind {
  if (!CHANNELS[channel].showsNoise || takesLlrs(name)) return name;
  return DECODER_NAMES.find((other) => takesLlrs(other) && DECODERS[other].rule === DECODERS[name].rule)!;
}

/** @internal The kernels of the stages that run `onHost`. */
export const HOST_KERNELS: Record<string, HostKernel> = { ...PART_KERNELS, solveWindow, solveMix };

/**
 * Raise a decoder's revision when its results change on purpose. Saved counts of any other revision are then kept
 * apart from new ones, and labelled. A decoder that is not listed has revision 1.
 */
const REVISIONS: Partial<Record<DecoderName, number>> = { scl: 3, 'hmm-scan': 2, 'hmm-scl': 4, 'genie-scl': 2 };

/** What a point of some results says of its channel and its decoder's check. */
export interface RevisionContext {
  erasure?: number;
  capacityMeanState?: number | null;
  fprInterval?: unknown;
  rejections?: number;
}

/**
 * This version's revision of a decoder, from 1. Saved counts of another revision are never added to new ones. SCAN and BP are
 * one revision further at a `point` whose channel can erase bits, the BEC or a user's own: there their check refuses guesses.
 */
export function decoderRevision(name: DecoderName | OwnName, point: RevisionContext = {}): number {
  const isOwnChannel = point.capacityMeanState === null;
  // Of a user's parts, an estimator runs with SCAN, and a decoder has no check, or else has rejections too.
  const hasOwnCheck = Object.hasOwn(BUILT_IN, name)
    ? BUILT_IN[name as DecoderName].rule.hasOwnCheck
    : point.fprInterval !== null && point.rejections === undefined;
  const refusesGuesses = hasOwnCheck && mayErase(point.erasure === undefined ? 'awgn' : 'bec', isOwnChannel);
  return (REVISIONS[name as DecoderName] ?? 1) + (refusesGuesses ? 1 : 0);
}
