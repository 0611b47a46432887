/**
 * One frame's ẑ², summarised so that any product of two box windows costs O(1).
 *
 * Box m is the paper's window of half width m, without its centre. With A(a, b) the product of two boxes' outputs
 * and b(a) that of a box's output and ẑ², a mix λ of boxes has the squared error λᵀAλ − 2bᵀλ + Σẑ⁴. Both follow from
 * running sums of r and of ẑ². Everything is relative to the mean of ẑ², which changes no answer.
 */
export class BoxStatistics {
  mean = 0;
  /** r(0). */
  energy = 0;
  /** Σ z[0…i] of the mirrored z, at index i + n, for −n ≤ i < 2n − 1. */
  private readonly prefix: Float64Array;
  /** c(d) = r(1) + … + r(d). */
  private readonly once: Float64Array;
  /** s(d) = c(0) + … + c(d − 1). */
  private readonly twice: Float64Array;

  constructor(readonly n: number) {
    this.prefix = new Float64Array(3 * n);
    this.once = new Float64Array(2 * n);
    this.twice = new Float64Array(2 * n);
  }

  /** Reads ẑ² and r(0…n−1) from `values`, `stride` apart. */
  load(values: Float32Array, zSquaredAt: number, correlationAt: number, stride: number): void {
    const { n, prefix, once, twice } = this;
    let total = 0;
    for (let i = 0; i < n; i++) total += values[zSquaredAt + i * stride];
    const mean = total / n;
    for (let i = 0, sum = 0; i < n; i++) prefix[n + i] = sum += values[zSquaredAt + i * stride] - mean;
    this.mean = mean;
    this.energy = values[correlationAt];
    for (let d = 1, c = 0, s = 0; d < 2 * n; d++) {
      twice[d] = s += c;
      once[d] = c += values[correlationAt + (d < n ? d : Math.abs(2 * n - 2 - d)) * stride];
    }
  }

  /** z[1] + … + z[m]. */
  private head(m: number): number {
    return this.prefix[this.n + m] - this.prefix[this.n];
  }

  /** z[n − 2] + … + z[n − 1 − m]. */
  private tail(m: number): number {
    const last = 2 * this.n - 2;
    return this.prefix[last] - (m < this.n - 1 ? this.prefix[last - m] : 0);
  }

  /** A(a, b). */
  product(a: number, b: number): number {
    const { once, twice } = this;
    const circular = Math.min(a, b) * this.energy + twice[a + b + 1] - twice[Math.abs(a - b)] - once[a] - once[b];
    return (circular + 2 * (this.head(a) * this.head(b) + this.tail(a) * this.tail(b))) / (4 * a * b);
  }

  /** b(m). */
  agreement(m: number): number {
    const { n, prefix } = this;
    const last = prefix[2 * n - 1] - prefix[2 * n - 2];
    return (this.once[m] + prefix[n] * this.head(m) + last * this.tail(m)) / (2 * m);
  }

  /** ṁ: the box with the least squared error, from 1 to n/2. The narrowest wins a tie. */
  bestBox(): number {
    let best = 1;
    let least = Infinity;
    for (let m = 1; m <= this.n / 2; m++) {
      const error = this.product(m, m) - 2 * this.agreement(m);
      if (error < least) {
        least = error;
        best = m;
      }
    }
    return best;
  }

  /** Adds `weight` times box m's output, less the mean, to `output`. */
  addBox(m: number, weight: number, output: Float64Array): void {
    const { n, prefix } = this;
    const around = prefix[2 * n - 1] + prefix[2 * n - 2];
    for (let i = 1; i <= m; i++) {
      prefix[n - 1 - i] = prefix[n] - prefix[n + i];
      prefix[2 * n - 1 + i] = around - (i < n - 1 ? prefix[2 * n - 2 - i] : 0);
    }
    const scale = weight / (2 * m);
    for (let i = n; i < 2 * n; i++) {
      output[i - n] += scale * (prefix[i + m] - prefix[i - m - 1] - prefix[i] + prefix[i - 1]);
    }
  }
}
