/**
 * One frame's ẑ², summarised so that any product of two box windows costs O(1).
 *
 * Box m is the paper's window of half width m, without its centre. With A(a, b) the product of two boxes' outputs
 * and b(m) that of a box's output and ẑ², a mix λ of boxes has the squared error λᵀAλ − 2bᵀλ + Σẑ⁴ of (19).
 * Write z for ẑ²
 * less its mean, which changes no answer, and let
 *
 *     c(d) = r(1) + … + r(d)          head(m) = z[1] + … + z[m]
 *     s(d) = c(0) + … + c(d − 1)      tail(m) = z[n − 2] + … + z[n − 1 − m]
 *
 * Summing h(k, l) and f(k), the paper's (22) and (23), over boxes then gives
 *
 *     4ab·A(a, b) = min(a, b)·r(0) + s(a + b + 1) − s(|a − b|) − c(a) − c(b) + 2·head(a)·head(b) + 2·tail(a)·tail(b)
 *     2m·b(m)     = c(m) + z[0]·head(m) + z[n − 1]·tail(m)
 */
export class BoxStatistics {
  /** r(0). */
  energy = 0;
  /** The sum of the mirrored ẑ² up to position i, at index i + n, for −n ≤ i < 2n − 1. */
  private readonly prefix: Float64Array;
  private readonly once: Float64Array;
  private readonly twice: Float64Array;
  private readonly head: Float64Array;
  private readonly tail: Float64Array;
  private readonly agreements: Float64Array;

  /** @param widest The widest box that will be asked about; at least n/2. */
  constructor(
    private readonly n: number,
    private readonly widest: number,
  ) {
    this.prefix = new Float64Array(3 * n);
    this.once = new Float64Array(2 * n);
    this.twice = new Float64Array(2 * n);
    this.head = new Float64Array(n);
    this.tail = new Float64Array(n);
    this.agreements = new Float64Array(n);
  }

  /** Reads ẑ² and r(0…n−1) from `values`, `stride` apart. Returns the ṁ of (15), up to n/2; the narrowest wins a tie. */
  load(values: Float32Array, zSquaredAt: number, correlationAt: number, stride: number): number {
    const { n, widest, prefix, once, twice, head, tail, agreements } = this;
    let total = values[zSquaredAt];
    let c = 0;
    let s = 0;
    prefix[n] = total;
    for (let d = 1; d < n; d++) {
      prefix[n + d] = total += values[zSquaredAt + d * stride];
      twice[d] = s += c;
      once[d] = c += values[correlationAt + d * stride];
    }
    for (let d = n; d <= 2 * widest + 1; d++) {
      twice[d] = s += c;
      c += values[correlationAt + Math.abs(2 * n - 2 - d) * stride];
    }
    const energy = (this.energy = values[correlationAt]);
    const mean = total / n;
    const start = prefix[n];
    const allButLast = prefix[2 * n - 2];
    const first = start - mean;
    const last = total - allButLast - mean;
    let best = 1;
    let least = Infinity;
    for (let m = 1; m <= widest; m++) {
      const perTap = 0.5 / m;
      const h = (head[m] = prefix[n + m] - start - m * mean);
      const t = (tail[m] = allButLast - prefix[2 * n - 2 - m] - m * mean);
      const agreement = (agreements[m] = (once[m] + first * h + last * t) * perTap);
      const error = (m * energy + twice[2 * m + 1] + 2 * (h * h + t * t - once[m])) * perTap * perTap - 2 * agreement;
      if (error < least && 2 * m <= n) {
        least = error;
        best = m;
      }
    }
    return best;
  }

  /** A(a, b). */
  product(a: number, b: number): number {
    const { once, twice, head, tail } = this;
    const circular = Math.min(a, b) * this.energy + twice[a + b + 1] - twice[Math.abs(a - b)] - once[a] - once[b];
    return (circular + 2 * (head[a] * head[b] + tail[a] * tail[b])) / (4 * a * b);
  }

  /** b(m). */
  agreement(m: number): number {
    return this.agreements[m];
  }

  /** Stores Aλ − b, half the error's gradient, for boxes 1…`widest`. */
  gradient(boxes: Int32Array, weights: Float64Array, count: number, widest: number, gradient: Float64Array): void {
    const { once, twice, head, tail, agreements, energy } = this;
    let mixedOne = 0;
    let mixedOnce = 0;
    let mixedHead = 0;
    let mixedTail = 0;
    gradient.fill(0, 1, widest + 1);
    for (let i = 0; i < count; i++) {
      const box = boxes[i];
      const weight = weights[i] / box;
      mixedOne += weight;
      mixedOnce += weight * once[box];
      mixedHead += 2 * weight * head[box];
      mixedTail += 2 * weight * tail[box];
      for (let m = 1; m < box; m++) gradient[m] += weight * (m * energy + twice[m + box + 1] - twice[box - m]);
      for (let m = box; m <= widest; m++) gradient[m] += weight * (box * energy + twice[m + box + 1] - twice[m - box]);
    }
    for (let m = 1; m <= widest; m++) {
      const separable = head[m] * mixedHead + tail[m] * mixedTail - once[m] * mixedOne - mixedOnce;
      gradient[m] = (gradient[m] + separable) / (4 * m) - agreements[m];
    }
  }

  /** Stores the estimate that a mix of boxes gives of the ẑ² that was loaded: the paper's (14) and (17). */
  apply(
    boxes: Int32Array,
    weights: Float64Array,
    count: number,
    values: Float32Array,
    zSquaredAt: number,
    first: number,
    stride: number,
  ): void {
    const { n, prefix } = this;
    let reach = 0;
    let centre = 0;
    for (let i = 0; i < count; i++) {
      reach = Math.max(reach, boxes[i]);
      centre += weights[i] / (2 * boxes[i]);
    }
    const around = prefix[2 * n - 1] + prefix[2 * n - 2];
    for (let i = 1; i <= reach; i++) {
      prefix[n - 1 - i] = prefix[n] - prefix[n + i];
      prefix[2 * n - 1 + i] = around - prefix[2 * n - 2 - i];
    }
    // Boxes go four to a pass. The first pass takes out the centre, which each of their sums includes.
    for (let i = 0; i < count; i += 4) {
      const kept = i === 0 ? -centre : 1;
      const toSource = i === 0 ? zSquaredAt - first : 0;
      const a = boxes[i];
      const b = i + 1 < count ? boxes[i + 1] : a;
      const c = i + 2 < count ? boxes[i + 2] : a;
      const d = i + 3 < count ? boxes[i + 3] : a;
      const scaleA = weights[i] / (2 * a);
      const scaleB = i + 1 < count ? weights[i + 1] / (2 * b) : 0;
      const scaleC = i + 2 < count ? weights[i + 2] / (2 * c) : 0;
      const scaleD = i + 3 < count ? weights[i + 3] / (2 * d) : 0;
      for (let t = n, at = first; t < 2 * n; t++, at += stride) {
        const near = scaleA * (prefix[t + a] - prefix[t - a - 1]) + scaleB * (prefix[t + b] - prefix[t - b - 1]);
        const far =
          scaleC === 0
            ? 0
            : scaleC * (prefix[t + c] - prefix[t - c - 1]) + scaleD * (prefix[t + d] - prefix[t - d - 1]);
        values[at] = kept * values[at + toSource] + near + far;
      }
    }
  }
}
