// A Kalman filter (Kalman, 1960) on four frames, for the processes of src/estimators/gains.ts.

/** The means of the gain and of its slope, and their covariances. */
@unmanaged
export class Filter {
  re: v128;
  im: v128;
  slopeRe: v128;
  slopeIm: v128;
  own: v128;
  joint: v128;
  slope: v128;
  /** −log₂ of the density of what it has observed, less a constant. */
  cost: v128;
}
const FILTER_BYTES: usize = 128;

/** A filter for each process. Each step of one waits for its last, so they take turns. */
const filters = memory.data(<i32>(FILTER_BYTES * GAIN_MODELS), 16);
/** The entries of A, row by row, and Q's own, joint and slope, for each process. */
const steps = memory.data(<i32>(FILTER_BYTES * GAIN_MODELS), 16);

export function filterOf(model: usize): Filter {
  return changetype<Filter>(filters + FILTER_BYTES * model);
}

function stepOf(model: usize): usize {
  return steps + FILTER_BYTES * model;
}

function forget(f: Filter, gainPower: v128): void {
  memory.fill(changetype<usize>(f), 0, FILTER_BYTES);
  f.own = gainPower;
  f.slope = gainPower;
}

/** Fills `step` from a row of the table, with the process that each lane of `models` names. Row 0 is for one symbol. */
function loadStep(step: usize, row: usize, models: v128, gainPower: v128): void {
  for (let field: usize = 0; field < TRANSITION_FIELDS; field++) {
    const at = params.transitions + 4 * GAIN_MODELS * (row * TRANSITION_FIELDS + field);
    const entries = inline.always(lookUp(at, models));
    set(step, field, field < 4 ? entries : mul(entries, gainPower));
  }
}

export function loadSteps(row: usize, gainPower: v128): void {
  for (let model: usize = 0; model < GAIN_MODELS; model++)
    loadStep(stepOf(model), row, i32x4.splat(<i32>model), gainPower);
}

function dot(a: v128, x: v128, b: v128, y: v128): v128 {
  return add(mul(a, x), mul(b, y));
}

/** Takes in an observation of the gain whose error has the variance `doubt`, and then predicts the gain one step on. */
function advance(f: Filter, seenRe: v128, seenIm: v128, doubt: v128, step: usize, isScored: bool): void {
  const variance = add(f.own, doubt);
  const weight = div(one(), variance);
  const errorRe = sub(seenRe, f.re);
  const errorIm = sub(seenIm, f.im);
  if (isScored)
    f.cost = add(f.cost, add(inline.always(log2(variance)), mul(mul(power(errorRe, errorIm), weight), splat(LOG2_E))));
  const ownShare = mul(f.own, weight);
  const jointShare = mul(f.joint, weight);
  const re = add(f.re, mul(ownShare, errorRe));
  const im = add(f.im, mul(ownShare, errorIm));
  const slopeRe = add(f.slopeRe, mul(jointShare, errorRe));
  const slopeIm = add(f.slopeIm, mul(jointShare, errorIm));
  const own = mul(ownShare, doubt);
  const joint = mul(jointShare, doubt);
  const slope = sub(f.slope, mul(jointShare, f.joint));

  const a = get(step, 0);
  const b = get(step, 1);
  const c = get(step, 2);
  const d = get(step, 3);
  f.re = dot(a, re, b, slopeRe);
  f.im = dot(a, im, b, slopeIm);
  f.slopeRe = dot(c, re, d, slopeRe);
  f.slopeIm = dot(c, im, d, slopeIm);
  const first = dot(a, own, b, joint);
  const second = dot(a, joint, b, slope);
  f.own = add(dot(first, a, second, b), get(step, 4));
  f.joint = add(dot(first, c, second, d), get(step, 5));
  f.slope = add(dot(dot(c, own, d, joint), c, dot(c, joint, d, slope), d), get(step, 6));
}

/** Advances every process's filter, and scores it. */
export function advanceAll(seenRe: v128, seenIm: v128, doubt: v128): void {
  for (let model: usize = 0; model < GAIN_MODELS; model++)
    inline.always(advance(filterOf(model), seenRe, seenIm, doubt, stepOf(model), true));
}

export function forgetAll(gainPower: v128): void {
  for (let model: usize = 0; model < GAIN_MODELS; model++) forget(filterOf(model), gainPower);
}

// Picks the process under which all symbols' observations of the gain are likeliest. A Kalman filter gives that likelihood
// as the product of each observation's density given those before it.
export function chooseGainModel(): void {
  forgetAll(get(params.fit, FOUND_POWER));
  loadSteps(0, get(params.fit, FOUND_POWER));
  for (let t: usize = 0; t < params.frameLength; t++)
    advanceAll(realAt(params.seen, t), imaginaryAt(params.seen, t), get(params.doubt, t));
  let best = splat(3e38);
  let choice = splat(0);
  for (let model: usize = 0; model < GAIN_MODELS; model++) {
    const isBetter = f32x4.lt(filterOf(model).cost, best);
    best = pick(isBetter, filterOf(model).cost, best);
    choice = pick(isBetter, splat(<f32>model), choice);
  }
  set(params.fit, FOUND_MODEL, choice);
}

// The two-filter smoother (Fraser and Potter, 1969), without a symbol's own observation. One Kalman filter runs forward and one
// backward. At each symbol their predictions are joined: the precisions add, less the prior's, which both hold. Backward in
// time the process is the same but for the sign of its slope.

/** Writes a filter's Gaussian in information form: its precision in place of the covariances, and that times its means. */
function invert(f: Filter, target: Filter): void {
  const product = mul(f.own, f.slope);
  const weight = div(one(), atLeast(sub(product, mul(f.joint, f.joint)), mul(product, splat(1e-6))));
  const own = mul(f.slope, weight);
  const joint = f32x4.neg(mul(f.joint, weight));
  const slope = mul(f.own, weight);
  target.re = dot(own, f.re, joint, f.slopeRe);
  target.im = dot(own, f.im, joint, f.slopeIm);
  target.slopeRe = dot(joint, f.re, slope, f.slopeRe);
  target.slopeIm = dot(joint, f.im, slope, f.slopeIm);
  target.own = own;
  target.joint = joint;
  target.slope = slope;
}

export function smoothGains(): void {
  const gainPower = get(params.fit, FOUND_POWER);
  const prior = div(one(), gainPower);
  const tracker = filterOf(0);
  const later = filterOf(1);
  loadStep(stepOf(0), 0, i32x4.trunc_sat_f32x4_s(get(params.fit, FOUND_MODEL)), gainPower);
  forget(tracker, gainPower);
  for (let t: usize = 0; t < params.frameLength; t++) {
    invert(tracker, changetype<Filter>(params.forward + FILTER_BYTES * t));
    advance(tracker, realAt(params.seen, t), imaginaryAt(params.seen, t), get(params.doubt, t), stepOf(0), false);
  }
  forget(tracker, gainPower);
  for (let t = params.frameLength; t-- > 0;) {
    const earlier = changetype<Filter>(params.forward + FILTER_BYTES * t);
    invert(tracker, later);
    const joint = sub(earlier.joint, later.joint);
    const share = div(joint, sub(add(earlier.slope, later.slope), prior));
    const variance = div(one(), atLeast(sub(sub(add(earlier.own, later.own), prior), mul(share, joint)), prior));
    const re = sub(add(earlier.re, later.re), mul(share, sub(earlier.slopeRe, later.slopeRe)));
    const im = sub(add(earlier.im, later.im), mul(share, sub(earlier.slopeIm, later.slopeIm)));
    setPair(params.found, t, mul(variance, re), mul(variance, im));
    set(params.spread, t, variance);
    advance(tracker, realAt(params.seen, t), imaginaryAt(params.seen, t), get(params.doubt, t), stepOf(0), false);
  }
}
