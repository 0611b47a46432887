// The two-filter smoother (Fraser and Potter, 1969), without a symbol's own observation. One Kalman filter runs forward and one
// backward. At each symbol their predictions are joined: the precisions add, less the prior's, which both hold. Backward in
// time the process is the same but for the sign of its slope.
// import estimators/kalman

// A Gaussian in information form: its precision's three entries, and the precision times its mean, as (gain, slope).
struct Information { precisions: vec3f, gain: vec2f, slope: vec2f }

fn informationOf(means: vec4f, covariances: vec3f) -> Information {
  let determinant = max(covariances.x * covariances.z - covariances.y * covariances.y, 1e-6 * covariances.x * covariances.z);
  let p = vec3f(covariances.z, -covariances.y, covariances.x) / determinant;
  return Information(p, p.x * means.xy + p.y * means.zw, p.y * means.xy + p.z * means.zw);
}

fn meansOf(f: Filter) -> vec4f { return vec4f(f.re.x, f.im.x, f.slopeRe.x, f.slopeIm.x); }
fn covariancesOf(f: Filter) -> vec3f { return vec3f(f.own.x, f.joint.x, f.slope.x); }

@compute @workgroup_size(WORKGROUP_SIZE)
fn smoothGains(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let power = value(params.fit + FOUND_POWER);
  let step = transitionOf(0, vec4u(u32(value(params.fit + FOUND_MODEL))), power);
  var tracker = ignorant(power);
  for (var t = 0u; t < params.frameLength; t++) {
    setFour(params.forward, 8 * t, meansOf(tracker));
    setFour(params.forward, 8 * t + 4, vec4f(covariancesOf(tracker), 0));
    tracker = predicted(observed(tracker, seenAt(t)), step);
  }
  tracker = ignorant(power);
  for (var t = params.frameLength; t > 0; ) {
    t--;
    let earlier = informationOf(four(params.forward, 8 * t), four(params.forward, 8 * t + 4).xyz);
    let later = informationOf(meansOf(tracker), covariancesOf(tracker));
    let p = earlier.precisions + later.precisions * vec3f(1, -1, 1) - vec3f(1, 0, 1) / power;
    let share = p.y / p.z;
    let spread = 1 / max(p.x - share * p.y, 1 / power);
    setPair(params.meanRe, params.meanIm, t, spread * (earlier.gain + later.gain - share * (earlier.slope - later.slope)));
    setValue(params.spread + t, spread);
    tracker = predicted(observed(tracker, seenAt(t)), step);
  }
}
