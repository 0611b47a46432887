import type { Part } from '../options/parts.js';
import { threefry } from './random.js';

/** Random numbers that depend only on the seed and the frame's index, so that shards and resumed runs stay exact. */
export interface FrameRandom {
  /** Uniform between 0 and 1, and never either. */
  uniform(): number;
  /** Gaussian, with mean 0 and variance 1. */
  normal(): number;
}

/** A user's own noise profile, for the option `profile`. */
export interface OwnProfile extends Part {
  /** Returns the noise variance σ² of each of a frame's `length` symbols. Over many frames, their mean should be `meanVariance`. */
  variances(frame: { length: number; meanVariance: number } & FrameRandom): ArrayLike<number>;
}

/** A user's own channel, for the option `channel`. */
export interface OwnChannel extends Part {
  /**
   * Returns ln(P(0)/P(1)) for each bit sent, in time order. `symbols` has +1 for a 0 and −1 for a 1, or from QPSK up
   * each symbol's real and imaginary part. `variance` is the point's σ².
   */
  llrs(frame: { symbols: Float32Array; variance: number } & FrameRandom): ArrayLike<number>;
}

/** The second word of the counter. No built-in stage draws from it. */
const OWN_PART_STREAM = 64;

const rotated = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** xoshiro128** (Blackman and Vigna, 2018), started from Threefry's block for this seed and frame. */
export function frameRandom([seedLow, seedHigh, frameLow, frameHigh]: number[]): FrameRandom {
  let [a, b, c, d] = threefry([0, OWN_PART_STREAM, frameLow, frameHigh], [seedLow, seedHigh, 0, 0]);
  function next(): number {
    const [word, shifted] = [Math.imul(rotated(Math.imul(b, 5), 7), 9), b << 9];
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = rotated(d, 11);
    return word >>> 0;
  }
  const uniform = (): number => ((next() >>> 6) * 2 ** 26 + (next() >>> 6) + 0.5) / 2 ** 52;
  // Box and Muller's transform.
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}
