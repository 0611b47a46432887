import { NOISE_FLOOR, type Channel } from '../channel/channel.js';
import { wordCount } from '../code/packed-bits.js';
import type { PolarCode } from '../code/polar-code.js';
import { paddedLength } from '../code/schedule.js';

/**
 * What every kernel knows of a frame. In WGSL a number is a field of `params`, and a boolean is a constant such as
 * `IS_BSC`. In AssemblyScript each is a global of assembly/common/shape.ts.
 */
export interface Shape {
  /** The code axis, where rules work: N bits a block, padded to `length`, which is `wordCount` words. */
  n: number;
  length: number;
  wordCount: number;
  blocks: number;
  /** The time axis, where estimators work: the symbols sent, padded to `timeLength`. */
  symbols: number;
  timeLength: number;
  isBsc: boolean;
}

export function shapeOf({ n }: PolarCode, { channel }: Channel): Shape {
  return {
    n,
    length: paddedLength(n),
    wordCount: wordCount(n),
    blocks: 1,
    symbols: n,
    timeLength: paddedLength(n),
    isBsc: channel === 'bsc',
  };
}

export const KERNEL_CONSTANTS = {
  // Estimators clamp samples at MAX_SAMPLE, so that sums of their fourth powers stay finite.
  f32: { NOISE_FLOOR, MAX_SAMPLE: 1e4 },
};
