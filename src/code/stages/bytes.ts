// Users hold a bit in a byte, and kernels 32 in a word. These stages go between the two.
import { wordRegion } from '../../engine/plan/regions.js';
import type { Region, Setup, Stage } from '../../engine/plan/stage.js';
import { WORD_BITS } from '../bits.js';

const WORD_BYTES = 4;

/** A region of `count` bytes, each 0 or 1. */
export const byteRegion = (name: string, count: number): Region =>
  wordRegion(name, () => Math.ceil(count / WORD_BYTES));

/** Fills each word of `to` with `perWord` bits of `from`, evenly spaced. */
function pickBits(from: Region, to: Region, sources: Uint32Array, perWord: number): Stage {
  return {
    ...{ kernel: 'pickBits', costs: 'exchange', reads: { fromBits: from }, writes: { toBits: to } },
    ...{ tables: { sources }, integers: { perWord } },
    traffic: { values: sources.length + sources.length / perWord, chain: sources.length / WORD_BYTES },
  };
}

/** A byte for the bit at each of these positions. */
export function toBytes(bits: Region, positions: ArrayLike<number>, bytes: Region): Stage {
  const sources = new Uint32Array(WORD_BYTES * Math.ceil(positions.length / WORD_BYTES));
  sources.set(positions);
  return pickBits(bits, bytes, sources, WORD_BYTES);
}

/** The reverse. Any other position takes the second bit of the first byte, which is 0. */
export function fromBytes({ shape }: Setup, bytes: Region, positions: ArrayLike<number>, bits: Region): Stage {
  const sources = new Uint32Array(WORD_BITS * bits.size(shape) * (bits.perBlock ? shape.blocks : 1)).fill(1);
  for (let i = 0; i < positions.length; i++) sources[positions[i]] = 8 * i;
  return pickBits(bytes, bits, sources, WORD_BITS);
}
