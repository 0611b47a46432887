import type { DecoderSettings } from '../../decoders/decoders.js';
import { arithmeticOf, fixedPointShape } from '../../decoders/descriptors.js';
import { highWord, lowWord } from '../../link/random.js';
import type { Costs, FrameSelection, Tally } from '../backend.js';
import type { FrameView } from '../plan/frame-view.js';
import type { Row } from '../plan/plan.js';
import { shapeOf } from '../plan/shape.js';
import type { Engine, Setup } from '../plan/stage.js';

/**
 * What kernels may ask for that changes from job to job without a new plan: the noise level that the decoder is told, and
 * what the samples are multiplied by to give LLRs at that level.
 */
export const NO_NUMBERS = { assumedNoise: 1, llrScale: 1 };
export type JobNumbers = typeof NO_NUMBERS;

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

/** A row of just the parts that are given. A decoder brings its arithmetic. */
export function rowOf<Given extends Pick<Setup, 'code' | 'channel'> & { decoder?: DecoderSettings }>(
  given: Given,
  parts: (setup: Setup & Given) => Partial<Row>,
): Task['row'] {
  const [shape, { decoder }] = [shapeOf(given.code, given.channel), given];
  return (engine) => ({
    ...{ shape, arithmetic: 'exact', inputs: {}, source: [], rounds: [], finish: [], outputs: {} },
    ...(decoder && { shape: { ...shape, ...fixedPointShape(decoder) }, arithmetic: arithmeticOf(decoder) }),
    ...parts({ ...engine, ...given, shape }),
  });
}

/** The halves of the index of a selection's `index`th frame. */
export function frameIndex({ first, stride }: FrameSelection, index: number): [low: number, high: number] {
  return [lowWord(first + index * stride), highWord(first + index * stride)];
}
