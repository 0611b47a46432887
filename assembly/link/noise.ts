// A stream's noise samples on four frames, from either generator of src/link/random.ts. Normal samples come by Box and
// Muller's method: with u and v uniform, √(−2·ln u)·(cos 2πv, sin 2πv) are two of them.
//
// The work goes in short loops, which lets the processor overlap their long chains of dependent instructions.

/** Takes the words of a second run where the frame has none. */
const spareRun = memory.data(<i32>(FAST_RUN * LANES), 16);

/**
 * xoshiro128++ of Blackman and Vigna (ACM Trans. Math. Softw., 2021), from the two states at `seeds`. Each step waits for the
 * last, so two runs go side by side.
 */
function xoshiroPair(seeds: usize, first: usize, second: usize, count: usize): void {
  // prettier-ignore
  let a = get(seeds, 0), b = get(seeds, 1), c = get(seeds, 2), d = get(seeds, 3);
  // prettier-ignore
  let e = get(seeds, 4), f = get(seeds, 5), g = get(seeds, 6), h = get(seeds, 7);
  for (const end = first + count * LANES; first < end; first += LANES, second += LANES) {
    v128.store(first, i32x4.add(inline.always(rotated(i32x4.add(a, d), 7)), a));
    const ca = v128.xor(c, a);
    const db = v128.xor(d, b);
    c = v128.xor(ca, i32x4.shl(b, 9));
    b = v128.xor(b, ca);
    a = v128.xor(a, db);
    d = inline.always(rotated(db, 11));

    v128.store(second, i32x4.add(inline.always(rotated(i32x4.add(e, h), 7)), e));
    const ge = v128.xor(g, e);
    const hf = v128.xor(h, f);
    g = v128.xor(ge, i32x4.shl(f, 9));
    f = v128.xor(f, ge);
    e = v128.xor(e, hf);
    h = inline.always(rotated(hf, 11));
  }
}

/** Fills a region of the time axis with a random word for each symbol. */
export function drawWords(target: usize, stream: u32): void {
  if (!drawsFast) return drawMany(target, 0, drawnLength / 4, stream);
  const pairs = (drawnLength + 2 * FAST_RUN - 1) / (2 * FAST_RUN);
  drawMany(target, FIRST_SEED_DRAW, 2 * pairs, stream);
  // Going backwards, it overwrites no seed that it still needs.
  for (let pair = pairs; pair-- > 0;) {
    const first = target + 2 * FAST_RUN * LANES * pair;
    const second = timeLength > FAST_RUN ? first + FAST_RUN * LANES : spareRun;
    xoshiroPair(target + 8 * LANES * pair, first, second, min(FAST_RUN, timeLength));
  }
}

export function levelAt(trueNoise: usize, steadyLevel: f32, t: usize): v128 {
  return trueNoise == UNUSED ? splat(steadyLevel) : get(trueNoise, t);
}

const RADIUS_SCALE = memory.data<f32>([-2 * LN_2]);

function squaredRadius(word: v128): v128 {
  return atLeast(mul(inline.always(log2(inline.always(uniform(word)))), constant(RADIUS_SCALE, 0)), splat(0));
}

/** Threefry's frames are kept to the last bit, so they use the library's functions. */
function toGaussians(target: usize, trueNoise: usize, steadyLevel: f32): void {
  const count = drawnLength;
  const end = target + count * LANES;
  // Evaluations with no store between them share the loads of their constants.
  for (let at = target; at < end; at += 4 * LANES) {
    const first = inline.always(squaredRadius(v128.load(at)));
    const second = inline.always(squaredRadius(v128.load(at, 2 * LANES)));
    v128.store(at, first);
    v128.store(at, second, 2 * LANES);
  }
  for (let t: usize = 0; t < count; t += 2) {
    const angle = inline.always(turns(get(target, t + 1)));
    const cosine = inline.always(cosineOfTurns(angle));
    const sine = inline.always(sineOfTurns(angle));
    // The level times the squared radius gives one square root for both.
    const first = f32x4.sqrt(mul(inline.always(levelAt(trueNoise, steadyLevel, t)), get(target, t)));
    const second = f32x4.sqrt(mul(inline.always(levelAt(trueNoise, steadyLevel, t + 1)), get(target, t)));
    set(target, t, mul(first, cosine));
    set(target, t + 1, mul(second, sine));
  }
}

/** A minimax series of −2·ln((1 + s) / (1 − s)) / s in s², within 5·10⁻⁷; then ½, 2³²·√½, and 2³². */
const RADIUS = memory.data<f32>([-0.825948221, -1.33304387, -4.00000048, 0.5, 3037000500, 4294967296]);
/** Minimax series in v², within 10⁻⁶ for |v| ≤ ½: of √2·sin(πv) / v, and of √2·cos(πv). */
const HALF_SINE = memory.data<f32>([-0.784373963, 3.59478805, -7.30744342, 4.4428679]);
const HALF_COSINE = memory.data<f32>([0.310698533, -1.88356318, 5.73946121, -6.97885099, 1.4142135]);
const PER_TURN = memory.data<f32>([1 / 4294967296.0]);

/** The quick transform takes this many samples at a time. */
const CHUNK: usize = 512;
const exponents = memory.data(<i32>((CHUNK / 2) * LANES), 16);

/** Writes each pair's u as 2^e·(1 + s) / (1 − s) with a small s, and leaves s in its place. */
function splitUniforms(first: usize, end: usize): void {
  const half = constant(RADIUS, 3);
  const least = constant(RADIUS, 4);
  const whole = constant(RADIUS, 5);
  for (let at = first, to = exponents; at < end; at += 2 * LANES, to += LANES) {
    const word = v128.load(at);
    // 2³²·u. The processor converts only signed integers quickly.
    const scaled = add(add(f32x4.convert_i32x4_s(word), half), v128.and(i32x4.shr_s(word, 31), whole));
    const exponent = i32x4.shr_s(i32x4.sub(scaled, least), 23);
    const mantissa = i32x4.sub(scaled, i32x4.shl(exponent, 23));
    v128.store(at, div(sub(mantissa, whole), add(mantissa, whole)));
    v128.store(to, exponent);
  }
}

/** Leaves each pair as √(−2·ln u) times `deviation`, and v. */
function toPolar(first: usize, end: usize, deviation: v128): void {
  const c2 = constant(RADIUS, 0);
  const c1 = constant(RADIUS, 1);
  const c0 = constant(RADIUS, 2);
  const perExponent = constant(RADIUS_SCALE, 0);
  const perTurn = constant(PER_TURN, 0);
  for (let at = first, from = exponents; at < end; at += 2 * LANES, from += LANES) {
    const s = v128.load(at);
    const s2 = mul(s, s);
    const linear = add(mul(f32x4.convert_i32x4_s(v128.load(from)), perExponent), mul(s, c0));
    v128.store(at, mul(f32x4.sqrt(add(linear, mul(mul(s, s2), add(mul(c2, s2), c1)))), deviation));
    v128.store(at, mul(f32x4.convert_i32x4_s(v128.load(at, LANES)), perTurn), LANES);
  }
}

/** Both samples of a pair come from the sine and cosine of half its angle. */
function toCartesian(first: usize, end: usize, levels: usize, isSteady: bool): void {
  const s3 = constant(HALF_SINE, 0);
  const s2 = constant(HALF_SINE, 1);
  const s1 = constant(HALF_SINE, 2);
  const s0 = constant(HALF_SINE, 3);
  const c4 = constant(HALF_COSINE, 0);
  const c3 = constant(HALF_COSINE, 1);
  const c2 = constant(HALF_COSINE, 2);
  const c1 = constant(HALF_COSINE, 3);
  const c0 = constant(HALF_COSINE, 4);
  for (let at = first; at < end; at += 2 * LANES, levels += 2 * LANES) {
    const v = v128.load(at, LANES);
    const v2 = mul(v, v);
    const v4 = mul(v2, v2);
    const sine = mul(v, add(mul(add(mul(s3, v2), s2), v4), add(mul(s1, v2), s0)));
    const cosine = add(mul(add(add(mul(c3, v2), c2), mul(c4, v4)), v4), add(mul(c1, v2), c0));
    const radius = v128.load(at);
    const product = mul(radius, sine);
    const x = sub(radius, mul(product, sine));
    const y = mul(product, cosine);
    v128.store(at, isSteady ? x : mul(x, f32x4.sqrt(v128.load(levels))));
    v128.store(at, isSteady ? y : mul(y, f32x4.sqrt(v128.load(levels, LANES))), LANES);
  }
}

/** The same samples as {@link toGaussians} to about 10⁻⁶, in half the time. */
function toGaussiansQuickly(target: usize, trueNoise: usize, steadyLevel: f32): void {
  for (let t: usize = 0; t < drawnLength; t += CHUNK) {
    const first = target + t * LANES;
    const end = target + min(t + CHUNK, drawnLength) * LANES;
    splitUniforms(first, end);
    toPolar(first, end, splat(trueNoise == UNUSED ? sqrt(steadyLevel) : 1));
    if (trueNoise == UNUSED) inline.always(toCartesian(first, end, 0, true));
    else inline.always(toCartesian(first, end, trueNoise + t * LANES, false));
  }
}

/** Fills a region with Gaussian noise of each symbol's level. */
export function drawGaussians(target: usize, stream: u32, trueNoise: usize, steadyLevel: f32): void {
  drawWords(target, stream);
  if (drawsFast) toGaussiansQuickly(target, trueNoise, steadyLevel);
  else toGaussians(target, trueNoise, steadyLevel);
}

/** Leaves four normal samples in `drawn`, by Box and Muller's method. */
export function drawNormals(index: usize, stream: u32): void {
  draw(index, stream);
  for (let i: usize = 0; i < 4; i += 2) {
    const radius = f32x4.sqrt(inline.always(squaredRadius(get(drawn, i))));
    const angle = turns(get(drawn, i + 1));
    set(drawn, i, mul(radius, cosineOfTurns(angle)));
    set(drawn, i + 1, mul(radius, sineOfTurns(angle)));
  }
}
