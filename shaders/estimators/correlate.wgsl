// ẑ², and the Φ statistics in their O(N log N) form: r(d), the circular autocorrelation of the mirrored ẑ².
// src/estimate/fft-tables.ts explains the transform. A Complex holds four neighbouring positions.
// import common/beliefs

struct Complex { re: vec4f, im: vec4f }

fn plus(a: Complex, b: Complex) -> Complex { return Complex(a.re + b.re, a.im + b.im); }
fn minus(a: Complex, b: Complex) -> Complex { return Complex(a.re - b.re, a.im - b.im); }
fn times(a: Complex, b: Complex) -> Complex { return Complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re); }
fn conjugate(a: Complex) -> Complex { return Complex(a.re, -a.im); }

fn spectrum(i: u32) -> Complex { return Complex(quad((params.correlation >> 2) + i), quad((params.imaginary >> 2) + i)); }

fn setSpectrum(i: u32, x: Complex) {
  setQuad((params.correlation >> 2) + i, x.re);
  setQuad((params.imaginary >> 2) + i, x.im);
}

fn twiddle(block: u32) -> Complex {
  return Complex(vec4f(tableFloat(params.twiddles + 2 * block)), vec4f(tableFloat(params.twiddles + 2 * block + 1)));
}

// ẑ² of symbols t…t+3: the paper's (10), or on the BSC the probability of a flip. Without `beliefs` it is given.
fn squaresAt(t: u32) -> vec4f {
  if (params.beliefs == UNUSED || t >= params.symbols) { return four(params.zSquared, t); }
  let bits = bitsOfSlots(t);
  let ratio = toRatio(variableNode(gather(params.beliefs, bits), gather(params.extrinsic, bits)));
  let pOne = 1 / (1 + ratio);
  let pZero = ratio * pOne;
  let y = clampedSamples(t);
  if (IS_BSC) { return select(pOne, pZero, y < vec4f(0)); }
  return pOne * (y + 1) * (y + 1) + pZero * (y - 1) * (y - 1);
}

// Stores ẑ², and zeros after it. Returns the mean.
fn squaredNoise() -> f32 {
  var total = vec4f(0);
  for (var start = 0u; start < params.timeLength; start += 4 * TEAM) {
    let t = start + 4 * member;
    let z = select(vec4f(0), squaresAt(t), areSent(t));
    setFour(params.zSquared, t, z);
    offer(z);
    total += offerOf(0);
    if (TEAM > 1) { for (var other = 1u; other < TEAM; other++) { total += offerOf(other); } }
  }
  return sum(total) / f32(params.symbols);
}

fn centred(t: u32, mean: f32) -> vec4f { return select(vec4f(0), four(params.zSquared, t) - mean, areSent(t)); }

// The levels of the transform that pair whole quads go two to a pass over memory. If their number is odd, the
// widest goes alone. The inverse leaves a factor of 2 a level.
fn hasLoneLevel() -> bool { return (firstTrailingBit(params.timeLength) & 1) != 0; }

// Loads the mean-free ẑ², through the lone level if there is one.
fn loadSpectrum(mean: f32) {
  let half = params.timeLength >> 3;
  let w = twiddle(1);
  for (var i = member; i < half; i += TEAM) {
    var a = Complex(centred(4 * i, mean), vec4f(0));
    var b = Complex(centred(4 * (i + half), mean), vec4f(0));
    if (hasLoneLevel()) {
      let turned = times(b, w);
      b = minus(a, turned);
      a = plus(a, turned);
    }
    setSpectrum(i, a);
    setSpectrum(i + half, b);
  }
}

// A level's butterflies come in blocks of `span`. These are a member's first block and its first place in each block,
// and the step to its next block.
fn shareOfLevel(span: u32) -> vec3u {
  if (TEAM == 1) { return vec3u(0, 0, 1); }
  return vec3u(member / span, member & (span - 1), max(TEAM / span, 1));
}

fn forwardLevels() {
  let quads = params.timeLength >> 2;
  for (var span = quads >> select(2u, 3u, hasLoneLevel()); span > 0; span >>= 2) {
    let blocks = quads / (4 * span);
    let share = shareOfLevel(span);
    syncTeam();
    for (var block = blocks + share.x; block < 2 * blocks; block += share.z) {
      var i = (block - blocks) * 4 * span + share.y;
      let end = i - share.y + span;
      let outer = twiddle(block);
      let low = twiddle(2 * block);
      let high = twiddle(2 * block + 1);
      loop {
        let a = spectrum(i);
        let b = spectrum(i + span);
        let c = times(spectrum(i + 2 * span), outer);
        let d = times(spectrum(i + 3 * span), outer);
        let lowTurn = times(plus(b, d), low);
        let highTurn = times(minus(b, d), high);
        setSpectrum(i, plus(plus(a, c), lowTurn));
        setSpectrum(i + span, minus(plus(a, c), lowTurn));
        setSpectrum(i + 2 * span, plus(minus(a, c), highTurn));
        setSpectrum(i + 3 * span, minus(minus(a, c), highTurn));
        continuing { i += TEAM; break if i >= end; }
      }
    }
  }
}

// Only the real part of the result is wanted, so the lone level makes no other.
fn inverseLevels() {
  let quads = params.timeLength >> 2;
  for (var span = 1u; 4 * span <= quads; span *= 4) {
    let blocks = quads / (4 * span);
    let share = shareOfLevel(span);
    syncTeam();
    for (var block = blocks + share.x; block < 2 * blocks; block += share.z) {
      var i = (block - blocks) * 4 * span + share.y;
      let end = i - share.y + span;
      let outer = conjugate(twiddle(block));
      let low = conjugate(twiddle(2 * block));
      let high = conjugate(twiddle(2 * block + 1));
      loop {
        let first = spectrum(i);
        let second = spectrum(i + span);
        let third = spectrum(i + 2 * span);
        let fourth = spectrum(i + 3 * span);
        let a = plus(first, second);
        let b = times(minus(first, second), low);
        let c = plus(third, fourth);
        let d = times(minus(third, fourth), high);
        setSpectrum(i, plus(a, c));
        setSpectrum(i + span, plus(b, d));
        setSpectrum(i + 2 * span, times(minus(a, c), outer));
        setSpectrum(i + 3 * span, times(minus(b, d), outer));
        continuing { i += TEAM; break if i >= end; }
      }
    }
  }
  syncTeam();
  let half = select(0, quads >> 1, hasLoneLevel());
  for (var i = member; i < half; i += TEAM) {
    let a = spectrum(i);
    let b = spectrum(i + half);
    setFour(params.correlation, 4 * i, a.re + b.re);
    setFour(params.correlation, 4 * (i + half), times(minus(a, b), conjugate(twiddle(1))).re);
  }
}

// The last two levels, the product, and the first two levels back, all within quad i.
fn multiplySpectrum(i: u32) {
  const HALVES = vec4f(1, 1, -1, -1);
  const PAIRS = vec4f(1, -1, 1, -1);
  let block = (params.timeLength >> 2) + i;
  let outer = twiddle(block);
  let low = twiddle(2 * block);
  let high = twiddle(2 * block + 1);
  let inner = Complex(vec4f(low.re.xy, high.re.xy), vec4f(low.im.xy, high.im.xy));
  var z = spectrum(i);
  z = plus(Complex(z.re.xyxy, z.im.xyxy), times(Complex(z.re.zwzw * HALVES, z.im.zwzw * HALVES), outer));
  z = plus(Complex(z.re.xxzz, z.im.xxzz), times(Complex(z.re.yyww * PAIRS, z.im.yyww * PAIRS), inner));

  let at = params.shifts + 8 * i;
  let shift = Complex(
    vec4f(tableFloat(at), tableFloat(at + 2), tableFloat(at + 4), tableFloat(at + 6)),
    vec4f(tableFloat(at + 1), tableFloat(at + 3), tableFloat(at + 5), tableFloat(at + 7)),
  );
  let square = times(z, z);
  z = plus(plus(Complex(2 * (z.re * z.re + z.im * z.im), vec4f(0)), square), times(shift, conjugate(square)));

  z = Complex(z.re.xxzz + z.re.yyww * PAIRS, z.im.xxzz + z.im.yyww * PAIRS);
  z = times(z, Complex(select(inner.re, vec4f(1), PAIRS > vec4f(0)), select(-inner.im, vec4f(0), PAIRS > vec4f(0))));
  z = Complex(z.re.xyxy + z.re.zwzw * HALVES, z.im.xyxy + z.im.zwzw * HALVES);
  setSpectrum(i, times(z, Complex(vec4f(1, 1, outer.re.xy), vec4f(0, 0, -outer.im.xy))));
}

// Leaves ẑ², its mean, and r(d) for each d below the number of symbols.
@compute @workgroup_size(WORKGROUP_SIZE)
fn correlate(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let mean = squaredNoise();
  if (member == 0) { words[wordsAt(params.mean)] = bitcast<u32>(mean); }
  syncTeam();
  loadSpectrum(mean);
  forwardLevels();
  syncTeam();
  for (var i = member; i < (params.timeLength >> 2); i += TEAM) { multiplySpectrum(i); }
  inverseLevels();
  syncTeam();
  let last = params.zSquared + params.symbols - 1;
  let ends = vec2f(value(params.zSquared), value(last)) - mean;
  for (var d = member; d < params.symbols; d += TEAM) {
    let inward = vec2f(value(params.zSquared + d), value(last - d)) - mean;
    setValue(params.correlation + d, value(params.correlation + d) / f32(params.timeLength) - 2 * dot(ends, inward));
  }
}
