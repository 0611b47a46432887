// One forward-backward pass of the tracker: LLRs if they are wanted, and with LEARNS a noise track and a step of
// expectation-maximisation. The backward recursion, with the names of hmm-forward.ts, is
//
//   β(t) = A·(β(t + 1) ∘ b(t + 1) / c(t + 1))
//
// α(t) ∘ β(t) is then the state's distribution given every other symbol. A bit's likelihoods are averaged over it.
import {
  HMM_LEAST_WEIGHT,
  HMM_MAX_ODDS_BITS,
  HMM_MAX_STEADY_LLR,
  HMM_PENALTY,
  HMM_RECORD,
  HMM_STEADY,
  HMM_STRIDE,
  LN_2,
  UNUSED,
} from 'constants';
import { usableNoise } from '../common/beliefs';
import { symbols } from '../common/shape';
import { add, atLeast, clamp, constant, div, exp2, get, LANES, log2, mul, one, set, splat, sub } from '../common/simd';
import { forward, steadySquares } from './hmm-forward';
import { clearCounts, countArrivals, countVisit, learn, levelOfSquares } from './hmm-learn';
import {
  BEFORE,
  calm,
  Constant,
  CONSTANTS,
  FIRST,
  GAP,
  IMPULSE_FIRST,
  IMPULSE_SECOND,
  impulseLikelihood,
  impulses,
  levelBits,
  levels,
  likelihood,
  P_FIRST,
  P_SECOND,
  reach,
  redraws,
  ROW,
  SCALE,
  SECOND,
  shares,
  slopes,
  TIMES,
  useModel,
} from './hmm-levels';
import {
  addLikelihoods,
  axes,
  axisBits,
  clearLikelihoods,
  dimensions,
  flooredExp2,
  gatheredRatio,
  readSymbol,
  setAt,
  slopeAt,
  slotOf,
  useSymbols,
  weighAxis,
} from './symbols';

/** The likelihood of the later symbols by the next state, and a copy of its last. */
const onward = memory.data(ROW + LANES, 16);
/** Each state's chance at this symbol, by all the others. */
const chances = memory.data(ROW, 16);
const steadyLlrs = memory.data(4 * LANES, 16);
const STEADY_BITS = memory.data<f32>([-HMM_MAX_STEADY_LLR / LN_2, HMM_MAX_STEADY_LLR / LN_2]);

// The sum of the chances, and those of the record's two rows weighed by them.
let total: v128 = i32x4(0, 0, 0, 0);
let sumFirst: v128 = i32x4(0, 0, 0, 0);
let sumSecond: v128 = i32x4(0, 0, 0, 0);
// What a bit of each model's LLR adds to the result.
let ofDrifting: v128 = i32x4(0, 0, 0, 0);
let ofSteady: v128 = i32x4(0, 0, 0, 0);
let steadySlope: v128 = i32x4(0, 0, 0, 0);

/** The two models' LLRs, given in bits, mixed by their posterior odds. */
function mixedLlr(drifting: v128, steady: v128): v128 {
  const held = clamp(steady, constant(STEADY_BITS, 0), constant(STEADY_BITS, 1));
  return add(mul(drifting, ofDrifting), mul(held, ofSteady));
}

function demapReal(record: usize, llrs: usize): void {
  const near = add(mul(calm, sumFirst), mul(total, v128.load(record, IMPULSE_FIRST)));
  const far = add(mul(calm, sumSecond), mul(total, v128.load(record, IMPULSE_SECOND)));
  const gap = v128.load(record, GAP);
  const drifting = v128.xor(inline.always(log2(div(near, far))), v128.and(gap, constant(CONSTANTS, Constant.sign)));
  const steady = mul(gap, steadySlope);
  inline.always(setAt(llrs, v128.load(record, TIMES), inline.always(mixedLlr(drifting, steady))));
}

/** A level's chance by all other symbols, over the likelihood of this one. */
function levelWeightOf(record: usize, s: usize): v128 {
  return mul(add(mul(calm, v128.load(s, chances)), mul(total, v128.load(s, impulses))), v128.load(record, SCALE));
}

/** The other axis helps to tell the level, with the decoder's priors. Those about a bit's own axis are left out. */
function demapComplex(record: usize, bitPriors: usize, llrs: usize): void {
  const times = v128.load(record, TIMES);
  const nearest = readSymbol(times, bitPriors, reach);
  for (let axis: usize = 0; axis < axes; axis++) {
    clearLikelihoods();
    addLikelihoods(axis, steadySlope, one());
    for (let bit: usize = 0; bit < axisBits; bit++) set(steadyLlrs, bit, log2(gatheredRatio(bit)));
    clearLikelihoods();
    for (let s: usize = 0; s < ROW; s += LANES) {
      const slope = v128.load(s, slopes);
      const weight = mul(mul(levelWeightOf(record, s), flooredExp2(levelBits(s, nearest))), weighAxis(1 - axis, slope));
      addLikelihoods(axis, slope, atLeast(weight, splat(HMM_LEAST_WEIGHT)));
    }
    for (let bit: usize = 0; bit < axisBits; bit++)
      setAt(llrs, slotOf(times, axis, bit), mixedLlr(log2(gatheredRatio(bit)), get(steadyLlrs, bit)));
  }
}

function meanLevel(record: usize): v128 {
  let level = splat(0);
  for (let s: usize = 0; s < ROW; s += LANES)
    level = add(level, mul(mul(levelWeightOf(record, s), likelihood(record, record + s)), v128.load(s, levels)));
  return level;
}

/** Fills `chances` and their sums, and takes the symbol into `onward`. Takes and returns its mean over the shares. */
function stepBack(record: usize, ifRedrawn: v128): v128 {
  const scale = v128.load(record, SCALE);
  const ofFirst = mul(mul(calm, scale), v128.load(record, P_FIRST));
  const ofSecond = mul(mul(calm, scale), v128.load(record, P_SECOND));
  const impulse = mul(inline.always(impulseLikelihood(record)), scale);
  let all = splat(0);
  let firsts = all;
  let seconds = all;
  let mean = all;
  v128.store(ROW, v128.load(ROW - LANES, onward), onward);
  let below = v128.load(onward);
  let here = below;
  for (let s: usize = 0; s < ROW; s += LANES) {
    const above = v128.load(s, onward + LANES);
    const ifStepped = mul(add(below, above), constant(CONSTANTS, Constant.step));
    const ifKept = add(mul(here, constant(CONSTANTS, Constant.noStep)), ifStepped);
    const after = add(ifKept, mul(v128.load(s, redraws), sub(ifRedrawn, ifKept)));
    const chance = mul(v128.load(record + s, BEFORE), after);
    v128.store(s, chance, chances);
    all = add(all, chance);
    const first = v128.load(record + s, FIRST);
    const second = v128.load(record + s, SECOND);
    firsts = add(firsts, mul(chance, first));
    seconds = add(seconds, mul(chance, second));
    const value = mul(add(add(mul(ofFirst, first), mul(ofSecond, second)), impulse), after);
    v128.store(s, value, onward);
    mean = add(mean, mul(value, v128.load(s, shares)));
    below = here;
    here = above;
  }
  total = all;
  sumFirst = firsts;
  sumSecond = seconds;
  return mean;
}

export function hmmPass(
  samples: usize,
  quadrature: usize,
  amplitude: usize,
  bitPriors: usize,
  model: usize,
  llrs: usize,
  noise: usize,
  points: usize,
  prior: usize,
  levelWeight: f32,
  SYMBOL_BITS: usize,
  LEARNS: bool,
  workValues: usize,
): void {
  useSymbols(samples, quadrature, amplitude, points, SYMBOL_BITS);
  useModel(model);
  const bits = forward(samples, bitPriors, get(model, HMM_STRIDE), workValues, HMM_RECORD * LANES);
  const odds = exp2(clamp(add(bits, get(model, HMM_PENALTY)), splat(-HMM_MAX_ODDS_BITS), splat(HMM_MAX_ODDS_BITS)));
  const pDrifting = div(one(), add(odds, one()));
  const steady = usableNoise(div(levelOfSquares(steadySquares), splat(<f32>symbols)));
  ofDrifting = mul(pDrifting, splat(LN_2));
  ofSteady = mul(odds, ofDrifting);
  steadySlope = slopeAt(steady);

  clearCounts();
  for (let s: usize = 0; s < ROW; s += LANES) v128.store(s, one(), onward);
  let ifRedrawn = one();
  for (let visit = symbols; visit-- > 0;) {
    const record = workValues + visit * HMM_RECORD * LANES;
    if (LEARNS) countArrivals(record, onward);
    const ifRedrawnBefore = inline.always(stepBack(record, ifRedrawn));
    if (LEARNS) countVisit(record, chances, total, ifRedrawn);
    ifRedrawn = ifRedrawnBefore;
    if (llrs != UNUSED && dimensions == 1) inline.always(demapReal(record, llrs));
    else if (llrs != UNUSED) demapComplex(record, bitPriors, llrs);
    if (noise != UNUSED)
      setAt(noise, v128.load(record, TIMES), mul(pDrifting, add(mul(odds, steady), meanLevel(record))));
  }
  if (!LEARNS) return;
  learn(model, onward, prior, levelWeight);
  set(model, HMM_STEADY, steady);
}
