// The counts that a backward pass gathers, and the step of expectation-maximisation (Baum and Welch) that turns them into
// a better model: each new parameter is (expected count + weight · starting value) / (expected total + weight).
import {
  HMM_FITTED_BITS,
  HMM_GAIN,
  HMM_IMPULSE_WEIGHT,
  HMM_IMPULSES,
  HMM_LEVELS,
  HMM_PENALTY,
  HMM_REDRAW_WEIGHT,
  HMM_REDRAWS,
  HMM_SHARE_WEIGHT,
  HMM_SHARES,
  HMM_STATES,
} from 'constants';
import { usableNoise } from '../common/beliefs';
import { isBsc, symbols } from '../common/shape';
import { add, constant, div, get, LANES, mul, one, set, splat } from '../common/simd';
import {
  BEFORE,
  calm,
  FIRST,
  impulseLikelihood,
  impulses,
  likelihood,
  NOISE_FIRST,
  NOISE_SECOND,
  REDRAWN,
  redraws,
  ROW,
  SCALE,
  SECOND,
  shares,
} from './hmm-levels';
import { dimensions } from './symbols';

// For each level: its symbols, their squared noise, and the impulses among them. For each state: its symbols, and the
// redraws out of it and into it. Impulses and redraws lack the factor that the model gives them.
const counts = memory.data(6 * ROW, 16);
const SYMBOLS = counts;
const SQUARES = counts + ROW;
const IMPULSES = counts + 2 * ROW;
const STAYS = counts + 3 * ROW;
const LEAVES = counts + 4 * ROW;
const ARRIVALS = counts + 5 * ROW;

export function clearCounts(): void {
  memory.fill(counts, 0, 6 * ROW);
}

/** The level that a sum of squared distances stands for. A flip on the BSC is one of 4. */
export function levelOfSquares(squares: v128): v128 {
  return mul(squares, splat(isBsc ? 0.25 : 1 / <f32>dimensions));
}

/** `onward` is the likelihood of the later symbols by the next state. */
export function countArrivals(record: usize, onward: usize): void {
  const redrawn = v128.load(record, REDRAWN);
  for (let s: usize = 0; s < ROW; s += LANES)
    v128.store(s, add(v128.load(s, ARRIVALS), mul(redrawn, v128.load(onward + s))), ARRIVALS);
}

/**
 * `chances` are those of the states by all other symbols, and `total` is their sum. `ifRedrawn` is the likelihood of the
 * later symbols after a redraw.
 */
export function countVisit(record: usize, chances: usize, total: v128, ifRedrawn: v128): void {
  const scale = v128.load(record, SCALE);
  const ofOwn = mul(calm, scale);
  const ofImpulse = mul(total, scale);
  const impulse = mul(inline.always(impulseLikelihood(record)), scale);
  for (let s: usize = 0; s < ROW; s += LANES) {
    const at = record + s;
    const chance = v128.load(chances + s);
    const ofLevel = inline.always(likelihood(record, at));
    const ofState = add(mul(ofOwn, ofLevel), impulse);
    const weight = add(mul(ofOwn, chance), mul(ofImpulse, v128.load(s, impulses)));
    const first = mul(v128.load(record, NOISE_FIRST), v128.load(at, FIRST));
    const square = add(first, mul(v128.load(record, NOISE_SECOND), v128.load(at, SECOND)));
    v128.store(s, add(v128.load(s, SYMBOLS), mul(weight, ofLevel)), SYMBOLS);
    v128.store(s, add(v128.load(s, SQUARES), mul(weight, square)), SQUARES);
    v128.store(s, add(v128.load(s, IMPULSES), mul(ofImpulse, ofLevel)), IMPULSES);
    v128.store(s, add(v128.load(s, STAYS), mul(ofState, chance)), STAYS);
    v128.store(s, add(v128.load(s, LEAVES), mul(mul(ofState, v128.load(at, BEFORE)), ifRedrawn)), LEAVES);
  }
}

/** A count over a total, after `weight` more observations that agree with `prior`. */
function blended(counted: v128, total: v128, prior: v128, weight: f32): v128 {
  return div(add(counted, mul(prior, splat(weight))), add(total, splat(weight)));
}

/** `onward` is the whole frame's likelihood by its first state, which was drawn from the shares too. */
export function learn(model: usize, onward: usize, prior: usize, levelWeight: f32): void {
  const length = splat(<f32>symbols);
  let leaves = splat(0);
  let arrivals = splat(0);
  for (let s: usize = 0; s < HMM_STATES; s++) {
    set(LEAVES, s, mul(get(LEAVES, s), get(redraws, s)));
    set(ARRIVALS, s, mul(add(get(ARRIVALS, s), get(onward, s)), get(shares, s)));
    leaves = add(leaves, get(LEAVES, s));
    arrivals = add(arrivals, get(ARRIVALS, s));
  }
  const meanStay = div(one(), blended(leaves, length, constant(prior, HMM_REDRAWS), HMM_REDRAW_WEIGHT));
  for (let s: usize = 0; s < HMM_STATES; s++) {
    const start = mul(constant(prior, HMM_LEVELS + s), get(model, HMM_GAIN));
    const level = blended(levelOfSquares(get(SQUARES, s)), get(SYMBOLS, s), start, levelWeight);
    const share = blended(get(ARRIVALS, s), arrivals, constant(prior, HMM_SHARES + s), HMM_SHARE_WEIGHT);
    const single = mul(get(IMPULSES, s), get(impulses, s));
    set(model, HMM_LEVELS + s, usableNoise(level));
    set(model, HMM_SHARES + s, share);
    set(model, HMM_IMPULSES + s, blended(single, length, constant(prior, HMM_IMPULSES + s), HMM_IMPULSE_WEIGHT));
    // Each state counts one more stay, of the frame's mean length.
    set(model, HMM_REDRAWS + s, div(add(get(LEAVES, s), one()), add(get(STAYS, s), meanStay)));
  }
  set(model, HMM_PENALTY, splat(HMM_FITTED_BITS));
}
