// The solver behind quadprog's solveQP, which takes its work arrays from the caller instead of allocating them. It is
// a private file, so package.json pins quadprog's version.
import qpgen2 from 'quadprog/lib/qpgen2.js';
import { boxStatistics, type Boxes } from './box-statistics.js';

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
export class BoxMix implements Boxes {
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
