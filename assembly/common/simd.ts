// Short names for f32x4 arithmetic, and the functions that WebAssembly SIMD lacks. A lane is a frame.

/** Bytes from one position of a group of four frames to the next. */
export const LANES: usize = 16;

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

/**
 * A constant from a table. Engines build a vector literal from scratch each time round a loop, in four instructions;
 * this is one.
 */
export function constant(table: usize, index: usize): v128 {
  return v128.load32_splat(table + 4 * index);
}

export function entry(table: usize, index: usize): usize {
  return load<u32>(table + 4 * index);
}

/** The words at four addresses. */
export function gather(a: usize, b: usize, c: usize, d: usize): v128 {
  return v128.load32_lane(d, v128.load32_lane(c, v128.load32_lane(b, v128.load32_zero(a), 1), 2), 3);
}

/** The same, each so many bytes after `base`. */
export function gatherAt(base: usize, offsets: v128): v128 {
  let words = v128.load32_zero(base + i32x4.extract_lane(offsets, 0));
  words = v128.load32_lane(base + i32x4.extract_lane(offsets, 1), words, 1);
  words = v128.load32_lane(base + i32x4.extract_lane(offsets, 2), words, 2);
  return v128.load32_lane(base + i32x4.extract_lane(offsets, 3), words, 3);
}

export function lookUp(table: usize, indices: v128): v128 {
  return inline.always(gatherAt(table, i32x4.shl(indices, 2)));
}

const ONE = memory.data<f32>([1]);

export function one(): v128 {
  return constant(ONE, 0);
}

/** Three coefficients of a polynomial, from the highest, continuing from `inner`. */
export function horner(x: v128, inner: v128, table: usize, first: usize): v128 {
  const p = add(mul(add(mul(inner, x), constant(table, first)), x), constant(table, first + 1));
  return add(mul(p, x), constant(table, first + 2));
}

/** A Taylor series, then 1.5·2²³: adding that rounds to an integer and leaves it in the low bits. */
const EXP2 = memory.data<f32>([1.540353e-4, 1.3333558e-3, 9.618129e-3, 5.550411e-2, 0.2402265, LN_2, 1, 12582912]);

/** 2ˣ for |x| ≤ 126. */
export function exp2(x: v128): v128 {
  const shifted = add(x, constant(EXP2, 7));
  const f = sub(x, sub(shifted, constant(EXP2, 7)));
  return i32x4.add(horner(f, horner(f, constant(EXP2, 0), EXP2, 1), EXP2, 4), i32x4.shl(shifted, 23));
}

/** eˣ − 1 for 0 ≤ x ≤ 87, with the relative precision of a small x. */
export function expm1(x: v128): v128 {
  const bits = mul(x, splat(LOG2_E));
  const shifted = add(bits, constant(EXP2, 7));
  const f = sub(bits, sub(shifted, constant(EXP2, 7)));
  const series = add(mul(add(mul(horner(f, constant(EXP2, 0), EXP2, 1), f), constant(EXP2, 4)), f), constant(EXP2, 5));
  const power = i32x4.add(one(), i32x4.shl(shifted, 23));
  return add(mul(mul(series, f), power), sub(power, one()));
}

/** Holds x between the two numbers of a table. */
export function within(x: v128, bounds: usize): v128 {
  return clamp(x, constant(bounds, 0), constant(bounds, 1));
}

const RATIO_EXPONENTS = memory.data<f32>([-RATIO_BITS, RATIO_BITS]);

export function ratioOfLlr(llr: v128): v128 {
  return exp2(within(mul(llr, splat(LOG2_E)), RATIO_EXPONENTS));
}

/** The series of log₂((1 + s)/(1 − s)), then √½. */
const LOG2 = memory.data<f32>([0.41219858, 0.57707802, 0.96179669, 2.88539008, 0.70710678]);

/** The power of two that leaves x between √½ and √2. */
function exponentOf(x: v128): v128 {
  return i32x4.shr_s(i32x4.sub(x, constant(LOG2, 4)), 23);
}

/** The s of the series for what that power leaves. */
function argumentOf(x: v128, exponent: v128): v128 {
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  return div(sub(mantissa, one()), add(mantissa, one()));
}

function oddSeries(s: v128, c7: v128, c5: v128, c3: v128, c1: v128): v128 {
  const square = mul(s, s);
  return mul(s, add(mul(add(mul(add(mul(c7, square), c5), square), c3), square), c1));
}

function logSeries(s: v128): v128 {
  return oddSeries(s, constant(LOG2, 0), constant(LOG2, 1), constant(LOG2, 2), constant(LOG2, 3));
}

/** log₂x for a positive, normal x. */
export function log2(x: v128): v128 {
  const exponent = exponentOf(x);
  return add(f32x4.convert_i32x4_s(exponent), logSeries(argumentOf(x, exponent)));
}

const EXPONENTS_BYTES: usize = 128 * LANES;
const EXPONENTS = memory.data(<i32>EXPONENTS_BYTES, 16);

/**
 * Replaces the values up to `end` by their natural logarithms. A whole logarithm is so long a chain that a processor
 * overlaps only a few, so each half has a loop of its own.
 */
export function takeLogs(values: usize, end: usize): void {
  const c7 = constant(LOG2, 0);
  const c5 = constant(LOG2, 1);
  const c3 = constant(LOG2, 2);
  const c1 = constant(LOG2, 3);
  do {
    const bytes = min(end - values, EXPONENTS_BYTES);
    let at: usize = 0;
    do {
      const x = v128.load(values + at);
      const exponent = exponentOf(x);
      v128.store(values + at, argumentOf(x, exponent));
      v128.store(at, f32x4.convert_i32x4_s(exponent), EXPONENTS);
    } while ((at += LANES) < bytes);
    at = 0;
    do {
      const bits = add(v128.load(at, EXPONENTS), oddSeries(v128.load(values + at), c7, c5, c3, c1));
      v128.store(values + at, mul(bits, splat(LN_2)));
    } while ((at += LANES) < bytes);
  } while ((values += EXPONENTS_BYTES) < end);
}

/** ln(1 + x) for x ≥ 0, with the relative precision of a small x. */
export function log1p(x: v128): v128 {
  const sum = add(x, one());
  const exponent = exponentOf(sum);
  const excess = pick(i32x4.eq(exponent, i32x4.splat(0)), x, sub(i32x4.sub(sum, i32x4.shl(exponent, 23)), one()));
  const s = div(excess, add(excess, splat(2)));
  return mul(add(f32x4.convert_i32x4_s(exponent), logSeries(s)), splat(LN_2));
}

const TURNS = memory.data<f32>([0.25, TWO_PI]);

/** The cosine of an angle in turns, for |turns| ≤ ½. */
export function cosineOfTurns(turns: v128): v128 {
  const x = mul(sub(constant(TURNS, 0), f32x4.abs(turns)), constant(TURNS, 1));
  const x2 = mul(x, x);
  return mul(x, horner(x2, horner(x2, constant(SINE_SERIES, 0), SINE_SERIES, 1), SINE_SERIES, 4));
}

/** The sine of an angle in turns. */
export function sineOfTurns(turns: v128): v128 {
  const shifted = sub(turns, constant(TURNS, 0));
  return cosineOfTurns(sub(shifted, f32x4.nearest(shifted)));
}
