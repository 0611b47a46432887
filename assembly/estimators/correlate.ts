// ẑ² and its mirrored autocorrelation r(d). src/estimate/fft-tables.ts explains the transform.
import { variableNode, toRatio } from 'arithmetic';
import { UNUSED } from 'constants';
import { clampedSample, slotBit } from '../common/beliefs';
import { isBsc, symbols, timeLength } from '../common/shape';
import { add, div, get, LANES, mul, pick, set, splat, sub, one } from '../common/simd';

/** ẑ², the paper's (10); on the BSC, the probability that the bit was flipped. */
function squaredNoise(samples: usize, beliefs: usize, extrinsic: usize, z: usize, bitOfSlot: usize): void {
  for (let t: usize = 0; t < symbols; t++) {
    const bit = slotBit(bitOfSlot, t);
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

function forward(re: usize, toIm: usize, twiddles: usize): void {
  const bytes = timeLength * LANES;
  let twiddle = twiddles;
  for (let span = bytes / 2; span >= LANES; span /= 2) {
    for (let block = re; block < re + bytes; block += 2 * span) {
      twiddle += 8;
      const wRe = v128.load32_splat(twiddle);
      const wIm = v128.load32_splat(twiddle, 4);
      for (let a = block; a < block + span; a += LANES) {
        const bRe = v128.load(a + span);
        const bIm = v128.load(a + span + toIm);
        const tRe = sub(mul(bRe, wRe), mul(bIm, wIm));
        const tIm = add(mul(bRe, wIm), mul(bIm, wRe));
        const aRe = v128.load(a);
        const aIm = v128.load(a + toIm);
        v128.store(a, add(aRe, tRe));
        v128.store(a + toIm, add(aIm, tIm));
        v128.store(a + span, sub(aRe, tRe));
        v128.store(a + span + toIm, sub(aIm, tIm));
      }
    }
  }
}

/** Undoes {@link forward}, but for a factor of the length. */
function inverse(re: usize, toIm: usize, twiddles: usize): void {
  const bytes = timeLength * LANES;
  for (let span = LANES; span < bytes; span *= 2) {
    let twiddle = twiddles + (4 * bytes) / span;
    for (let block = re; block < re + bytes; block += 2 * span, twiddle += 8) {
      const wRe = v128.load32_splat(twiddle);
      const wIm = v128.load32_splat(twiddle, 4);
      for (let a = block; a < block + span; a += LANES) {
        const aRe = v128.load(a);
        const aIm = v128.load(a + toIm);
        const bRe = v128.load(a + span);
        const bIm = v128.load(a + span + toIm);
        v128.store(a, add(aRe, bRe));
        v128.store(a + toIm, add(aIm, bIm));
        v128.store(a + span, add(mul(sub(aRe, bRe), wRe), mul(sub(aIm, bIm), wIm)));
        v128.store(a + span + toIm, sub(mul(sub(aIm, bIm), wRe), mul(sub(aRe, bRe), wIm)));
      }
    }
  }
}

/** Leaves ẑ², and r(d) of ẑ² less its mean for each d below the number of symbols. */
export function correlate(
  samples: usize,
  beliefs: usize,
  extrinsic: usize,
  zSquared: usize,
  correlation: usize,
  imaginary: usize,
  bitOfSlot: usize,
  twiddles: usize,
  shifts: usize,
): void {
  const z = zSquared;
  const re = correlation;
  const im = imaginary;
  if (beliefs != UNUSED) squaredNoise(samples, beliefs, extrinsic, z, bitOfSlot);
  // The first sum finds the mean roughly, and the second what rounding left of it.
  let mean = splat(0);
  for (let pass = 0; pass < 2; pass++) {
    let sum = splat(0);
    for (let t: usize = 0; t < symbols; t++) sum = add(sum, sub(get(z, t), mean));
    mean = add(mean, div(sum, splat(<f32>symbols)));
  }
  memory.fill(re, 0, timeLength * LANES);
  memory.fill(im, 0, timeLength * LANES);
  for (let t: usize = 0; t < symbols; t++) set(re, t, sub(get(z, t), mean));
  forward(re, im - re, twiddles);
  for (let i: usize = 0; i < timeLength; i++) {
    const re2 = mul(get(re, i), get(re, i));
    const im2 = mul(get(im, i), get(im, i));
    const squareRe = sub(re2, im2);
    const squareIm = mul(splat(2), mul(get(re, i), get(im, i)));
    const shiftRe = v128.load32_splat(shifts + 8 * i);
    const shiftIm = v128.load32_splat(shifts + 8 * i, 4);
    const mirroredRe = add(mul(shiftRe, squareRe), mul(shiftIm, squareIm));
    set(re, i, add(add(mul(splat(2), add(re2, im2)), squareRe), mirroredRe));
    set(im, i, add(squareIm, sub(mul(shiftIm, squareRe), mul(shiftRe, squareIm))));
  }
  inverse(re, im - re, twiddles);
  const first = sub(get(z, 0), mean);
  const last = sub(get(z, symbols - 1), mean);
  for (let d: usize = 0; d < symbols; d++) {
    const ends = add(mul(first, sub(get(z, d), mean)), mul(last, sub(get(z, symbols - 1 - d), mean)));
    set(re, d, sub(mul(get(re, d), splat(1 / <f32>timeLength)), add(ends, ends)));
  }
}
