import betainc from '@stdlib/math-base-special-betainc';
import erfc from '@stdlib/math-base-special-erfc';
import betaQuantile from '@stdlib/stats-base-dists-beta-quantile';
import type { Tally } from '../../engine/backend.js';

/** The exact (Clopper–Pearson) 95% interval of a rate. */
export function exactInterval(events: number, trials: number): [number, number] {
  return [
    events === 0 ? 0 : betaQuantile(0.025, events, trials - events + 1),
    events === trials ? 1 : betaQuantile(0.975, events + 1, trials - events),
  ];
}

/**
 * Bit errors come in bursts, so frames are the independent trials: a normal interval for the logarithm of their mean
 * count. The BER cannot exceed the FER, whose bound is `most`.
 */
export function bitErrorInterval(
  { frames, bitErrors, squaredBitErrors }: Tally,
  k: number,
  most: number,
): [number, number] {
  if (bitErrors === 0) return exactInterval(0, frames);
  const factor = Math.exp(1.96 * Math.sqrt(Math.max(0, squaredBitErrors / bitErrors ** 2 - 1 / frames)));
  const rate = bitErrors / (frames * k);
  return [rate / factor, Math.min(most, rate * factor)];
}

/** McNemar's exact two-sided p-value, from the frames that only the one and only the other decoder lost. */
export function pairedPValue(onlyFirst: number, onlySecond: number): number {
  const fewer = Math.min(onlyFirst, onlySecond);
  const more = Math.max(onlyFirst, onlySecond);
  return fewer === more ? 1 : Math.min(1, 2 * betainc(0.5, more, fewer + 1));
}

/** The two-sided p-value of a mean difference of zero, by the paired z-test. Frames that are not listed differ by 0. */
export function meanDifferencePValue(differences: number[], frames: number): number {
  const sum = differences.reduce((total, difference) => total + difference, 0);
  const squares = differences.reduce((total, difference) => total + difference ** 2, 0);
  return sum === 0 ? 1 : erfc(Math.abs(sum) / Math.sqrt(2 * Math.max(0, squares - sum ** 2 / frames)));
}
