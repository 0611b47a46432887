// Complex numbers on four frames, as separate real and imaginary vectors, and the tables of src/link/stages/frame.ts.

export function power(re: v128, im: v128): v128 {
  return add(mul(re, re), mul(im, im));
}

/** The two parts of (a + jb)·(c + jd). */
export function realOf(a: v128, b: v128, c: v128, d: v128): v128 {
  return sub(mul(a, c), mul(b, d));
}

export function imaginaryOf(a: v128, b: v128, c: v128, d: v128): v128 {
  return add(mul(a, d), mul(b, c));
}

/** Stores (a + jb)·(c + jd) at a place of two regions. */
export function setProduct(re: usize, im: usize, place: usize, a: v128, b: v128, c: v128, d: v128): void {
  set(re, place, realOf(a, b, c, d));
  set(im, place, imaginaryOf(a, b, c, d));
}

/** The same with only the phase of c + jd. Zero has none, and turns nothing. */
export function setTurned(re: usize, im: usize, place: usize, a: v128, b: v128, c: v128, d: v128): void {
  const hasPhase = f32x4.gt(power(c, d), splat(1e-36));
  const size = f32x4.sqrt(atLeast(power(c, d), splat(1e-36)));
  setProduct(re, im, place, a, b, pick(hasPhase, div(c, size), one()), v128.and(hasPhase, div(d, size)));
}

/** Of any angle, in turns. */
export function cosineOf(cycles: v128): v128 {
  return cosineOfTurns(sub(cycles, f32x4.nearest(cycles)));
}

export function entry(table: usize, index: usize): usize {
  return load<u32>(table + 4 * index);
}

/** One part, 0 or 1, of a complex entry. */
export function tablePart(table: usize, index: usize, part: usize): v128 {
  return v128.load32_splat(table + 8 * index + 4 * part);
}

/** Leaves four normal samples in `drawn`, by Box and Muller's method. */
export function drawNormals(index: usize, stream: u32): void {
  draw(index, stream);
  for (let i: usize = 0; i < 4; i += 2) {
    const radius = f32x4.sqrt(atLeast(mul(log2(uniform(get(drawn, i))), splat(-2 * LN_2)), splat(0)));
    const angle = turns(get(drawn, i + 1));
    set(drawn, i, mul(radius, cosineOfTurns(angle)));
    set(drawn, i + 1, mul(radius, sineOfTurns(angle)));
  }
}
