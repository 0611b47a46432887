// The squared noise ẑ², the paper's (10), and r(d), the circular autocorrelation of the mirrored ẑ². The paper's sums Φ, H
// and f all follow from r. src/estimators/windows/windows.ts gives the equation, and explains the fast Fourier transform.
//
// Memory is the cost, so each pass over it does several levels in registers. The first does FIRST_LEVELS of them, and
// later ones three. One pass then does the last four, the product, and four levels back. The rest mirror the way in.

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
    total = addInOrder(total, z);
  }
  return sum(total) / f32(params.symbols);
}

fn centred(i: u32, mean: f32) -> Complex {
  return Complex(select(vec4f(0), four(params.zSquared, 4 * i) - mean, areSent(4 * i)), vec4f(0));
}

fn centredFour(i: u32, span: u32, mean: f32) -> Four {
  return Four(Two(centred(i, mean), centred(i + span, mean)), Two(centred(i + 2 * span, mean), centred(i + 3 * span, mean)));
}

fn firstPass(mean: f32) {
  let span = params.timeLength >> 5;
  for (var i = member; i < span; i += TEAM) {
    var x = splitEight(Eight(centredFour(i, span, mean), centredFour(i + 4 * span, span, mean)), twiddle(1));
    if (FIRST_LEVELS > 1) { x = splitChildren(x, 1); }
    if (FIRST_LEVELS > 2) { x = splitGrandchildren(x, 1); }
    storeEight(i, span, x);
  }
}

fn storeRealParts(i: u32, span: u32, x: Four) {
  let at = (params.correlation >> 2) + i;
  setQuad(at, x.low.low.re);
  setQuad(at + span, x.low.high.re);
  setQuad(at + 2 * span, x.high.low.re);
  setQuad(at + 3 * span, x.high.high.re);
}

fn lastPass() {
  let span = params.timeLength >> 5;
  for (var i = member; i < span; i += TEAM) {
    var x = loadEight(i, span);
    if (FIRST_LEVELS > 2) { x = joinGrandchildren(x, 1); }
    if (FIRST_LEVELS > 1) { x = joinChildren(x, 1); }
    x = joinEight(x, twiddle(1));
    storeRealParts(i, span, x.low);
    storeRealParts(i + 4 * span, span, x.high);
  }
}

// In a pass of three levels whose eighths of a block are 2^`spanBits` quads long: a group's first quad, and its block.
fn placeOfGroup(group: u32, spanBits: u32) -> vec2u {
  return vec2u(8 * group - 7 * (group & ((1u << spanBits) - 1)), ((params.timeLength >> 5) + group) >> spanBits);
}

fn forwardPass(spanBits: u32) {
  for (var group = member; group < (params.timeLength >> 5); group += TEAM) {
    let place = placeOfGroup(group, spanBits);
    let x = splitEight(loadEight(place.x, 1u << spanBits), twiddle(place.y));
    storeEight(place.x, 1u << spanBits, splitGrandchildren(splitChildren(x, place.y), place.y));
  }
  syncSpectrum();
}

fn inversePass(spanBits: u32) {
  for (var group = member; group < (params.timeLength >> 5); group += TEAM) {
    let place = placeOfGroup(group, spanBits);
    let x = joinChildren(joinGrandchildren(loadEight(place.x, 1u << spanBits), place.y), place.y);
    storeEight(place.x, 1u << spanBits, joinEight(x, twiddle(place.y)));
  }
  syncSpectrum();
}

// One level within a quad, which pairs x with z and y with w, under the twiddles in `w`'s x and y. It interleaves its
// results, so that a second call does the next level.
fn splitQuad(a: Complex, w: Complex) -> Complex {
  let turnedRe = a.re.zw * w.re.xy - a.im.zw * w.im.xy;
  let turnedIm = a.re.zw * w.im.xy + a.im.zw * w.re.xy;
  return Complex(vec4f(a.re.xy + turnedRe, a.re.xy - turnedRe).xzyw, vec4f(a.im.xy + turnedIm, a.im.xy - turnedIm).xzyw);
}

fn joinQuad(a: Complex, w: Complex) -> Complex {
  let re = a.re.xz - a.re.yw;
  let im = a.im.xz - a.im.yw;
  return Complex(vec4f(a.re.xz + a.re.yw, re * w.re.xy + im * w.im.xy), vec4f(a.im.xz + a.im.yw, im * w.re.xy - re * w.im.xy));
}

// A quad's roots are ρ, −ρ, iρ and −iρ. These are 1, −1, i and −i to the power N − 1.
fn quarterTurns() -> Complex {
  let turns = (vec4u(0, 2, 1, 3) * (params.symbols - 1)) & vec4u(3);
  return Complex(vec4f(turns == vec4u(0)) - vec4f(turns == vec4u(2)), vec4f(turns == vec4u(1)) - vec4f(turns == vec4u(3)));
}

// Within quad i: the last two levels, the product, and two levels back. `ends` are z[0] and z[N − 1].
fn multiplied(values: Complex, i: u32, ends: vec2f, turns: Complex) -> Complex {
  let block = (params.timeLength >> 2) + i;
  let outer = twiddle(block);
  let root = twiddle(2 * block);
  let inner = Complex(vec4f(root.re.x, -root.im.xxx), vec4f(root.im.x, root.re.xxx));
  let z = splitQuad(splitQuad(values, outer), inner);
  let shift = Complex(vec4f(tableFloat(params.shifts + 8 * i)), vec4f(tableFloat(params.shifts + 8 * i + 1)));
  let w = times(times(shift, turns), conjugate(z));
  let ofZ = (z.re - ends.x) * params.scale;
  let ofW = (w.re - ends.y) * params.scale;
  return joinQuad(joinQuad(Complex(z.re * ofZ + w.re * ofW, z.im * ofZ + w.im * ofW), inner), outer);
}

fn productPass(ends: vec2f) {
  let groups = params.timeLength >> 4;
  let turns = quarterTurns();
  for (var group = member; group < groups; group += TEAM) {
    let i = 4 * group;
    let block = groups + group;
    let w = twiddle(block);
    let z = splitChildrenOfFour(splitFour(loadFour(i, 1), w), block);
    let low = Two(multiplied(z.low.low, i, ends, turns), multiplied(z.low.high, i + 1, ends, turns));
    let high = Two(multiplied(z.high.low, i + 2, ends, turns), multiplied(z.high.high, i + 3, ends, turns));
    storeFour(i, 1, joinFour(joinChildrenOfFour(Four(low, high), block), w));
  }
  syncSpectrum();
}

// Leaves ẑ², its mean, and r(d) of ẑ² less that mean for each d below the number of symbols.
@compute @team fn correlate() {
  let mean = squaredNoise();
  if (member == 0) { words[wordsAt(params.mean)] = bitcast<u32>(mean); }
  syncTeam();
  let ends = vec2f(value(params.zSquared), value(params.zSquared + params.symbols - 1)) - mean;
  firstPass(mean);
  syncSpectrum();
  let middleLevels = firstTrailingBit(params.timeLength) - 4 - FIRST_LEVELS;
  for (var levels = middleLevels; levels > 0; levels -= 3) { forwardPass(levels - 1); }
  productPass(ends);
  for (var levels = 3u; levels <= middleLevels; levels += 3) { inversePass(levels - 1); }
  lastPass();
}

// The butterflies of the fast Fourier transform, and the memory that they work in. A block of a level splits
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
