import { FrameView } from '../engine/plan/frame-view.js';
import type { Regions, Setup, Stage } from '../engine/plan/stage.js';
import type { SettingTable, ValuesOf } from '../options/setting.js';
import type { SharedTuning } from './tuning.js';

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
  /** It has a check that needs no CRC: its codeword must equal the signs of L₀·R₀. */
  hasOwnCheck?: boolean;
  /** On the GPU it offers those signs, so that the check need not load L₀ and R₀ again. */
  offersSigns?: boolean;
  /** It follows frozen bits that depend on earlier bits, as a precoder makes them. */
  takesDynamicFrozen?: boolean;
  /** It is steered by a CRC, so it refuses a code without one. */
  needsCrc?: boolean;
  /** Its tries at one code block, from L₀. A try that repeats is the same array each time. */
  attempts(setup: DecoderSetup): Stage[][];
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
  window?: {
    regions: Regions;
    report(frame: FrameView, symbols: number, alpha: number): { halfWindow: number; taps: Float32Array };
  };
}
