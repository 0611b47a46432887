// The loops that look at users' frames before they are decoded; src/decode/scale/vectors.ts calls them. They run on the
// host for either back end, so they have no twins. Here a vector holds four values of one frame, and sizes are in bytes.

function swapHalves(x: v128): v128 {
  return v128.shuffle<f32>(x, x, 2, 3, 0, 1);
}

function total(x: v128): f32 {
  const halves = f32x4.add(x, swapHalves(x));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

function wideTotal(x: v128): f64 {
  return f64x2.extract_lane(x, 0) + f64x2.extract_lane(x, 1);
}

/** Divides a frame in place, and cuts it at ±`limit`. */
export function divide(frame: usize, size: usize, divisor: f32, limit: f32): void {
  for (let at = frame, end = frame + size; at < end; at += 16) {
    const value = f32x4.div(v128.load(at), f32x4.splat(divisor));
    v128.store(at, f32x4.pmax(f32x4.pmin(value, f32x4.splat(limit)), f32x4.splat(-limit)));
  }
}

/** What `Meter` wants of a frame goes to `sums`, as f64. */
export function measure(frame: usize, size: usize, cap: f32, hasMoments: bool, sums: usize): void {
  const zero = f32x4.splat(0);
  let peak = zero;
  let squares = zero;
  let magnitudes = zero;
  let level = zero;
  let above = zero;
  let below = zero;
  for (let at: usize = 0; at < size; at += 16) {
    const given = v128.load(frame + at);
    const magnitude = f32x4.abs(given);
    // As whole numbers, the bits of a NaN are above those of any number.
    peak = i32x4.max_s(peak, magnitude);
    above = i32x4.sub(above, f32x4.gt(given, zero));
    below = i32x4.sub(below, f32x4.lt(given, zero));
    if (!hasMoments) continue;
    const low = f64x2.promote_low_f32x4(magnitude);
    const high = f64x2.promote_low_f32x4(swapHalves(magnitude));
    squares = f64x2.add(squares, f64x2.add(f64x2.mul(low, low), f64x2.mul(high, high)));
    magnitudes = f64x2.add(magnitudes, f64x2.add(low, high));
    level = f32x4.add(level, f32x4.pmin(magnitude, f32x4.splat(cap)));
  }
  peak = i32x4.max_s(peak, swapHalves(peak));
  store<f64>(sums, reinterpret<f32>(max(i32x4.extract_lane(peak, 0), i32x4.extract_lane(peak, 1))));
  store<f64>(sums, wideTotal(squares), 8);
  store<f64>(sums, wideTotal(magnitudes), 16);
  store<f64>(sums, total(level), 24);
  store<f64>(sums, total(f32x4.convert_i32x4_s(i32x4.add(above, below))), 32);
  const signs = i32x4.sub(above, below);
  v128.store(sums, f64x2.convert_low_i32x4_s(i32x4.add(signs, swapHalves(signs))), 40);
}

/** Adds up a row of four numbers for each value. Its magnitude's bits above `shift` pick the row, and 0 takes the last. */
export function sumRows(frame: usize, size: usize, table: usize, shift: i32, sums: usize): void {
  const zero = f32x4.splat(0);
  let sum = zero;
  for (let at = frame, end = frame + size; at < end; at += 16) {
    const value = v128.load(at);
    const bins = i32x4.shr_u(f32x4.abs(v128.or(value, f32x4.eq(value, zero))), shift);
    const rows = i32x4.add(i32x4.shl(bins, 4), i32x4.splat(<i32>table));
    const first = f32x4.add(v128.load(i32x4.extract_lane(rows, 0)), v128.load(i32x4.extract_lane(rows, 1)));
    const second = f32x4.add(v128.load(i32x4.extract_lane(rows, 2)), v128.load(i32x4.extract_lane(rows, 3)));
    sum = f32x4.add(sum, f32x4.add(first, second));
  }
  v128.store(sums, sum);
}

function addProduct(sum: v128, at: usize, factor: v128): v128 {
  return f32x4.add(sum, f32x4.mul(v128.load(at), factor));
}

// A table has `count` lines, `stride` apart, of which `size` bytes are used: a multiple of 64. The loops keep four sums,
// so that none waits for the one before.

/** Stores each line's product with `weights`. */
export function weighLines(table: usize, stride: usize, count: usize, size: usize, weights: usize, sums: usize): void {
  for (let l: usize = 0, line = table; l < count; l++, line += stride) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at: usize = 0; at < size; at += 64) {
      a = inline.always(addProduct(a, line + at, v128.load(weights + at)));
      b = inline.always(addProduct(b, line + at + 16, v128.load(weights + at, 16)));
      c = inline.always(addProduct(c, line + at + 32, v128.load(weights + at, 32)));
      d = inline.always(addProduct(d, line + at + 48, v128.load(weights + at, 48)));
    }
    store<f32>(sums + 4 * l, inline.always(total(f32x4.add(f32x4.add(a, b), f32x4.add(c, d)))));
  }
}

/** A smaller share, times a small density, would be a denormal, and those are slow. */
const LEAST_SHARE: f32 = 1e-10;

/**
 * Fits the `shares` of a mixture of the lines' densities to the observed `frequencies`, by EM. It leaves in `ratios`
 * each frequency over its density.
 */
export function fitShares(
  table: usize,
  stride: usize,
  count: usize,
  size: usize,
  frequencies: usize,
  ratios: usize,
  shares: usize,
  iterations: i32,
): void {
  const growths = shares + 4 * count;
  for (let l: usize = 0; l < count; l++) store<f32>(shares + 4 * l, 1 / <f32>count);
  for (let iteration = 0; iteration <= iterations; iteration++) {
    for (let at: usize = 0; at < size; at += 64) {
      let a = f32x4.splat(0);
      let b = a;
      let c = a;
      let d = a;
      for (let l: usize = 0, line = table + at; l < count; l++, line += stride) {
        const share = v128.load32_splat(shares + 4 * l);
        a = inline.always(addProduct(a, line, share));
        b = inline.always(addProduct(b, line + 16, share));
        c = inline.always(addProduct(c, line + 32, share));
        d = inline.always(addProduct(d, line + 48, share));
      }
      v128.store(ratios + at, f32x4.div(v128.load(frequencies + at), a));
      v128.store(ratios + at, f32x4.div(v128.load(frequencies + at, 16), b), 16);
      v128.store(ratios + at, f32x4.div(v128.load(frequencies + at, 32), c), 32);
      v128.store(ratios + at, f32x4.div(v128.load(frequencies + at, 48), d), 48);
    }
    weighLines(table, stride, count, size, ratios, growths);
    // One and a half steps of EM at a time.
    let sum: f32 = 0;
    for (let at: usize = 0; at < 4 * count; at += 4) {
      const growth = load<f32>(growths + at);
      const share = LEAST_SHARE + load<f32>(shares + at) * growth * sqrt<f32>(growth);
      store<f32>(shares + at, share);
      sum += share;
    }
    for (let at: usize = 0; at < 4 * count; at += 4) store<f32>(shares + at, load<f32>(shares + at) / sum);
  }
}
