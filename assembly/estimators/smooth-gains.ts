// The two-filter smoother (Fraser and Potter, 1969), without a symbol's own observation. One Kalman filter runs forward and one
// backward. At each symbol their predictions are joined: the precisions add, less the prior's, which both hold. Backward in
// time the process is the same but for the sign of its slope.
import { FOUND_MODEL, FOUND_POWER } from 'constants';
import { add, atLeast, div, get, mul, one, set, splat, sub } from '../common/simd';
import { advance, Filter, FILTER_BYTES, filterOf, forget, loadStep, stepOf } from './kalman';

/** Writes a filter's Gaussian in information form: its precision in place of the covariances, and that times its means. */
function invert(f: Filter, target: Filter): void {
  const product = mul(f.own, f.slope);
  const weight = div(one(), atLeast(sub(product, mul(f.joint, f.joint)), mul(product, splat(1e-6))));
  const own = mul(f.slope, weight);
  const joint = f32x4.neg(mul(f.joint, weight));
  const slope = mul(f.own, weight);
  target.re = add(mul(own, f.re), mul(joint, f.slopeRe));
  target.im = add(mul(own, f.im), mul(joint, f.slopeIm));
  target.slopeRe = add(mul(joint, f.re), mul(slope, f.slopeRe));
  target.slopeIm = add(mul(joint, f.im), mul(slope, f.slopeIm));
  target.own = own;
  target.joint = joint;
  target.slope = slope;
}

export function smoothGains(
  seenRe: usize,
  seenIm: usize,
  doubt: usize,
  fit: usize,
  meanRe: usize,
  meanIm: usize,
  spread: usize,
  forward: usize,
  transitions: usize,
  frameLength: usize,
): void {
  const gainPower = get(fit, FOUND_POWER);
  const prior = div(one(), gainPower);
  const tracker = filterOf(0);
  const later = filterOf(1);
  loadStep(stepOf(0), transitions, 0, i32x4.trunc_sat_f32x4_s(get(fit, FOUND_MODEL)), gainPower);
  forget(tracker, gainPower);
  for (let t: usize = 0; t < frameLength; t++) {
    invert(tracker, changetype<Filter>(forward + FILTER_BYTES * t));
    advance(tracker, get(seenRe, t), get(seenIm, t), get(doubt, t), stepOf(0), false);
  }
  forget(tracker, gainPower);
  for (let t = frameLength; t-- > 0;) {
    const earlier = changetype<Filter>(forward + FILTER_BYTES * t);
    invert(tracker, later);
    const joint = sub(earlier.joint, later.joint);
    const share = div(joint, sub(add(earlier.slope, later.slope), prior));
    const variance = div(one(), atLeast(sub(sub(add(earlier.own, later.own), prior), mul(share, joint)), prior));
    set(meanRe, t, mul(variance, sub(add(earlier.re, later.re), mul(share, sub(earlier.slopeRe, later.slopeRe)))));
    set(meanIm, t, mul(variance, sub(add(earlier.im, later.im), mul(share, sub(earlier.slopeIm, later.slopeIm)))));
    set(spread, t, variance);
    advance(tracker, get(seenRe, t), get(seenIm, t), get(doubt, t), stepOf(0), false);
  }
}
