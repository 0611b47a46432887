// The squared noise ẑ², the paper's (10), and r(d), the circular autocorrelation of the mirrored ẑ². The paper's sums Φ, H
// and f all follow from r. src/estimators/windows/windows.ts gives the equation, and explains the fast Fourier transform.

/** ẑ², the paper's (10); on the BSC, the probability that the bit was flipped. */
function squaredNoise(samples: usize, beliefs: usize, extrinsic: usize, z: usize, bitOfSlot: usize): void {
  for (let t: usize = 0; t < symbols; t++) {
    const bit = entry(bitOfSlot, t);
    const ratio = toRatio(variableNode(get(beliefs, bit), get(extrinsic, bit)));
    const pOne = div(one(), add(one(), ratio));
    const pZero = mul(ratio, pOne);
    const y = clampedSample(samples, t);
    const ifOne = add(y, one());
    const ifZero = sub(y, one());
    const expected = add(mul(pOne, mul(ifOne, ifOne)), mul(pZero, mul(ifZero, ifZero)));
    set(z, t, isBsc ? pick(f32x4.lt(y, splat(0)), pZero, pOne) : expected);
  }
}

/** The mean, as a correction to a `guess`. Two sums side by side halve the chain of additions. */
function meanOf(z: usize, guess: v128): v128 {
  let even = symbols % 2 ? sub(get(z, symbols - 1), guess) : splat(0);
  let odd = splat(0);
  for (let at = z, end = z + (symbols - 1) * LANES; at < end; at += 2 * LANES) {
    even = add(even, sub(v128.load(at), guess));
    odd = add(odd, sub(v128.load(at, LANES), guess));
  }
  return add(guess, div(add(even, odd), splat(<f32>symbols)));
}

// Levels go two to a pass over memory. If their number is odd, the widest goes alone.
function hasLoneLevel(): bool {
  return (ctz(timeLength) & 1) == 1;
}

/** Fills the transform's input with ẑ² less its mean, through the lone level if there is one. */
function loadSpectrum(z: usize, mean: v128, re: usize, im: usize, twiddles: usize): void {
  for (let t: usize = 0; t < symbols; t++) set(re, t, sub(get(z, t), mean));
  memory.fill(re + symbols * LANES, 0, (timeLength - symbols) * LANES);
  memory.fill(im, 0, timeLength * LANES);
  for (let t: usize = 0, half = hasLoneLevel() ? timeLength / 2 : 0; t < half; t++) {
    const turnedRe = mul(get(re, t + half), constant(twiddles, 2));
    const turnedIm = mul(get(re, t + half), constant(twiddles, 3));
    set(re, t + half, sub(get(re, t), turnedRe));
    set(re, t, add(get(re, t), turnedRe));
    set(im, t + half, f32x4.neg(turnedIm));
    set(im, t, turnedIm);
  }
}

// The parts of a times w's conjugate.
function overRe(aRe: v128, aIm: v128, wRe: v128, wIm: v128): v128 {
  return add(mul(aRe, wRe), mul(aIm, wIm));
}
function overIm(aRe: v128, aIm: v128, wRe: v128, wIm: v128): v128 {
  return sub(mul(aIm, wRe), mul(aRe, wIm));
}

/** Two levels of one block, whose quarters are `span` bytes long. */
function forwardBlock(re: usize, im: usize, span: usize, twiddles: usize, block: usize): void {
  const outerRe = constant(twiddles, 2 * block);
  const outerIm = constant(twiddles, 2 * block + 1);
  const innerRe = constant(twiddles, 4 * block);
  const innerIm = constant(twiddles, 4 * block + 1);
  for (const end = re + span; re < end; re += LANES, im += LANES) {
    const dRe = v128.load(re + 3 * span);
    const dIm = v128.load(im + 3 * span);
    const turnedDRe = inline.always(realOf(dRe, dIm, outerRe, outerIm));
    const turnedDIm = inline.always(imaginaryOf(dRe, dIm, outerRe, outerIm));
    const bRe = v128.load(re + span);
    const bIm = v128.load(im + span);
    const lowRe = inline.always(realOf(add(bRe, turnedDRe), add(bIm, turnedDIm), innerRe, innerIm));
    const lowIm = inline.always(imaginaryOf(add(bRe, turnedDRe), add(bIm, turnedDIm), innerRe, innerIm));
    const highRe = inline.always(realOf(sub(bRe, turnedDRe), sub(bIm, turnedDIm), innerRe, innerIm));
    const highIm = inline.always(imaginaryOf(sub(bRe, turnedDRe), sub(bIm, turnedDIm), innerRe, innerIm));
    const cRe = v128.load(re + 2 * span);
    const cIm = v128.load(im + 2 * span);
    const turnedCRe = inline.always(realOf(cRe, cIm, outerRe, outerIm));
    const turnedCIm = inline.always(imaginaryOf(cRe, cIm, outerRe, outerIm));
    const aRe = v128.load(re);
    v128.store(re, add(add(aRe, turnedCRe), lowRe));
    v128.store(re + span, sub(add(aRe, turnedCRe), lowRe));
    v128.store(re + 2 * span, sub(sub(aRe, turnedCRe), highIm));
    v128.store(re + 3 * span, add(sub(aRe, turnedCRe), highIm));
    const aIm = v128.load(im);
    v128.store(im, add(add(aIm, turnedCIm), lowIm));
    v128.store(im + span, sub(add(aIm, turnedCIm), lowIm));
    v128.store(im + 2 * span, add(sub(aIm, turnedCIm), highRe));
    v128.store(im + 3 * span, sub(sub(aIm, turnedCIm), highRe));
  }
}

/** Undoes {@link forwardBlock}, but for a factor of 4. */
function inverseBlock(re: usize, im: usize, span: usize, twiddles: usize, block: usize): void {
  const outerRe = constant(twiddles, 2 * block);
  const outerIm = constant(twiddles, 2 * block + 1);
  const innerRe = constant(twiddles, 4 * block);
  const innerIm = constant(twiddles, 4 * block + 1);
  for (const end = re + span; re < end; re += LANES, im += LANES) {
    const aRe = v128.load(re);
    const bRe = v128.load(re + span);
    const cRe = v128.load(re + 2 * span);
    const dRe = v128.load(re + 3 * span);
    v128.store(re, add(add(aRe, bRe), add(cRe, dRe)));
    const aIm = v128.load(im);
    const bIm = v128.load(im + span);
    const cIm = v128.load(im + 2 * span);
    const dIm = v128.load(im + 3 * span);
    v128.store(im, add(add(aIm, bIm), add(cIm, dIm)));
    const halvesRe = sub(add(aRe, bRe), add(cRe, dRe));
    const halvesIm = sub(add(aIm, bIm), add(cIm, dIm));
    v128.store(re + 2 * span, inline.always(overRe(halvesRe, halvesIm, outerRe, outerIm)));
    v128.store(im + 2 * span, inline.always(overIm(halvesRe, halvesIm, outerRe, outerIm)));
    const sumRe = add(sub(aRe, bRe), sub(cIm, dIm));
    const sumIm = sub(sub(aIm, bIm), sub(cRe, dRe));
    v128.store(re + span, inline.always(overRe(sumRe, sumIm, innerRe, innerIm)));
    v128.store(im + span, inline.always(overIm(sumRe, sumIm, innerRe, innerIm)));
    const restRe = sub(sub(aRe, bRe), sub(cIm, dIm));
    const restIm = add(sub(aIm, bIm), sub(cRe, dRe));
    const turnedRe = inline.always(overRe(restRe, restIm, innerRe, innerIm));
    const turnedIm = inline.always(overIm(restRe, restIm, innerRe, innerIm));
    v128.store(re + 3 * span, inline.always(overRe(turnedRe, turnedIm, outerRe, outerIm)));
    v128.store(im + 3 * span, inline.always(overIm(turnedRe, turnedIm, outerRe, outerIm)));
  }
}

function forward(re: usize, im: usize, twiddles: usize): void {
  const bytes = timeLength * LANES;
  for (let blocks: usize = hasLoneLevel() ? 2 : 1; blocks < timeLength; blocks *= 4) {
    const span = bytes / (4 * blocks);
    for (let at: usize = 0, block = blocks; at < bytes; at += 4 * span)
      inline.always(forwardBlock(re + at, im + at, span, twiddles, block++));
  }
}

/** Undoes the transform, but for a factor of the length. Only the real part is wanted, so the lone level makes no other. */
function inverse(re: usize, im: usize, twiddles: usize): void {
  const bytes = timeLength * LANES;
  for (let blocks = timeLength / 4; blocks > 0; blocks /= 4) {
    const span = bytes / (4 * blocks);
    for (let at: usize = 0, block = blocks; at < bytes; at += 4 * span)
      inline.always(inverseBlock(re + at, im + at, span, twiddles, block++));
  }
  for (let t: usize = 0, half = hasLoneLevel() ? timeLength / 2 : 0; t < half; t++) {
    const differenceRe = sub(get(re, t), get(re, t + half));
    const differenceIm = sub(get(im, t), get(im, t + half));
    set(re, t, add(get(re, t), get(re, t + half)));
    set(re, t + half, overRe(differenceRe, differenceIm, constant(twiddles, 2), constant(twiddles, 3)));
  }
}

/** From the transform of z to that of r, over the length. `first` and `last` are 2·z[0] and 2·z[N − 1]. */
function multiplySpectrum(re: usize, im: usize, shifts: usize, first: v128, last: v128): void {
  const scale = splat(1 / <f32>timeLength);
  for (const end = re + timeLength * LANES; re < end; re += LANES, im += LANES, shifts += 8) {
    const zRe = v128.load(re);
    const zIm = v128.load(im);
    const wRe = inline.always(overRe(constant(shifts, 0), constant(shifts, 1), zRe, zIm));
    const wIm = inline.always(overIm(constant(shifts, 0), constant(shifts, 1), zRe, zIm));
    const zLess = sub(add(zRe, zRe), first);
    const wLess = sub(add(wRe, wRe), last);
    v128.store(re, mul(add(mul(zRe, zLess), mul(wRe, wLess)), scale));
    v128.store(im, mul(add(mul(zIm, zLess), mul(wIm, wLess)), scale));
  }
}

/** Leaves ẑ², and r(d) of ẑ² less its mean for each d below the number of symbols. */
export function correlate(): void {
  const z = params.zSquared;
  const re = params.correlation;
  const im = params.imaginary;
  if (params.beliefs != UNUSED) squaredNoise(params.samples, params.beliefs, params.extrinsic, z, params.bitOfSlot);
  // The first sum finds the mean roughly, and the second what rounding left of it.
  const mean = meanOf(z, meanOf(z, splat(0)));
  loadSpectrum(z, mean, re, im, params.twiddles);
  forward(re, im, params.twiddles);
  const first = sub(get(z, 0), mean);
  const last = sub(get(z, symbols - 1), mean);
  multiplySpectrum(re, im, params.shifts, add(first, first), add(last, last));
  inverse(re, im, params.twiddles);
}
