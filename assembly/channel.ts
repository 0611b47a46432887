// Noise profiles, the channel, and the way from samples to intrinsic ratios and back.
import { bitMask } from './bits';
import { draw, drawn, NOISE_STREAM, PROFILE_STREAM, turns, uniform } from './random';
import { both, certain, flipped, fromLlr, toLlr } from './rule';
import {
  bitOfSlot,
  codewordWords,
  decidedWords,
  extrinsic,
  isBsc,
  length,
  n,
  noise,
  NOISE_FLOOR,
  samples,
  scratch,
} from './setup';
import {
  add,
  atLeast,
  clamp,
  cosineOfTurns,
  div,
  get,
  LANES,
  LN_2,
  log2,
  mul,
  set,
  sineOfTurns,
  splat,
  sub,
  one,
} from './simd';

export function fillNoise(group: usize, level: f32): void {
  const levels = noise(group);
  for (let t: usize = 0; t < length; t++) set(levels, t, splat(level));
}

export function drawSinusoid(group: usize, mean: f32, depth: f32, period: f32): void {
  draw(0, PROFILE_STREAM);
  const phase = turns(get(drawn, 0));
  const levels = noise(group);
  for (let t: usize = 0; t < length; t++) {
    const cycles = <f32>t / period;
    const wave = sineOfTurns(add(phase, splat(cycles - floor(cycles))));
    set(levels, t, mul(splat(mean), atLeast(add(one(), mul(splat(depth), wave)), splat(0))));
  }
}

const pieceStarts = memory.data(16, 16);

export function drawPieces(group: usize, thresholds: usize, states: usize, stateCount: u32): void {
  v128.store(pieceStarts, i32x4.splat(0));
  for (let piece: usize = 0; v128.any_true(i32x4.lt_u(v128.load(pieceStarts), i32x4.splat(<i32>length))); piece++) {
    draw(piece, PROFILE_STREAM);
    for (let lane: usize = 0; lane < LANES; lane += 4) {
      const word = load<u32>(drawn + lane);
      let below: usize = 0;
      for (let step = length / 2; step > 0; step /= 2) {
        below += load<u32>(thresholds + 4 * (below + step - 1)) <= word ? step : 0;
      }
      const level = load<f32>(states + 4 * <usize>(load<u32>(drawn + LANES + lane) % stateCount));
      const start = <usize>load<u32>(pieceStarts + lane);
      const end = min(start + below + 1, length);
      const levels = noise(group) + lane;
      for (let t = start; t < end; t++) store<f32>(levels + t * LANES, level);
      store<u32>(pieceStarts + lane, end);
    }
  }
}

/** The standard deviation times a Box–Muller radius, squared, gives one square root for both. */
function addNoise(group: usize, t: usize, radiusSquared: v128, direction: v128): void {
  set(samples(group), t, add(symbol(group, t), mul(f32x4.sqrt(mul(get(noise(group), t), radiusSquared)), direction)));
}

function symbol(group: usize, t: usize): v128 {
  return v128.or(one(), v128.and(bitMask(codewordWords(group), bitOfSlot(t)), splat(-0.0)));
}

export function transmit(group: usize): void {
  for (let block: usize = 0; block < length; block += 4) {
    draw(block / 4, NOISE_STREAM);
    for (let i: usize = 0; isBsc && i < 4; i++) {
      const flips = f32x4.lt(uniform(get(drawn, i)), get(noise(group), block + i));
      set(samples(group), block + i, v128.xor(symbol(group, block + i), v128.and(flips, splat(-0.0))));
    }
    for (let i: usize = 0; !isBsc && i < 4; i += 2) {
      const radiusSquared = atLeast(mul(log2(uniform(get(drawn, i))), splat(-2 * LN_2)), splat(0));
      const angle = turns(get(drawn, i + 1));
      addNoise(group, block + i, radiusSquared, cosineOfTurns(angle));
      addNoise(group, block + i + 1, radiusSquared, sineOfTurns(angle));
    }
  }
}

export function usableNoise(level: v128): v128 {
  return isBsc ? clamp(level, splat(NOISE_FLOOR), splat(0.5)) : atLeast(level, splat(NOISE_FLOOR));
}

/** The LLR of a sample of +1. */
export function llrScale(level: v128): v128 {
  const usable = usableNoise(level);
  return isBsc ? mul(log2(div(sub(one(), usable), usable)), splat(LN_2)) : div(splat(2), usable);
}

/** L₀ for LLRs of `scale` times the samples. This also marks the padding of a short code as known. */
export function intrinsicScaled(group: usize, scale: f32): void {
  const y = samples(group);
  for (let t: usize = 0; t < n; t++) set(group, bitOfSlot(t), fromLlr(mul(get(y, t), splat(scale))));
  for (let t = n; t < length; t++) set(group, t, certain());
}

/** L₀ for each symbol's own noise level. */
export function intrinsicFromNoise(group: usize): void {
  const y = samples(group);
  const levels = noise(group);
  for (let t: usize = 0; t < n; t++) set(group, bitOfSlot(t), fromLlr(mul(get(y, t), llrScale(get(levels, t)))));
  for (let t = n; t < length; t++) set(group, t, certain());
}

/** Sets R₀ as if the decided codeword were believed with the given LLR. */
export function trustDecision(group: usize, llr: f32): void {
  const belief = fromLlr(splat(llr));
  for (let i: usize = 0; i < length; i++) set(extrinsic(group), i, flipped(belief, bitMask(decidedWords(group), i)));
}

/** Leaves extrinsic LLRs in the scratch space, and posterior ones a padded length further, in time order. */
export function softOutputs(group: usize): void {
  for (let t: usize = 0; t < n; t++) {
    const belief = get(extrinsic(group), bitOfSlot(t));
    set(scratch(group), t, toLlr(belief));
    set(scratch(group), length + t, toLlr(both(belief, get(group, bitOfSlot(t)))));
  }
}
