// The host's part of the window estimators. It serves frame after frame without allocating, so it calls the solver behind
// quadprog's solveQP, which takes its work arrays from the caller. That is a private file, so package.json pins the version.
import qpgen2 from 'quadprog/lib/qpgen2.js';
import type { WindowReport } from '../../decoders/descriptors.js';
import type { FrameView } from '../../engine/plan/frame-view.js';
import { Outcome } from '../../engine/plan/regions.js';
import { type Boxes, boxStatistics, Problem } from './box-statistics.js';

/** Far above need: the optimum mixes 3 boxes on average. The GPU's solver has the same cap. */
export const MAX_BOXES = 32;
export const MAX_ROUNDS = 4 * MAX_BOXES;
/** A box joins if its reduced gradient is below this share of the problem's scale. r(d) is only f32. */
const GRADIENT_TOLERANCE = 1e-7;
const NEGLIGIBLE_WEIGHT = 1e-10;

const vector = (): Float64Array => new Float64Array(MAX_BOXES + 2);

/**
 * The paper's QP. Non-negative, non-increasing taps that sum to ½ are the convex mixes of box windows, and the best
 * mix is sparse. So start from box ṁ, add the box along which the error falls fastest, and let quadprog weigh the
 * few chosen, until the gradient proves that no other box helps.
 */
class BoxMix implements Boxes {
  count = 0;
  readonly boxes: Int32Array = new Int32Array(MAX_BOXES);
  readonly weights: Float64Array = new Float64Array(MAX_BOXES);

  private readonly hessian = Array.from({ length: MAX_BOXES + 1 }, vector);
  private readonly linear = vector();
  private readonly withFirst = vector();
  // The variables sum to at most 1, and none is negative. quadprog changes only equalities, so these stay as they are.
  private readonly constraints = Array.from({ length: MAX_BOXES + 1 }, (_, i) =>
    vector().map((_, j) => (j === 1 ? -1 : Number(j === i + 1))),
  );
  private readonly bounds = vector().fill(-1, 1, 2);
  private readonly solution = vector();
  private readonly multipliers = vector();
  private readonly value = vector();
  private readonly work = new Float64Array((MAX_BOXES + 4) ** 2);
  private readonly active = new Int32Array(MAX_BOXES + 2);
  private readonly iterations = new Int32Array(3);
  private readonly status = new Int32Array(2);

  setSingle(box: number): void {
    this.count = 1;
    this.boxes[0] = box;
    this.weights[0] = 1;
  }

  /** Finds the best mix of boxes 1…`widest`. On failure it returns false and holds box `start` alone. */
  solve(start: number, widest: number): boolean {
    this.setSingle(start);
    if (boxStatistics.energy() === 0) return true;
    const scale = Math.max(boxStatistics.product(start, start), boxStatistics.energy() / (4 * start));
    for (let round = 0; round < MAX_ROUNDS && Number.isFinite(scale) && scale > 0; round++) {
      const entering = boxStatistics.steepestBox(this, widest, GRADIENT_TOLERANCE * scale);
      if (entering === 0) return true;
      if (this.count === MAX_BOXES) break;
      this.boxes[this.count++] = entering;
      if (!this.reweigh(scale)) break;
      if (this.boxes[this.count - 1] !== entering) return true;
    }
    this.setSingle(start);
    return false;
  }

  /**
   * Solves the QP on the chosen boxes, and drops those that get no weight. Its variables are the weights of all but the
   * first, which takes the rest. With no equality to enforce, quadprog is usually done after one factorisation.
   */
  private reweigh(scale: number): boolean {
    const { boxes, weights, hessian, linear, withFirst, constraints, bounds, solution, status } = this;
    const others = this.count - 1;
    const corner = boxStatistics.product(boxes[0], boxes[0]);
    const firstSlope = boxStatistics.agreement(boxes[0]) - corner;
    for (let i = 1; i <= others; i++) {
      withFirst[i] = boxStatistics.product(boxes[i], boxes[0]);
      for (let j = 1; j <= i; j++) {
        const product = boxStatistics.product(boxes[i], boxes[j]) - withFirst[i] - withFirst[j] + corner;
        hessian[i][j] = hessian[j][i] = product / scale;
      }
      linear[i] = (boxStatistics.agreement(boxes[i]) - withFirst[i] - firstSlope) / scale;
    }
    status[1] = 0;
    // prettier-ignore
    qpgen2(hessian, linear, others, others, solution, this.multipliers, this.value, constraints, bounds, others,
      others + 1, 0, this.active, 0, this.iterations, this.work, status);
    solution[0] = 1;
    for (let i = 1; i <= others; i++) solution[0] -= solution[i];
    let total = 0;
    this.count = 0;
    for (let i = 0; i <= others; i++) {
      if (!(solution[i] > NEGLIGIBLE_WEIGHT)) continue;
      boxes[this.count] = boxes[i];
      total += weights[this.count++] = solution[i];
    }
    return status[1] === 0 && Math.abs(total - 1) < 1e-6;
  }
}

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
export function readWindow(frame: FrameView, symbols: number, alpha: number): WindowReport {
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
