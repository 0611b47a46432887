// The solver behind quadprog's solveQP, which takes its work arrays from the caller instead of allocating them.
import qpgen2 from 'quadprog/lib/qpgen2.js';
import type { BoxStatistics } from './box-statistics.js';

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
export class BoxMix {
  count = 0;
  readonly boxes: Int32Array = new Int32Array(MAX_BOXES);
  readonly weights: Float64Array = new Float64Array(MAX_BOXES);

  private readonly hessian = Array.from({ length: MAX_BOXES + 1 }, vector);
  private readonly constraints = Array.from({ length: MAX_BOXES + 1 }, vector);
  private readonly linear = vector();
  private readonly bounds = vector();
  private readonly solution = vector();
  private readonly multipliers = vector();
  private readonly value = vector();
  private readonly work = new Float64Array((MAX_BOXES + 4) ** 2);
  private readonly active = new Int32Array(MAX_BOXES + 2);
  private readonly iterations = new Int32Array(3);
  private readonly status = new Int32Array(2);

  private readonly gradient: Float64Array;

  constructor(n: number) {
    this.gradient = new Float64Array(n);
  }

  setSingle(box: number): void {
    this.count = 1;
    this.boxes[0] = box;
    this.weights[0] = 1;
  }

  /** Finds the best mix of boxes 1…`widest`. On failure it returns false and holds box `start` alone. */
  solve(statistics: BoxStatistics, start: number, widest: number): boolean {
    this.setSingle(start);
    if (statistics.energy === 0) return true;
    const scale = Math.max(statistics.product(start, start), statistics.energy / (4 * start));
    for (let round = 0; round < MAX_ROUNDS && Number.isFinite(scale) && scale > 0; round++) {
      const entering = this.steepestBox(statistics, widest, GRADIENT_TOLERANCE * scale);
      if (entering === 0) return true;
      if (this.count === MAX_BOXES) break;
      this.boxes[this.count++] = entering;
      if (!this.reweigh(statistics, scale)) break;
      if (this.boxes[this.count - 1] !== entering) return true;
    }
    this.setSingle(start);
    return false;
  }

  /** Returns 0 at the optimum. */
  private steepestBox(statistics: BoxStatistics, widest: number, tolerance: number): number {
    const { boxes, count, gradient } = this;
    statistics.gradient(boxes, this.weights, count, widest, gradient);
    let least = Infinity;
    for (let i = 0; i < count; i++) least = Math.min(least, gradient[boxes[i]] - tolerance);
    let steepest = 0;
    for (let box = 1; box <= widest; box++) {
      if (gradient[box] < least) {
        least = gradient[box];
        steepest = box;
      }
    }
    return steepest;
  }

  /** Solves the QP on the chosen boxes, and drops those that get no weight. */
  private reweigh(statistics: BoxStatistics, scale: number): boolean {
    const { count, boxes, weights, hessian, linear, constraints, bounds, solution, status } = this;
    for (let i = 1; i <= count; i++) {
      // The weights sum to 1, so adding 1 to every entry moves no minimum, and it keeps a box of no output regular.
      for (let j = i; j <= count; j++) {
        hessian[i][j] = hessian[j][i] = statistics.product(boxes[i - 1], boxes[j - 1]) / scale + 1;
      }
      linear[i] = statistics.agreement(boxes[i - 1]) / scale + 1;
      for (let j = 1; j <= count + 1; j++) constraints[i][j] = j === 1 || j === i + 1 ? 1 : 0;
    }
    bounds[1] = 1;
    status[1] = 0;
    // prettier-ignore
    qpgen2(hessian, linear, count, count, solution, this.multipliers, this.value, constraints, bounds, count,
      count + 1, 1, this.active, 0, this.iterations, this.work, status);
    let total = 0;
    this.count = 0;
    for (let i = 1; i <= count; i++) {
      if (!(solution[i] > NEGLIGIBLE_WEIGHT)) continue;
      boxes[this.count] = boxes[i - 1];
      total += weights[this.count++] = solution[i];
    }
    return status[1] === 0 && Math.abs(total - 1) < 1e-6;
  }
}

/** The taps w₁…w_m of a mix of boxes. */
export function tapsOfMix(
  boxes: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
  m: number,
): Float32Array {
  const taps = new Float32Array(m);
  for (let i = 0; i < count; i++) {
    for (let tap = 0; tap < boxes[i]; tap++) taps[tap] += weights[i] / (2 * boxes[i]);
  }
  return taps;
}
