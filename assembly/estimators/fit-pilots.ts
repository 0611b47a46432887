// The first look at a frame with an unknown gain. It scales the samples to power 1, and picks the process, the share of noise
// and the turn a symbol under which the pilots are likeliest. It takes that turn out, and leaves each pilot's y/s as an
// observation of its gain.
//
// A few pilots cannot tell noise from a fast gain, so the data symbols' powers p = |y|² help, as in the M2M4 estimator (Pauluzzi
// and Beaulieu, 2000). With the noise N₀ and the constellation's kurtosis κ, neighbours give X = 1 − (1 − N₀)² as
// (E[(p − p′)²]/2 − (κ − 1)·E[p·p′]) / (2 − κ), whatever the gain does slowly.
import {
  FOUND_MODEL,
  FOUND_NOISE,
  FOUND_POWER,
  FOUND_SCALE,
  FOUND_TURN,
  GAIN_LEAST_NOISE,
  GAIN_LEAST_POWER,
  GAIN_MOMENT_DEVIATION,
  GAIN_MOST_MOMENT_BITS,
  GAIN_MODELS,
  GAIN_NO_OBSERVATION,
  GAIN_TURN_BITS,
  LOG2_E,
  TURN_STEPS,
} from 'constants';
import { cosineOf, entry, imaginaryOf, power, realOf, setProduct, tablePart } from '../common/complex';
import { symbols } from '../common/shape';
import { add, atLeast, clamp, div, get, mul, one, pick, set, sineOfTurns, splat, sub } from '../common/simd';
import { advanceAll, filterOf, forgetAll, loadSteps } from './kalman';

/** Leaves each pilot's y/s, and in `doubt` 1/|s|², by which the noise in that is multiplied. */
function seePilots(
  frameRe: usize,
  frameIm: usize,
  seenRe: usize,
  seenIm: usize,
  doubt: usize,
  places: usize,
  values: usize,
  count: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    const place = entry(places, i);
    const weight = div(one(), power(tablePart(values, i, 0), tablePart(values, i, 1)));
    const re = mul(tablePart(values, i, 0), weight);
    const im = f32x4.neg(mul(tablePart(values, i, 1), weight));
    setProduct(seenRe, seenIm, place, get(frameRe, place), get(frameIm, place), re, im);
    set(doubt, place, weight);
  }
}

function findTurn(seenRe: usize, seenIm: usize, places: usize, count: usize, usualGap: usize): v128 {
  let changeRe = splat(0);
  let changeIm = splat(0);
  for (let i: usize = 1; i < count; i++) {
    const place = entry(places, i);
    if (place - entry(places, i - 1) != usualGap) continue;
    const a = get(seenRe, place);
    const b = get(seenIm, place);
    const c = get(seenRe, place - usualGap);
    const d = f32x4.neg(get(seenIm, place - usualGap));
    changeRe = add(changeRe, realOf(a, b, c, d));
    changeIm = add(changeIm, imaginaryOf(a, b, c, d));
  }
  let best = splat(0);
  let turn = splat(0);
  for (let step: usize = 0; step < 2 * TURN_STEPS; step++) {
    const cycles = splat(<f32>step * (0.5 / <f32>TURN_STEPS) - 0.5);
    const agreement = add(mul(changeRe, cosineOf(cycles)), mul(changeIm, sineOfTurns(cycles)));
    turn = pick(f32x4.gt(agreement, best), cycles, turn);
    best = atLeast(best, agreement);
  }
  return div(turn, splat(<f32>max<usize>(usualGap, 1)));
}

/** X by the data symbols' powers, and its standard deviation. */
const moments = memory.data(32, 16);

function measureMoments(frameRe: usize, frameIm: usize, dataPlaces: usize, kurtosis: f32, scale: v128): void {
  let jumps = splat(0);
  let products = splat(0);
  let last = splat(0);
  for (let i: usize = 0; i < symbols; i++) {
    const own = power(div(get(frameRe, entry(dataPlaces, i)), scale), div(get(frameIm, entry(dataPlaces, i)), scale));
    if (i > 0) jumps = add(jumps, mul(sub(own, last), sub(own, last)));
    products = add(products, mul(own, last));
    last = own;
  }
  const weight: f32 = 1 / ((2 - kurtosis) * <f32>max<usize>(symbols - 1, 1));
  set(moments, 0, mul(sub(mul(jumps, splat(0.5)), mul(products, splat(kurtosis - 1))), splat(weight)));
  set(
    moments,
    1,
    atLeast(mul(jumps, splat((0.5 * weight * GAIN_MOMENT_DEVIATION) / sqrt(<f32>symbols))), splat(GAIN_LEAST_NOISE)),
  );
}

/** What the powers hold against a share of noise, in bits. */
function momentCost(share: v128): v128 {
  const error = div(sub(mul(share, sub(splat(2), share)), get(moments, 0)), get(moments, 1));
  return mul(mul(error, error), splat(0.5 * LOG2_E));
}

export function fitPilots(
  frameRe: usize,
  frameIm: usize,
  seenRe: usize,
  seenIm: usize,
  doubt: usize,
  fit: usize,
  dataPlaces: usize,
  pilotPlaces: usize,
  pilotPlacesEnd: usize,
  pilotValues: usize,
  transitions: usize,
  noiseShares: usize,
  noiseSharesEnd: usize,
  gapRows: usize,
  frameLength: usize,
  usualGap: usize,
  kurtosis: f32,
): void {
  const count = (pilotPlacesEnd - pilotPlaces) / 4;
  let energy = splat(0);
  for (let t: usize = 0; t < frameLength; t++) energy = add(energy, power(get(frameRe, t), get(frameIm, t)));
  const scale = f32x4.sqrt(atLeast(div(energy, splat(<f32>frameLength)), splat(1e-30)));
  measureMoments(frameRe, frameIm, dataPlaces, kurtosis, scale);
  seePilots(frameRe, frameIm, seenRe, seenIm, doubt, pilotPlaces, pilotValues, count);
  const found = findTurn(seenRe, seenIm, pilotPlaces, count, usualGap);

  const left = f32x4.sqrt(atLeast(sub(one(), get(moments, 0)), splat(0)));
  const byMoments = clamp(sub(one(), left), splat(GAIN_LEAST_NOISE), splat(1 - GAIN_LEAST_POWER));
  let best = splat(3e38);
  // An idle lane may hold anything, and its process must still be one of the table's.
  set(fit, FOUND_MODEL, splat(0));
  // The last candidate is the moments' own.
  for (let at = noiseShares; at <= noiseSharesEnd; at += 4) {
    const share = at < noiseSharesEnd ? v128.load32_splat(at) : byMoments;
    const against = sub(momentCost(share), momentCost(byMoments));
    const isTried = f32x4.le(against, splat(GAIN_MOST_MOMENT_BITS));
    for (let turns = 0; turns <= i32(usualGap > 0) && v128.any_true(isTried); turns++) {
      const turn = turns ? found : splat(0);
      forgetAll(sub(one(), share));
      for (let i: usize = 0, loaded = usize.MAX_VALUE; i < count; i++) {
        const place = entry(pilotPlaces, i);
        const row = entry(gapRows, min(i + 1, count - 1));
        if (row != loaded) loadSteps(transitions, (loaded = row), sub(one(), share));
        const cosine = div(cosineOf(mul(turn, splat(-(<f32>place)))), scale);
        const sine = div(sineOfTurns(mul(turn, splat(-(<f32>place)))), scale);
        const re = realOf(get(seenRe, place), get(seenIm, place), cosine, sine);
        advanceAll(
          re,
          imaginaryOf(get(seenRe, place), get(seenIm, place), cosine, sine),
          mul(share, get(doubt, place)),
        );
      }
      for (let model: usize = 0; model < GAIN_MODELS; model++) {
        const cost = add(filterOf(model).cost, add(against, splat(turns ? GAIN_TURN_BITS : 0)));
        const isBetter = v128.and(isTried, f32x4.lt(cost, best));
        best = pick(isBetter, cost, best);
        set(fit, FOUND_TURN, pick(isBetter, turn, get(fit, FOUND_TURN)));
        set(fit, FOUND_NOISE, pick(isBetter, share, get(fit, FOUND_NOISE)));
        set(fit, FOUND_MODEL, pick(isBetter, splat(<f32>model), get(fit, FOUND_MODEL)));
      }
    }
  }
  const noise = get(fit, FOUND_NOISE);
  set(fit, FOUND_SCALE, scale);
  set(fit, FOUND_POWER, sub(one(), noise));
  for (let t: usize = 0; t < frameLength; t++) {
    const cycles = mul(get(fit, FOUND_TURN), splat(-(<f32>t)));
    setProduct(
      frameRe,
      frameIm,
      t,
      get(frameRe, t),
      get(frameIm, t),
      div(cosineOf(cycles), scale),
      div(sineOfTurns(cycles), scale),
    );
    set(seenRe, t, splat(0));
    set(seenIm, t, splat(0));
    set(doubt, t, splat(GAIN_NO_OBSERVATION));
  }
  seePilots(frameRe, frameIm, seenRe, seenIm, doubt, pilotPlaces, pilotValues, count);
  for (let i: usize = 0; i < count; i++)
    set(doubt, entry(pilotPlaces, i), mul(noise, get(doubt, entry(pilotPlaces, i))));
}
