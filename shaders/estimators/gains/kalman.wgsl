// A Kalman filter (Kalman, 1960) for the processes of src/estimators/gains.ts. The components of a vector are four
// filters, each with a process of its own. The stage needs the table `transitions` and the regions `seen` and `doubt`.

// The means of the gain and of its slope, and their covariances.
struct Filter { re: vec4f, im: vec4f, slopeRe: vec4f, slopeIm: vec4f, own: vec4f, joint: vec4f, slope: vec4f }

// The columns of `a` are the entries of A, row by row, and those of `q` are Q's own, joint and slope.
struct Transition { a: mat4x4f, q: mat3x4f }

fn ignorant(power: f32) -> Filter { return Filter(vec4f(), vec4f(), vec4f(), vec4f(), vec4f(power), vec4f(), vec4f(power)); }

fn fieldOf(row: u32, field: u32, models: vec4u) -> vec4f {
  return tableFloats(params.transitions + (row * TRANSITION_FIELDS + field) * GAIN_MODELS + models);
}

// Row 0 of the table is for one symbol.
fn transitionOf(row: u32, models: vec4u, power: f32) -> Transition {
  return Transition(
    mat4x4f(fieldOf(row, 0, models), fieldOf(row, 1, models), fieldOf(row, 2, models), fieldOf(row, 3, models)),
    power * mat3x4f(fieldOf(row, 4, models), fieldOf(row, 5, models), fieldOf(row, 6, models)),
  );
}

fn predicted(f: Filter, step: Transition) -> Filter {
  let a = step.a;
  let product = mat4x4f(
    a[0] * f.own + a[1] * f.joint,
    a[0] * f.joint + a[1] * f.slope,
    a[2] * f.own + a[3] * f.joint,
    a[2] * f.joint + a[3] * f.slope,
  );
  return Filter(
    a[0] * f.re + a[1] * f.slopeRe,
    a[0] * f.im + a[1] * f.slopeIm,
    a[2] * f.re + a[3] * f.slopeRe,
    a[2] * f.im + a[3] * f.slopeIm,
    product[0] * a[0] + product[1] * a[1] + step.q[0],
    product[0] * a[2] + product[1] * a[3] + step.q[1],
    product[2] * a[2] + product[3] * a[3] + step.q[2],
  );
}

// An observation of the gain, and the variance of its error.
fn seenAt(place: u32) -> vec3f { return vec3f(pairAt(params.seen, place), value(params.doubt + place)); }

fn observed(f: Filter, seen: vec3f) -> Filter {
  let weight = 1 / (f.own + seen.z);
  let re = (seen.x - f.re) * weight;
  let im = (seen.y - f.im) * weight;
  let kept = seen.z * weight;
  return Filter(
    f.re + f.own * re,
    f.im + f.own * im,
    f.slopeRe + f.joint * re,
    f.slopeIm + f.joint * im,
    f.own * kept,
    f.joint * kept,
    f.slope - f.joint * f.joint * weight,
  );
}

// −log₂ of the observation's density, less a constant.
fn surprise(f: Filter, seen: vec3f) -> vec4f {
  let variance = f.own + seen.z;
  return log2(variance) + ((seen.x - f.re) * (seen.x - f.re) + (seen.y - f.im) * (seen.y - f.im)) * LOG2_E / variance;
}

// Picks the process under which all symbols' observations of the gain are likeliest. A Kalman filter gives that likelihood
// as the product of each observation's density given those before it.
@compute fn chooseGainModel() {
  let power = value(params.fit + FOUND_POWER);
  var best = vec2f(3e38, 0);
  for (var first = 0u; first < GAIN_MODELS; first += 4) {
    let step = transitionOf(0, first + vec4u(0, 1, 2, 3), power);
    var tracker = ignorant(power);
    var costs = vec4f();
    for (var t = 0u; t < params.frameLength; t++) {
      let seen = seenAt(t);
      costs += surprise(tracker, seen);
      tracker = predicted(observed(tracker, seen), step);
    }
    for (var i = 0u; i < 4; i++) { best = select(best, vec2f(costs[i], f32(first + i)), costs[i] < best.x); }
  }
  setValue(params.fit + FOUND_MODEL, best.y);
}

// The two-filter smoother (Fraser and Potter, 1969), without a symbol's own observation. One Kalman filter runs forward and one
// backward. At each symbol their predictions are joined: the precisions add, less the prior's, which both hold. Backward in
// time the process is the same but for the sign of its slope.

// A Gaussian in information form: its precision's three entries, and the precision times its mean, as (gain, slope).
struct Information { precisions: vec3f, gain: vec2f, slope: vec2f }

fn informationOf(means: vec4f, covariances: vec3f) -> Information {
  let determinant = max(covariances.x * covariances.z - covariances.y * covariances.y, 1e-6 * covariances.x * covariances.z);
  let p = vec3f(covariances.z, -covariances.y, covariances.x) / determinant;
  return Information(p, p.x * means.xy + p.y * means.zw, p.y * means.xy + p.z * means.zw);
}

fn meansOf(f: Filter) -> vec4f { return vec4f(f.re.x, f.im.x, f.slopeRe.x, f.slopeIm.x); }
fn covariancesOf(f: Filter) -> vec3f { return vec3f(f.own.x, f.joint.x, f.slope.x); }

@compute fn smoothGains() {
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
    setPair(params.found, t, spread * (earlier.gain + later.gain - share * (earlier.slope - later.slope)));
    setValue(params.spread + t, spread);
    tracker = predicted(observed(tracker, seenAt(t)), step);
  }
}
