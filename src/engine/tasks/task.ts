import type { PolarCode } from '../../code/polar-code.js';
import type { Channel } from '../../link/channel.js';
import { highWord, lowWord } from '../../link/random.js';
import type { Costs, FrameSelection, Tally } from '../backend.js';
import type { FrameView } from '../plan/frame-view.js';
import type { Row } from '../plan/plan.js';
import { shapeOf } from '../plan/shape.js';
import type { Engine, Setup } from '../plan/stage.js';

/** What kernels may ask for that changes from job to job without a new plan. */
export interface JobNumbers {
  /** The noise level that the decoder is told. */
  assumedNoise: number;
  /** What the samples are multiplied by to give LLRs at that level. */
  llrScale: number;
}

export const NO_NUMBERS: JobNumbers = { assumedNoise: 1, llrScale: 1 };

/** A job in the terms that both back ends run: a row, and what goes in and out of it. */
export interface Task<Result = unknown> {
  /** All that the row depends on. Tasks with equal settings share a plan. */
  settings: unknown[];
  row(engine: Engine): Row;
  selection: FrameSelection;
  numbers: JobNumbers;
  /** Fills the row's inputs for a frame. */
  fill?(view: FrameView, frame: number): void;
  /** Reads the row's outputs, once for each frame and in any order. */
  collect?(view: FrameView, frame: number): void;
  /** `collect` only adds up one region of values, so it may be given the sums of runs of this many frames. */
  summedFrames?: number;
  costs?: Costs;
  /** The sums of its frames' outcomes serve as well as each one, for as long as fewer frames than this are wrong. */
  sumsBelow?: number;
  /**
   * Without `collect`, `outcomes` has the outcomes of the frames that follow those in `summed`, as their last round left
   * them. It must not be kept.
   */
  result(outcomes: Uint32Array, summed?: Tally): Result;
}

export function setupOf(engine: Engine, code: PolarCode, channel: Channel): Setup {
  return { ...engine, code, channel, shape: shapeOf(code, channel) };
}

/** The halves of the index of a selection's `index`th frame. */
export function frameIndex({ first, stride }: FrameSelection, index: number): [low: number, high: number] {
  return [lowWord(first + index * stride), highWord(first + index * stride)];
}
