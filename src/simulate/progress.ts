import { stopLimits } from './results/points.js';
import type { ResultPoint, Results } from './results/results.js';

/** What `simulate` reports to `onProgress` after each batch of frames. */
export interface Progress {
  /** The results so far. They can be saved, and resumed from. */
  results: Results;
  /** The index of the point under way. */
  point: number;
  /** The finished share of a Monte Carlo construction, while one runs. */
  constructing?: number;
  /** The finished share of the run. Every point counts alike. */
  fraction: number;
  /** A guess from the speed and error rate so far; null until there is one. */
  secondsLeft: number | null;
}

/** The share of a point that is done, by whichever limit it is closest to. */
export function pointFraction(results: Results, point: ResultPoint): number {
  const limits = stopLimits(results.config);
  return point.done
    ? 1
    : Math.max(
        point.frames / limits.frames,
        (point.effectiveErrors ?? point.frameErrors) / limits.errors,
        point.seconds / limits.time,
      );
}

/** Points that have not started are assumed to take as long as the one under way. */
export function estimateProgress(results: Results, current: number): Pick<Progress, 'fraction' | 'secondsLeft'> {
  const fractions = results.points.map((point) => pointFraction(results, point));
  const left = fractions.reduce((sum, fraction) => sum + 1 - fraction, 0);
  const measured = fractions.findLastIndex((fraction, index) => index <= current && fraction > 0);
  const secondsLeft = measured < 0 ? null : (left * results.points[measured].seconds) / fractions[measured];
  return { fraction: 1 - left / fractions.length, secondsLeft };
}
