// The counts that a backward pass gathers, and the step of expectation-maximisation (Baum and Welch) that turns them into
// a better model: each new parameter is (expected count + weight · starting value) / (expected total + weight).

// For each level: its symbols, their squared noise, and the impulses among them. For each state: its symbols, and the
// redraws out of it and into it. Impulses and redraws lack the factor that the model gives them.
const counts = memory.data(6 * ROW, 16);
const SYMBOLS = counts;
const SQUARES = counts + ROW;
const IMPULSES = counts + 2 * ROW;
const STAYS = counts + 3 * ROW;
const LEAVES = counts + 4 * ROW;
const ARRIVALS = counts + 5 * ROW;

/** The level that a sum of squared distances stands for. A flip on the BSC is one of 4. */
function levelOfSquares(squares: v128): v128 {
  return mul(squares, splat(isBsc ? 0.25 : 1 / <f32>params.dimensions));
}

/** `onward` is the likelihood of the later symbols by the next state. */
function countArrivals(record: usize, onward: usize): void {
  const redrawn = v128.load(record, REDRAWN);
  for (let s: usize = 0; s < ROW; s += LANES)
    v128.store(s, add(v128.load(s, ARRIVALS), mul(redrawn, v128.load(onward + s))), ARRIVALS);
}

/**
 * `chances` are those of the states by all other symbols, and `total` is their sum. `ifRedrawn` is the likelihood of the
 * later symbols after a redraw.
 */
function countVisit(record: usize, chances: usize, total: v128, ifRedrawn: v128): void {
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
function learn(model: usize, onward: usize, prior: usize, levelWeight: f32): void {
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

// One forward-backward pass of the tracker: LLRs if they are wanted, and with LEARNS a noise track and a step of
// expectation-maximisation. The backward recursion, with the names of forward.ts, is
//
//   β(t) = A·(β(t + 1) ∘ b(t + 1) / c(t + 1))
//
// α(t) ∘ β(t) is then the state's distribution given every other symbol. A bit's likelihoods are averaged over it.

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
function demapComplex(record: usize): void {
  const times = v128.load(record, TIMES);
  const nearest = readSymbol(times, reach);
  for (let axis: usize = 0; axis < params.AXES; axis++) {
    clearLikelihoods();
    addLikelihoods(axis, steadySlope, one());
    for (let bit: usize = 0; bit < params.AXIS_BITS; bit++) set(steadyLlrs, bit, log2(gatheredRatio(bit)));
    clearLikelihoods();
    for (let s: usize = 0; s < ROW; s += LANES) {
      const slope = v128.load(s, slopes);
      const weight = mul(mul(levelWeightOf(record, s), flooredExp2(levelBits(s, nearest))), weighAxis(1 - axis, slope));
      addLikelihoods(axis, slope, atLeast(weight, splat(HMM_LEAST_WEIGHT)));
    }
    for (let bit: usize = 0; bit < params.AXIS_BITS; bit++)
      setAt(params.llrs, slotOf(times, axis, bit), mixedLlr(log2(gatheredRatio(bit)), get(steadyLlrs, bit)));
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

export function hmmPass(): void {
  useModel(params.model);
  const bits = forward(get(params.model, HMM_STRIDE), HMM_RECORD * LANES);
  const odds = exp2(
    clamp(add(bits, get(params.model, HMM_PENALTY)), splat(-HMM_MAX_ODDS_BITS), splat(HMM_MAX_ODDS_BITS)),
  );
  const pDrifting = div(one(), add(odds, one()));
  const steady = usableNoise(div(levelOfSquares(steadySquares), splat(<f32>symbols)));
  ofDrifting = mul(pDrifting, splat(LN_2));
  ofSteady = mul(odds, ofDrifting);
  steadySlope = slopeAt(steady);

  memory.fill(counts, 0, 6 * ROW);
  for (let s: usize = 0; s < ROW; s += LANES) v128.store(s, one(), onward);
  let ifRedrawn = one();
  for (let visit = symbols; visit-- > 0;) {
    const record = params.workValues + visit * HMM_RECORD * LANES;
    if (params.LEARNS) countArrivals(record, onward);
    const ifRedrawnBefore = inline.always(stepBack(record, ifRedrawn));
    if (params.LEARNS) countVisit(record, chances, total, ifRedrawn);
    ifRedrawn = ifRedrawnBefore;
    if (params.llrs != UNUSED && params.dimensions == 1) inline.always(demapReal(record, params.llrs));
    else if (params.llrs != UNUSED) demapComplex(record);
    if (params.noise != UNUSED)
      setAt(params.noise, v128.load(record, TIMES), mul(pDrifting, add(mul(odds, steady), meanLevel(record))));
  }
  if (!params.LEARNS) return;
  learn(params.model, onward, params.prior, params.levelWeight);
  set(params.model, HMM_STEADY, steady);
}
