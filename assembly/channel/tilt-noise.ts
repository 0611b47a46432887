// Noise for importance sampling, as src/link/noise-tilts.ts tilts it: a standard normal z has its density multiplied by
// exp(−pull·z + bend·(z² − 1) / 2), and a flip or an erasure its odds by exp(pull). Each table has a row of classes for each tilt.
import {
  CLASS_COUNT,
  CLASS_SHIFT,
  FIRST_CLASS,
  LOG2_E,
  NOISE_FLOOR,
  NOISE_STREAM,
  QUADRATURE_STREAM,
  TILT_COUNT,
  UNUSED,
} from 'constants';
import { drawGaussians, drawWords } from '../common/noise';
import { uniform } from '../common/random';
import { drawnLength, isBsc, symbols } from '../common/shape';
import { add, atLeast, div, expm1, get, log1p, mul, one, set, splat, sub } from '../common/simd';
import { lookUp, ownTilts } from '../common/tilts';

let isGaussian = false;
// A run is a stretch of a frame that is tilted alike. Its key is its level's class, or on the BSC and BEC its level.
let keys: v128 = i32x4(0, 0, 0, 0);
// Its sums so far: of 1, of −z or the hits, and of z² − 1.
let length: v128 = i32x4(0, 0, 0, 0);
let pulled: v128 = i32x4(0, 0, 0, 0);
let bent: v128 = i32x4(0, 0, 0, 0);
// Under the frame's own tilt: a Gaussian's deviation and its shift toward 0, or the chance of a flip or an erasure.
let deviation: v128 = i32x4(0, 0, 0, 0);
let shift: v128 = i32x4(0, 0, 0, 0);
let hitChance: v128 = i32x4(0, 0, 0, 0);

function classesOf(levels: v128): v128 {
  const index = i32x4.sub(i32x4.shr_u(levels, CLASS_SHIFT), i32x4.splat(FIRST_CLASS));
  return i32x4.min_s(i32x4.max_s(index, i32x4.splat(0)), i32x4.splat(CLASS_COUNT - 1));
}

function keysAt(t: usize, trueNoise: usize, amplitude: usize): v128 {
  const levels = get(trueNoise, t);
  if (!isGaussian) return levels;
  if (amplitude == UNUSED) return classesOf(levels);
  return classesOf(div(levels, atLeast(mul(get(amplitude, t), get(amplitude, t)), splat(NOISE_FLOOR))));
}

function placesOf(tilts: v128): v128 {
  return i32x4.add(i32x4.mul(tilts, i32x4.splat(CLASS_COUNT)), isGaussian ? keys : classesOf(keys));
}

/** A frame whose run goes on adds 0 here, so its sums do not depend on its neighbours. */
function endRuns(ends: v128, logRatios: usize, pulls: usize, bends: usize, logMeans: usize): void {
  for (let tilt = 0; tilt < <i32>TILT_COUNT; tilt++) {
    const places = placesOf(i32x4.splat(tilt));
    const pull = lookUp(pulls, places);
    const logMean = isGaussian ? lookUp(logMeans, places) : log1p(mul(keys, expm1(pull)));
    const nats = sub(add(mul(pull, pulled), mul(lookUp(bends, places), mul(bent, splat(0.5)))), mul(length, logMean));
    set(logRatios, tilt, add(get(logRatios, tilt), v128.and(mul(nats, splat(LOG2_E)), ends)));
  }
  length = v128.andnot(length, ends);
  pulled = v128.andnot(pulled, ends);
  bent = v128.andnot(bent, ends);
}

function startRuns(next: v128, own: v128, pulls: usize, bends: usize): void {
  keys = next;
  const pull = lookUp(pulls, placesOf(own));
  if (isGaussian) {
    const variance = div(one(), sub(one(), lookUp(bends, placesOf(own))));
    deviation = f32x4.sqrt(variance);
    shift = mul(pull, variance);
  } else {
    const added = mul(keys, expm1(pull));
    hitChance = div(add(keys, added), add(one(), added));
  }
}

export function tiltNoise(
  trueNoise: usize,
  amplitude: usize,
  earlierRatios: usize,
  outwardNoise: usize,
  logRatios: usize,
  pulls: usize,
  bends: usize,
  logMeans: usize,
  axis: usize,
  erases: bool,
): void {
  isGaussian = !isBsc && !erases;
  const own = ownTilts();
  for (let tilt: usize = 0; earlierRatios == UNUSED && tilt < TILT_COUNT; tilt++) set(logRatios, tilt, splat(0));
  if (isGaussian) drawGaussians(outwardNoise, axis ? QUADRATURE_STREAM : NOISE_STREAM, UNUSED, 1);
  else drawWords(outwardNoise, NOISE_STREAM);

  startRuns(keysAt(0, trueNoise, amplitude), own, pulls, bends);
  for (let t: usize = 0; t < symbols; t++) {
    const next = inline.always(keysAt(t, trueNoise, amplitude));
    const ends = i32x4.ne(next, keys);
    if (v128.any_true(ends)) {
      endRuns(ends, logRatios, pulls, bends, logMeans);
      startRuns(next, own, pulls, bends);
    }
    length = add(length, one());
    if (isGaussian) {
      const z = sub(mul(deviation, get(outwardNoise, t)), shift);
      pulled = sub(pulled, z);
      bent = add(bent, sub(mul(z, z), one()));
      set(outwardNoise, t, mul(z, f32x4.sqrt(get(trueNoise, t))));
    } else {
      const isHit = f32x4.le(uniform(get(outwardNoise, t)), hitChance);
      pulled = add(pulled, v128.and(one(), isHit));
      set(outwardNoise, t, v128.and(splat(erases ? -1 : -2), isHit));
    }
  }
  endRuns(i32x4.splat(-1), logRatios, pulls, bends, logMeans);
  for (let t = symbols; t < drawnLength; t++) set(outwardNoise, t, splat(0));
}
