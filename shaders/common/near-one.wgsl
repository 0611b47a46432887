// WGSL's own exp and log lose the relative precision of small results.
fn expm1(x: vec4f) -> vec4f {
  return select(exp(x) - 1, x + x * x * (1.0 / 2 + x * (1.0 / 6 + x * (1.0 / 24 + x * (1.0 / 120)))), x < vec4f(0.2));
}

fn log1p(x: vec4f) -> vec4f {
  let s = x / (2 + x);
  return select(log(1 + x), s * (2 + s * s * (2.0 / 3 + s * s * (2.0 / 5))), x < vec4f(0.3));
}
