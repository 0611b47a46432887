import { BoxMix, tapsOfMix } from './box-mix.js';
import { boxStatistics as statistics } from './box-statistics.js';

/** W²SCAN-α's half window. */
export function widestBox(halfWindow: number, alpha: number, n: number): number {
  return Math.min(Math.floor(alpha * halfWindow), n - 1);
}

/** The CPU's part of SWSCAN's and W²SCAN's estimate. One instance serves frame after frame without allocating. */
export class WindowEstimator {
  halfWindow = 0;
  private widest = 0;
  readonly mix = new BoxMix();

  /** @param alpha W²SCAN's α, or null for SWSCAN's plain box. */
  constructor(
    readonly n: number,
    readonly alpha: number | null,
  ) {}

  /**
   * Estimates from the ẑ² and r(d) that lie `stride` apart in `values`, and writes the estimate at `targetAt`; rounding
   * can leave it just below zero. Returns false if the QP failed and box ṁ stands in.
   */
  estimate(
    values: Float32Array,
    zSquaredAt: number,
    correlationAt: number,
    stride: number,
    targetAt = zSquaredAt,
  ): boolean {
    const { mix } = this;
    this.halfWindow = statistics.search(values, zSquaredAt, correlationAt, stride, this.n);
    this.widest = widestBox(this.halfWindow, this.alpha ?? 1, this.n);
    if (this.alpha !== null) statistics.tabulate(values, correlationAt, stride, this.widest);
    mix.setSingle(this.halfWindow);
    const solved = this.alpha === null || mix.solve(statistics, this.halfWindow, this.widest);
    statistics.apply(mix, values, targetAt, stride);
    return solved;
  }

  taps(): Float32Array {
    return tapsOfMix(this.mix.boxes, this.mix.weights, this.mix.count, this.widest);
  }
}

/** E(1)…E(N/2) of one frame, for display: the mean squared error of each box window. Takes O(N²). */
export function windowErrors(zSquared: Float32Array): Float64Array {
  const n = zSquared.length;
  const sums = new Float64Array(n);
  return Float64Array.from({ length: Math.floor(n / 2) }, (_, index) => {
    const m = index + 1;
    let total = 0;
    for (let i = 0; i < n; i++) {
      sums[i] += zSquared[Math.abs(i - m)] + zSquared[n - 1 - Math.abs(n - 1 - i - m)];
      total += (sums[i] / (2 * m) - zSquared[i]) ** 2;
    }
    return total / n;
  });
}
