// A Kalman filter (Kalman, 1960) for the processes of src/estimators/gains/models.ts. The components of a vector are four
// filters, each with a process of its own. The stage needs the table `transitions` and the regions `seenRe`, `seenIm` and `doubt`.
// import common/complex

// The means of the gain and of its slope, and their covariances.
struct Filter { re: vec4f, im: vec4f, slopeRe: vec4f, slopeIm: vec4f, own: vec4f, joint: vec4f, slope: vec4f }

// The columns of `a` are the entries of A, row by row, and those of `q` are Q's own, joint and slope.
struct Transition { a: mat4x4f, q: mat3x4f }

fn ignorant(power: f32) -> Filter { return Filter(vec4f(), vec4f(), vec4f(), vec4f(), vec4f(power), vec4f(), vec4f(power)); }

fn fieldOf(row: u32, field: u32, models: vec4u) -> vec4f {
  let at = params.transitions + (row * TRANSITION_FIELDS + field) * GAIN_MODELS + models;
  return vec4f(tableFloat(at.x), tableFloat(at.y), tableFloat(at.z), tableFloat(at.w));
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
fn seenAt(place: u32) -> vec3f { return vec3f(pairAt(params.seenRe, params.seenIm, place), value(params.doubt + place)); }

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
