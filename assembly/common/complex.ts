// Complex numbers on four frames, as a real and an imaginary vector. In a region the two lie side by side.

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

export function realAt(region: usize, place: usize): v128 {
  return get(region, 2 * place);
}

export function imaginaryAt(region: usize, place: usize): v128 {
  return get(region, 2 * place + 1);
}

export function setPair(region: usize, place: usize, re: v128, im: v128): void {
  set(region, 2 * place, re);
  set(region, 2 * place + 1, im);
}

/** Stores (re + j·im) times the number at the same place of `source`. */
export function setProduct(target: usize, source: usize, place: usize, re: v128, im: v128): void {
  const a = realAt(source, place);
  const b = imaginaryAt(source, place);
  setPair(target, place, realOf(a, b, re, im), imaginaryOf(a, b, re, im));
}

/** What {@link turnBy} leaves. */
export const turned = memory.data(32, 16);

/** Turns a + jb by the phase of c + jd. Zero has none, and turns nothing. */
export function turnBy(a: v128, b: v128, c: v128, d: v128): void {
  const hasPhase = f32x4.gt(power(c, d), splat(1e-36));
  const size = f32x4.sqrt(atLeast(power(c, d), splat(1e-36)));
  setPair(turned, 0, a, b);
  inline.always(setProduct(turned, turned, 0, pick(hasPhase, div(c, size), one()), v128.and(hasPhase, div(d, size))));
}

/** Of any angle, in turns. */
export function cosineOf(cycles: v128): v128 {
  return cosineOfTurns(sub(cycles, f32x4.nearest(cycles)));
}

/** One part, 0 or 1, of a complex entry. */
export function tablePart(table: usize, index: usize, part: usize): v128 {
  return v128.load32_splat(table + 8 * index + 4 * part);
}

export function pilotCount(): usize {
  return (params.pilotPlacesEnd - params.pilotPlaces) / 4;
}
