// The host's part of the window estimators. It serves frame after frame without allocating.
import { FrameView } from '../../engine/plan/frame-view.js';
import { Outcome } from '../../engine/plan/regions.js';
import { BoxMix, MAX_BOXES } from './box-mix.js';
import { boxStatistics, Problem } from './box-statistics.js';

/** A mix of boxes, in words: their number, their half widths and their weights. */
export const Mix = { COUNT: 0, BOXES: 1, WEIGHTS: 1 + MAX_BOXES, WORDS: 1 + 2 * MAX_BOXES };

const mix = new BoxMix();

/** W²SCAN-α's half window. */
export function widestBox(halfWindow: number, alpha: number, n: number): number {
  return Math.min(Math.floor(alpha * halfWindow), n - 1);
}

/** If the QP fails, box ṁ stands in, and the failure is counted. */
function solve(frame: FrameView, halfWindow: number, widest: number): void {
  if (!mix.solve(halfWindow, widest)) frame.words[frame.at('outcome', Outcome.qpFailures)]++;
}

function writeMix(frame: FrameView): void {
  const { floats, words, stride } = frame;
  const at = frame.at('mix');
  words[at + Mix.COUNT * stride] = mix.count;
  for (let i = 0; i < mix.count; i++) {
    words[at + (Mix.BOXES + i) * stride] = mix.boxes[i];
    floats[at + (Mix.WEIGHTS + i) * stride] = mix.weights[i];
  }
}

/** The CPU's estimate: from ẑ² and r(d) to noise levels, through W²SCAN's QP if it is weighted. Rounding can leave one below 0. */
export function solveWindow(frame: FrameView, { symbols, isWeighted, alpha }: Record<string, number>): void {
  const { floats, words, stride } = frame;
  const halfWindow = boxStatistics.search(floats, frame.at('zSquared'), frame.at('correlation'), stride, symbols);
  mix.setSingle(halfWindow);
  if (isWeighted) {
    const widest = widestBox(halfWindow, alpha, symbols);
    boxStatistics.tabulate(floats, frame.at('correlation'), stride, widest);
    solve(frame, halfWindow, widest);
  }
  boxStatistics.apply(mix, floats, frame.at('noise'), stride);
  words[frame.at('halfWindow')] = halfWindow;
  if (frame.has('mix')) writeMix(frame);
}

/** W²SCAN's QP alone, for a GPU that finds ṁ before it and applies the mix after. */
export function solveMix(frame: FrameView, { symbols, alpha }: Record<string, number>): void {
  const halfWindow = frame.floats[frame.at('problem', Problem.HALF_WINDOW)];
  const widest = widestBox(halfWindow, alpha, symbols);
  boxStatistics.load(frame.floats, frame.at('problem'), symbols, widest);
  solve(frame, halfWindow, widest);
  writeMix(frame);
}

/** A finished frame's ṁ, and the taps w₁…w_m of its mix. */
export function readWindow(
  frame: FrameView,
  symbols: number,
  alpha: number,
): { halfWindow: number; taps: Float32Array } {
  const halfWindow = frame.words[frame.at('halfWindow')];
  const taps = new Float32Array(widestBox(halfWindow, alpha, symbols));
  for (let i = 0; i < frame.words[frame.at('mix', Mix.COUNT)]; i++) {
    const box = frame.words[frame.at('mix', Mix.BOXES + i)];
    for (let tap = 0; tap < box; tap++) taps[tap] += frame.floats[frame.at('mix', Mix.WEIGHTS + i)] / (2 * box);
  }
  return { halfWindow, taps };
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
