import type { FrameView, HostKernel } from './frame-view.js';
import type { DecoderSetup, Regions, Stage } from './stage.js';

/** What an attempt leaves for the next estimate of the noise: R₀, or only its decision. */
export type Feedback = 'extrinsic' | 'decided';

/** A way to walk the code's tree. */
export interface DecodingRule {
  name: string;
  /** With `extrinsic` it also has soft outputs, and a check that needs no CRC. */
  feedback: Feedback;
  /** On the GPU it offers the signs of L₀·R₀, so that the check need not load both again. */
  offersSigns?: boolean;
  /** It runs once for each size in `list`. */
  takesList?: boolean;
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

/** What a frame's track holds beside its noise levels. */
export interface WindowReport {
  halfWindow: number;
  taps: Float32Array;
}

/** A source of the symbols' noise levels. The first attempt starts from the level that the decoder was told. */
export interface Estimator {
  name: string;
  /** It is given each symbol's true level. */
  isToldNoise?: boolean;
  /** Puts its stages among the rule's attempts. It may repeat or add attempts. */
  attempts(setup: DecoderSetup, attempts: Stage[][], feedback: Feedback): Attempt[];
  /** Stages that estimate the `noise` region once more, from a finished frame. Only for those that use the samples. */
  track?(setup: DecoderSetup, feedback?: Feedback): Stage[];
  /** For windows: further regions that the track's stages leave, with ẑ² as `zSquared`, and how to read them. */
  window?: { regions: Regions; report(frame: FrameView, symbols: number, alpha: number): WindowReport };
  /** The kernels of its stages that run `onHost`. */
  hostKernels?: Record<string, HostKernel>;
}
