import { range } from './tools.js';

type Block = [number, number, number, number];

/**
 * The sources of the noise samples' random words. With `threefry`, words 4i…4i+3 of a stream are its draw i. With `fast`,
 * each run of {@link FAST_RUN} words comes from xoshiro128++ (Blackman and Vigna, 2021), and the state of run i is draw
 * {@link FIRST_SEED_DRAW} + i. Messages, noise levels and channel gains always come from Threefry.
 */
export const GENERATORS = ['threefry', 'fast'] as const;
/** Long enough to make seeding cheap, and short enough for a team's lanes to share a frame. */
const FAST_RUN = 64;
/** No frame is long enough to reach it, so the two generators' noise is independent. */
const FIRST_SEED_DRAW = 2 ** 30;

const ROTATIONS = [10, 26, 11, 21, 13, 27, 23, 5, 6, 20, 17, 11, 25, 10, 18, 20];
const KEY_PARITY = 0x1bd11bda;

/** The second word of a counter. */
const STREAMS = { MESSAGE_STREAM: 0, NOISE_STREAM: 1, PROFILE_STREAM: 2, PERMUTATION_STREAM: 3, OWN_PART_STREAM: 64 };

const rotated = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** Threefry-4x32 with 20 rounds (Salmon, Moraes, Dror and Shaw, 2011). */
export function threefry(counter: Block, key: Block): Block {
  const schedule = [...key, KEY_PARITY ^ key[0] ^ key[1] ^ key[2] ^ key[3]];
  const x = Uint32Array.from(counter, (word, i) => word + key[i]);
  const mix = (a: number, b: number, bits: number): void => {
    x[a] += x[b];
    x[b] = rotated(x[b], bits) ^ x[a];
  };
  for (let round = 0; round < 20; round++) {
    mix(0, round % 2 ? 3 : 1, ROTATIONS[(2 * round) % 16]);
    mix(2, round % 2 ? 1 : 3, ROTATIONS[(2 * round + 1) % 16]);
    if (round % 4 === 3) {
      const injection = (round + 1) / 4;
      for (let i = 0; i < 4; i++) x[i] += schedule[(injection + i) % 5];
      x[3] += injection;
    }
  }
  return [x[0], x[1], x[2], x[3]];
}

export const lowWord = (value: number): number => value >>> 0;
export const highWord = (value: number): number => Math.floor(value / 2 ** 32);

/** A Fisher–Yates shuffle of 0…n−1. */
export function seededPermutation(n: number, seed: number): number[] {
  const permutation = range(n);
  for (let i = n - 1; i > 0; i--) {
    const [word] = threefry([i, STREAMS.PERMUTATION_STREAM, 0, 0], [lowWord(seed), highWord(seed), 0, 0]);
    const j = Math.floor((word * (i + 1)) / 2 ** 32);
    [permutation[i], permutation[j]] = [permutation[j], permutation[i]];
  }
  return permutation;
}

/** Random numbers that depend only on the seed and the frame's index, so that shards and resumed runs stay exact. */
export interface FrameRandom {
  /** Uniform between 0 and 1, and never either. */
  uniform(): number;
  /** Gaussian, with mean 0 and variance 1. */
  normal(): number;
}

/** xoshiro128** (Blackman and Vigna, 2018), started from Threefry's block for this seed and frame. */
export function frameRandom([seedLow, seedHigh, frameLow, frameHigh]: number[]): FrameRandom {
  let [a, b, c, d] = threefry([0, STREAMS.OWN_PART_STREAM, frameLow, frameHigh], [seedLow, seedHigh, 0, 0]);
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

/** The Taylor series of the sine, from x¹³ down to x. WGSL's own sine may be wrong by 2⁻¹¹. */
const SINE_SERIES = [1.6059044e-10, -2.5052108e-8, 2.7557319e-6, -1.984127e-4, 8.3333333e-3, -0.16666667, 1];

export const KERNEL_CONSTANTS = {
  u32: { ...STREAMS, KEY_PARITY, FAST_RUN, FIRST_SEED_DRAW, ROTATION: Object.fromEntries(ROTATIONS.entries()) },
  f32: { SINE_SERIES, TWO_PI: 6.283185307 },
};
