import { paddedLength, wordCount } from '../../code/bits.js';
import { bitsSent, blockCount, type PolarCode } from '../../code/polar-code.js';
import { type Channel, NOISE_FLOOR } from '../../link/channel.js';
import { symbolsPerFrame } from '../../link/constellations.js';

/**
 * What every kernel knows of a frame. In WGSL a number is a field of `params`, and a boolean is a constant such as
 * `IS_BSC`. In AssemblyScript each is a global of its own name.
 */
export interface Shape {
  /** The code axis, where rules work: N bits a block, padded to `length`, which is `wordCount` words. */
  n: number;
  length: number;
  wordCount: number;
  blocks: number;
  /** The E bits sent, in their order, padded to `slotLength`. With BPSK each is a symbol. */
  slots: number;
  slotLength: number;
  /** The time axis, where estimators work: the symbols sent. The channel draws them padded to `drawnLength`. */
  symbols: number;
  drawnLength: number;
  /** The size of a region on the time axis: a power of two, for the sake of FFTs. */
  timeLength: number;
  isBsc: boolean;
  /** Whether the noise comes from the `fast` generator. */
  drawsFast: boolean;
  /** In fixed point an LLR of 1 is `stepsPerLlr` steps, and the limits are in steps. */
  stepsPerLlr?: number;
  channelLimit?: number;
  innerLimit?: number;
}

/** Whole words, like a code block, but not always a power of two. */
const padded = (count: number): number => paddedLength(1) * Math.ceil(count / paddedLength(1));

export function shapeOf(code: PolarCode, { channel, modulation, generator }: Channel): Shape {
  const { n } = code;
  const slots = bitsSent(code);
  const symbols = symbolsPerFrame(slots, modulation);
  return {
    n,
    length: paddedLength(n),
    wordCount: wordCount(n),
    blocks: blockCount(code),
    slots,
    slotLength: padded(slots),
    symbols,
    drawnLength: padded(symbols),
    timeLength: paddedLength(2 ** Math.ceil(Math.log2(symbols))),
    isBsc: channel === 'bsc',
    drawsFast: generator === 'fast',
  };
}

export const KERNEL_CONSTANTS = {
  // Estimators clamp samples at MAX_SAMPLE, so that sums of their fourth powers stay finite.
  f32: { NOISE_FLOOR, MAX_SAMPLE: 1e4 },
};
