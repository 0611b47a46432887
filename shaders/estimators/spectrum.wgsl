// The butterflies of correlate.wgsl's fast Fourier transform, and the memory that they work in. A block of a level splits
// its halves a and b into a ± w·b, where w is its twiddle. Joining them undoes that, but for a factor of 2.

// Four neighbouring positions.
struct Complex { re: vec4f, im: vec4f }

fn plus(a: Complex, b: Complex) -> Complex { return Complex(a.re + b.re, a.im + b.im); }
fn minus(a: Complex, b: Complex) -> Complex { return Complex(a.re - b.re, a.im - b.im); }
fn times(a: Complex, b: Complex) -> Complex { return Complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re); }
fn conjugate(a: Complex) -> Complex { return Complex(a.re, -a.im); }
fn timesI(a: Complex) -> Complex { return Complex(-a.im, a.re); }

fn twiddle(block: u32) -> Complex {
  return Complex(vec4f(tableFloat(params.twiddles + 2 * block)), vec4f(tableFloat(params.twiddles + 2 * block + 1)));
}

// A team keeps a spectrum that fits in workgroup memory. Otherwise it lies in the regions `correlation` and `imaginary`.
const IS_IN_WORKGROUP = TEAM > 1 && SPECTRUM_FITS;
var<workgroup> ownSpectrum: array<Complex, select(1, MOST_WORKGROUP_SPECTRUM / 4, IS_IN_WORKGROUP)>;

fn spectrum(i: u32) -> Complex {
  if (IS_IN_WORKGROUP) { return ownSpectrum[i]; }
  return Complex(quad((params.correlation >> 2) + i), quad((params.imaginary >> 2) + i));
}

fn setSpectrum(i: u32, x: Complex) {
  if (IS_IN_WORKGROUP) {
    ownSpectrum[i] = x;
  } else {
    setQuad((params.correlation >> 2) + i, x.re);
    setQuad((params.imaginary >> 2) + i, x.im);
  }
}

// An offer has the barriers that workgroup memory needs.
fn syncSpectrum() { if (IS_IN_WORKGROUP) { offer(vec4f(0)); } else { syncTeam(); } }

// A quad from each half of a block, from each quarter, or from each eighth.
struct Two { low: Complex, high: Complex }
struct Four { low: Two, high: Two }
struct Eight { low: Four, high: Four }

fn loadTwo(i: u32, span: u32) -> Two { return Two(spectrum(i), spectrum(i + span)); }
fn loadFour(i: u32, span: u32) -> Four { return Four(loadTwo(i, span), loadTwo(i + 2 * span, span)); }
fn loadEight(i: u32, span: u32) -> Eight { return Eight(loadFour(i, span), loadFour(i + 4 * span, span)); }

fn storeTwo(i: u32, span: u32, x: Two) { setSpectrum(i, x.low); setSpectrum(i + span, x.high); }
fn storeFour(i: u32, span: u32, x: Four) { storeTwo(i, span, x.low); storeTwo(i + 2 * span, span, x.high); }
fn storeEight(i: u32, span: u32, x: Eight) { storeFour(i, span, x.low); storeFour(i + 4 * span, span, x.high); }

// One level.
fn splitTwo(x: Two, w: Complex) -> Two {
  let turned = times(x.high, w);
  return Two(plus(x.low, turned), minus(x.low, turned));
}

fn joinTwo(x: Two, w: Complex) -> Two { return Two(plus(x.low, x.high), times(minus(x.low, x.high), conjugate(w))); }

// Puts side by side the quads that a block's widest level pairs. Doing it again puts them back.
fn paired(x: Four) -> Four { return Four(Two(x.low.low, x.high.low), Two(x.low.high, x.high.high)); }

fn splitFour(x: Four, w: Complex) -> Four { return paired(Four(splitTwo(paired(x).low, w), splitTwo(paired(x).high, w))); }
fn joinFour(x: Four, w: Complex) -> Four { return paired(Four(joinTwo(paired(x).low, w), joinTwo(paired(x).high, w))); }

fn splitEight(x: Eight, w: Complex) -> Eight {
  let first = splitFour(Four(x.low.low, x.high.low), w);
  let second = splitFour(Four(x.low.high, x.high.high), w);
  return Eight(Four(first.low, second.low), Four(first.high, second.high));
}

fn joinEight(x: Eight, w: Complex) -> Eight {
  let first = joinFour(Four(x.low.low, x.high.low), w);
  let second = joinFour(Four(x.low.high, x.high.high), w);
  return Eight(Four(first.low, second.low), Four(first.high, second.high));
}

// The level of a block's two children, and that of their four.
fn splitChildrenOfFour(x: Four, block: u32) -> Four {
  let w = twiddle(2 * block);
  return Four(splitTwo(x.low, w), splitTwo(x.high, timesI(w)));
}

fn joinChildrenOfFour(x: Four, block: u32) -> Four {
  let w = twiddle(2 * block);
  return Four(joinTwo(x.low, w), joinTwo(x.high, timesI(w)));
}

fn splitChildren(x: Eight, block: u32) -> Eight {
  let w = twiddle(2 * block);
  return Eight(splitFour(x.low, w), splitFour(x.high, timesI(w)));
}

fn joinChildren(x: Eight, block: u32) -> Eight {
  let w = twiddle(2 * block);
  return Eight(joinFour(x.low, w), joinFour(x.high, timesI(w)));
}

fn splitGrandchildren(x: Eight, block: u32) -> Eight {
  return Eight(splitChildrenOfFour(x.low, 2 * block), splitChildrenOfFour(x.high, 2 * block + 1));
}

fn joinGrandchildren(x: Eight, block: u32) -> Eight {
  return Eight(joinChildrenOfFour(x.low, 2 * block), joinChildrenOfFour(x.high, 2 * block + 1));
}
