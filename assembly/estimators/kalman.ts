// A Kalman filter (Kalman, 1960) on four frames, for the processes of src/estimators/gains/models.ts.
import { GAIN_MODELS, LOG2_E, TRANSITION_FIELDS } from 'constants';
import { power } from '../common/complex';
import { add, div, get, log2, mul, one, set, splat, sub } from '../common/simd';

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
export const FILTER_BYTES: usize = 128;

/** A filter for each process. Each step of one waits for its last, so they take turns. */
const filters = memory.data(<i32>(FILTER_BYTES * GAIN_MODELS), 16);
/** The entries of A, row by row, and Q's own, joint and slope, for each process. */
const steps = memory.data(<i32>(FILTER_BYTES * GAIN_MODELS), 16);

export function filterOf(model: usize): Filter {
  return changetype<Filter>(filters + FILTER_BYTES * model);
}

export function stepOf(model: usize): usize {
  return steps + FILTER_BYTES * model;
}

export function forget(f: Filter, gainPower: v128): void {
  memory.fill(changetype<usize>(f), 0, FILTER_BYTES);
  f.own = gainPower;
  f.slope = gainPower;
}

/** Fills `step` from a row of the table, with the process that each lane of `models` names. Row 0 is for one symbol. */
export function loadStep(step: usize, transitions: usize, row: usize, models: v128, gainPower: v128): void {
  for (let field: usize = 0; field < TRANSITION_FIELDS; field++) {
    const at = transitions + 4 * GAIN_MODELS * (row * TRANSITION_FIELDS + field);
    const entries = f32x4(
      load<f32>(at + 4 * i32x4.extract_lane(models, 0)),
      load<f32>(at + 4 * i32x4.extract_lane(models, 1)),
      load<f32>(at + 4 * i32x4.extract_lane(models, 2)),
      load<f32>(at + 4 * i32x4.extract_lane(models, 3)),
    );
    set(step, field, field < 4 ? entries : mul(entries, gainPower));
  }
}

export function loadSteps(transitions: usize, row: usize, gainPower: v128): void {
  for (let model: usize = 0; model < GAIN_MODELS; model++)
    loadStep(stepOf(model), transitions, row, i32x4.splat(<i32>model), gainPower);
}

function dot(a: v128, x: v128, b: v128, y: v128): v128 {
  return add(mul(a, x), mul(b, y));
}

/** Takes in an observation of the gain whose error has the variance `doubt`, and then predicts the gain one step on. */
export function advance(f: Filter, seenRe: v128, seenIm: v128, doubt: v128, step: usize, isScored: bool): void {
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
