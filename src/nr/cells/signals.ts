import FFT from 'fft.js';
import { clamp } from '../../link/tools.js';

// Complex signals, as arrays of re, im, re, im.

const plans: Record<number, FFT> = {};
const planFor = ({ length }: Float64Array): FFT => (plans[length] ??= new FFT(length / 2));

export function fft(signal: Float64Array, out: Float64Array = signal.slice()): Float64Array {
  planFor(signal).transform(out, signal);
  return out;
}

/** Divides by the length, so that it undoes `fft`. */
export function inverseFft(spectrum: Float64Array, out: Float64Array = spectrum.slice()): Float64Array {
  planFor(spectrum).inverseTransform(out, spectrum);
  return out;
}

export const powerOfTwoFrom = (least: number): number => 1 << Math.ceil(Math.log2(least));
export const powerAt = (signal: Float64Array, i: number): number =>
  signal[2 * i] * signal[2 * i] + signal[2 * i + 1] * signal[2 * i + 1];

export function energy(signal: Float64Array, first = 0, end = signal.length / 2): number {
  let sum = 0;
  for (let i = first; i < end; i++) sum += powerAt(signal, i);
  return sum;
}

/** Copies the bins within `reach` of `centre` to those about 0 of another spectrum. */
export function copyBins(from: Float64Array, centre: number, reach: number, to: Float64Array): void {
  const shift = (2 * centre) | 0;
  const end = (2 * reach) | 0;
  for (let i = -end; i < end; i++) to[i & (to.length - 1)] = from[(shift + i) & (from.length - 1)];
}

/** Where the parabola through three values, at −1, 0 and 1, is highest in that range. */
export function vertex(before: number, at: number, after: number): number {
  const bend = 2 * at - before - after;
  return bend > 0 ? clamp((after - before) / (2 * bend), -1, 1) : Math.sign(after - before);
}

const TAPS = 12;
const PHASES = 512;
/** A windowed sinc for each fraction of a sample. */
const KERNELS = Float64Array.from({ length: (PHASES + 1) * TAPS }, (_, i) => {
  const x = (i % TAPS) - (TAPS / 2 - 1) - Math.floor(i / TAPS) / PHASES;
  const window = Math.exp(5.8 * (Math.sqrt(1 - ((2 * x) / TAPS) ** 2) - 1));
  return x === 0 ? 1 : (window * Math.sin(Math.PI * x)) / (Math.PI * x);
});

/**
 * Fills `out` with a signal's values at `first`, `first + step` and so on, turned by `phase`, `phase + spin` and so on.
 * The signal is periodic, with a power of two as its length, and only the middle two thirds of its band pass unharmed.
 */
export function resample(
  signal: Float64Array,
  first: number,
  step: number,
  phase: number,
  spin: number,
  out: Float64Array,
): Float64Array {
  const mask = signal.length - 1;
  const kernels = KERNELS;
  const spinRe = Math.cos(spin);
  const spinIm = Math.sin(spin);
  let turnRe = Math.cos(phase);
  let turnIm = Math.sin(phase);
  for (let i = 0; 2 * i < out.length; i++) {
    const position = first + i * step;
    const whole = Math.floor(position) | 0;
    const kernel = TAPS * (((position - whole) * PHASES + 0.5) | 0);
    let re = 0;
    let im = 0;
    for (let tap = 0, at = 2 * (whole - (TAPS / 2 - 1)); tap < TAPS; tap++, at += 2) {
      const weight = kernels[kernel + tap];
      re += weight * signal[at & mask];
      im += weight * signal[(at & mask) + 1];
    }
    out[2 * i] = re * turnRe - im * turnIm;
    out[2 * i + 1] = re * turnIm + im * turnRe;
    const nextRe = turnRe * spinRe - turnIm * spinIm;
    turnIm = turnRe * spinIm + turnIm * spinRe;
    turnRe = nextRe;
  }
  return out;
}

/** Multiplies by a complex number, in place. */
export function scale(signal: Float64Array, re: number, im: number): void {
  for (let i = 0; i < signal.length; i += 2) {
    const real = signal[i];
    signal[i] = real * re - signal[i + 1] * im;
    signal[i + 1] = real * im + signal[i + 1] * re;
  }
}

/** a · b, or with `sign` −1, a · conj(b). `b` repeats if it is shorter. */
export function product(a: Float64Array, b: Float64Array, sign: 1 | -1 = 1): Float64Array {
  const out = new Float64Array(a.length);
  for (let i = 0, j = 0; i < a.length; i += 2, j = j + 2 === b.length ? 0 : j + 2) {
    out[i] = a[i] * b[j] - sign * a[i + 1] * b[j + 1];
    out[i + 1] = a[i + 1] * b[j] + sign * a[i] * b[j + 1];
  }
  return out;
}

export function sum(signal: Float64Array): [re: number, im: number] {
  let re = 0;
  let im = 0;
  for (let i = 0; 2 * i < signal.length; i++) {
    re += signal[2 * i];
    im += signal[2 * i + 1];
  }
  return [re, im];
}
