// Short names for f32x4 arithmetic, and the functions that WebAssembly SIMD lacks. A lane is a frame.

/** Bytes from one position of a group of four frames to the next. */
export const LANES: usize = 16;

export const LOG2_E: f32 = 1.442695041;
export const LN_2: f32 = 0.693147181;

export function splat(x: f32): v128 {
  return f32x4.splat(x);
}
export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}
export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}
export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}
export function div(a: v128, b: v128): v128 {
  return f32x4.div(a, b);
}
// pmin and pmax are one instruction each; min and max take several to handle NaN.
export function atMost(x: v128, limit: v128): v128 {
  return f32x4.pmin(x, limit);
}
export function atLeast(x: v128, limit: v128): v128 {
  return f32x4.pmax(x, limit);
}
export function clamp(x: v128, low: v128, high: v128): v128 {
  return atMost(atLeast(x, low), high);
}
export function pick(mask: v128, ifSet: v128, ifClear: v128): v128 {
  return v128.bitselect(ifSet, ifClear, mask);
}
export function get(base: usize, position: usize): v128 {
  return v128.load(base + position * LANES);
}
export function set(base: usize, position: usize, value: v128): void {
  v128.store(base + position * LANES, value);
}

function horner(x: v128, inner: v128, coefficient: f32): v128 {
  return add(mul(inner, x), splat(coefficient));
}

/** 2ˣ for |x| ≤ 126. */
export function exp2(x: v128): v128 {
  // Adding 1.5·2²³ rounds to an integer and leaves it in the low bits.
  const shifted = add(x, splat(12582912));
  const f = sub(x, sub(shifted, splat(12582912)));
  let p = horner(f, splat(1.540353e-4), 1.3333558e-3);
  p = horner(f, horner(f, horner(f, p, 9.618129e-3), 5.550411e-2), 0.2402265);
  p = horner(f, horner(f, p, LN_2), 1);
  return i32x4.add(p, i32x4.shl(shifted, 23));
}

/** log₂x for a positive, normal x. */
export function log2(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, splat(0.70710678)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const s = div(sub(mantissa, splat(1)), add(mantissa, splat(1)));
  const s2 = mul(s, s);
  const series = horner(s2, horner(s2, horner(s2, splat(0.41219858), 0.57707802), 0.96179669), 2.88539008);
  return add(f32x4.convert_i32x4_s(exponent), mul(s, series));
}

/** sin x for |x| ≤ π/2. */
export function sine(x: v128): v128 {
  const x2 = mul(x, x);
  const p = horner(x2, horner(x2, splat(-2.5052108e-8), 2.7557319e-6), -1.984127e-4);
  return mul(x, horner(x2, horner(x2, horner(x2, p, 8.3333333e-3), -0.16666667), 1));
}

/** The cosine of an angle in turns, for |turns| ≤ ½. */
export function cosineOfTurns(turns: v128): v128 {
  return sine(mul(sub(splat(0.25), f32x4.abs(turns)), splat(6.283185307)));
}

/** The sine of an angle in turns. */
export function sineOfTurns(turns: v128): v128 {
  const shifted = sub(turns, splat(0.25));
  return cosineOfTurns(sub(shifted, f32x4.nearest(shifted)));
}
