// One frame's ẑ², summarised so that any product of two box windows costs O(1).
//
// Box m is the paper's window of half width m, without its centre. With A(a, b) the product of two boxes' outputs and
// b(m) that of a box's output and ẑ², a mix λ of boxes has the squared error λᵀAλ − 2bᵀλ + Σẑ⁴ of (19). Write z for ẑ²
// less its mean, which changes no answer, and let
//
//     c(d) = r(1) + … + r(d)          head(m) = z[1] + … + z[m]
//     s(d) = c(0) + … + c(d − 1)      tail(m) = z[n − 2] + … + z[n − 1 − m]
//
// Summing h(k, l) and f(k), the paper's (22) and (23), over boxes then gives
//
//     4ab·A(a, b) = min(a, b)·r(0) + s(a + b + 1) − s(|a − b|) − c(a) − c(b) + 2·head(a)·head(b) + 2·tail(a)·tail(b)
//     2m·b(m)     = c(m) + z[0]·head(m) + z[n − 1]·tail(m)
import { MAX_LENGTH } from '../../code/pattern.js';

/** Box windows with their weights. */
export interface Boxes {
  count: number;
  readonly boxes: Int32Array;
  readonly weights: Float64Array;
}

/**
 * All that the QP needs of a frame, in quads. The first has their number, and ṁ. The second has r(0), z[0] and z[n − 1].
 * Then each box m, from 1, has one: r(2m − 1), r(2m), head(m) and tail(m).
 */
export const Problem = { HALF_WINDOW: 1, ENDS: 4, BOXES: 8 };

/** Where position 0 lies in the tables that also have negative ones. */
const ORIGIN = MAX_LENGTH;

// A thread has one, which works on the frame that it last searched. Positions in `values` lie `stride` apart.
// The tables are constants of one closure, so the compiler builds their addresses into the loops, which saves a third of
// the time. Likewise `| 0` spares it a test for overflow, and `t + ~a` is t − a − 1.
export const boxStatistics = (() => {
  const table = (lengths: number): Float64Array => new Float64Array(lengths * MAX_LENGTH);
  /** The sum of the mirrored ẑ² up to each position from −n to 2n − 2. */
  const prefix = table(3);
  /** c(d). */
  const once = table(2);
  /** A's first three terms are `bySum` at a + b, less `byGap` at a − b. */
  const bySum = table(2);
  const byGap = table(2);
  const heads = table(1);
  const tails = table(1);
  const agreements = table(1);
  const gradient = table(1);
  /** r(d) of a problem. */
  const loaded = new Float32Array(2 * MAX_LENGTH);
  /** 1 / 2m. */
  const perTap = table(1);
  /** `first` and `last` are z[0] and z[n − 1]. */
  const frame = { n: 0, mean: NaN, energy: NaN, first: NaN, last: NaN };

  const head = (m: number): number => prefix[ORIGIN + m] - prefix[ORIGIN] - m * frame.mean;
  const tail = (m: number): number => prefix[ORIGIN + frame.n - 2] - prefix[ORIGIN + frame.n - 2 - m] - m * frame.mean;

  function sumPrefixes(values: Float32Array, zSquaredAt: number, stride: number, n: number): void {
    const last = ORIGIN + n - 1;
    let total = 0;
    let i = ORIGIN;
    let at = zSquaredAt | 0;
    // Pairs halve the chain of additions that wait for each other.
    for (; i < last; i = (i + 2) | 0, at = (at + stride) | 0) {
      const first = values[at];
      prefix[i] = total + first;
      prefix[(i + 1) | 0] = total += first + values[(at = (at + stride) | 0)];
    }
    if (i === last) prefix[i] = total += values[at];
    frame.mean = total / n;
    frame.first = prefix[ORIGIN] - frame.mean;
    frame.last = total - prefix[last - 1] - frame.mean;
  }

  function setLength(n: number): void {
    if (n !== frame.n) for (let m = 1; m < n; m++) perTap[m] = 0.5 / m;
    frame.n = n;
  }

  /** Reads ẑ² and r(0…n−1). Returns the ṁ of (15), up to n/2; the narrowest wins a tie. */
  function search(values: Float32Array, zSquaredAt: number, correlationAt: number, stride: number, n: number): number {
    setLength(n);
    sumPrefixes(values, zSquaredAt, stride, n);
    const energy = (frame.energy = values[correlationAt]);
    const { first, last } = frame;
    // The most that head and tail can lower a box's error by. Most boxes lose even so, and need neither.
    const slack = (first * first + last * last) / 2;
    let best = 1;
    let least = Infinity;
    let bar = Infinity;
    // c(m), c(2m), and m·r(0) + s(2m + 1).
    let c = 0;
    let cAtDouble = 0;
    let s = 0;
    for (let m = 1, near = correlationAt | 0, far = near; m <= n >> 1; m++) {
      c += values[(near = (near + stride) | 0)];
      const halfway = cAtDouble + values[(far = (far + stride) | 0)];
      // r(n) is r(n − 2).
      cAtDouble = halfway + values[(far = (m << 1 < n ? far + stride : far - stride) | 0)];
      s += energy + halfway + cAtDouble;
      const share = perTap[m];
      const inner = ((s - (c + c)) * share - (c + c)) * share;
      if (!(inner < bar)) continue;
      const h = head(m) * share;
      const t = tail(m) * share;
      const error = inner + 2 * (h * (h - first) + t * (t - last));
      if (!(error < least)) continue;
      best = m;
      least = error;
      bar = error + slack;
    }
    return best;
  }

  /** Prepares `product`, `agreement` and `steepestBox` for boxes 1…`widest`. */
  function tabulate(values: Float32Array, correlationAt: number, stride: number, widest: number): void {
    for (let m = 1; m <= widest; m++) {
      heads[m] = head(m);
      tails[m] = tail(m);
    }
    sumCorrelations(values, correlationAt, stride, widest);
  }

  /** In place of `search` and `tabulate`, from a {@link Problem} that starts at `at`. It cannot `apply` a mix. */
  function load(values: Float32Array, at: number, n: number, widest: number): void {
    setLength(n);
    frame.energy = values[at + Problem.ENDS];
    frame.first = values[at + Problem.ENDS + 1];
    frame.last = values[at + Problem.ENDS + 2];
    for (let m = 1, from = at + Problem.BOXES; m <= widest; m++) {
      loaded[2 * m - 1] = values[from++];
      loaded[2 * m] = values[from++];
      heads[m] = values[from++];
      tails[m] = values[from++];
    }
    sumCorrelations(loaded, 0, 1, widest);
  }

  function sumCorrelations(values: Float32Array, correlationAt: number, stride: number, widest: number): void {
    const { n, energy, first, last } = frame;
    // s(d) + d·r(0) / 2.
    let s = 0;
    for (let d = 1, c = 0; d <= 2 * widest; d++) {
      s += c + energy / 2;
      if (d < widest) byGap[ORIGIN - d] = byGap[ORIGIN + d] = s;
      once[d] = c += values[correlationAt + (d < n ? d : 2 * n - 2 - d) * stride];
      bySum[d] = s + c;
    }
    for (let m = 1; m <= widest; m++) agreements[m] = (once[m] + first * heads[m] + last * tails[m]) * perTap[m];
  }

  /** A(a, b). */
  function product(a: number, b: number): number {
    const edges = 2 * (heads[a] * heads[b] + tails[a] * tails[b]);
    return (bySum[a + b] - byGap[ORIGIN + a - b] - once[a] - once[b] + edges) * perTap[a] * perTap[b];
  }

  /** b(m), and r(0). */
  const agreement = (m: number): number => agreements[m];
  const energy = (): number => frame.energy;

  /** What each of a box's taps weighs. A box past the mix's end has no weight. */
  const tapOf = ({ count, boxes, weights }: Boxes, i: number): number =>
    i < count ? weights[i] * perTap[boxes[i]] : 0;
  const boxOf = ({ count, boxes }: Boxes, i: number): number => boxes[i < count ? i : 0];

  const slope = (m: number): number => gradient[m] * perTap[m] - agreements[m];

  /** The box with the least Aλ − b, half the error's gradient; or 0 unless it is `tolerance` below all of the mix's own. */
  function steepestBox(mix: Boxes, widest: number, tolerance: number): number {
    // The terms of A that depend on one box at a time are summed over the mix once.
    let taps = 0;
    let mixedOnce = 0;
    let mixedHead = 0;
    let mixedTail = 0;
    for (let i = 0; i < mix.count; i++) {
      const tap = tapOf(mix, i);
      taps += tap;
      mixedOnce += tap * once[mix.boxes[i]];
      mixedHead += 2 * tap * heads[mix.boxes[i]];
      mixedTail += 2 * tap * tails[mix.boxes[i]];
    }
    for (let m = 1; m <= widest; m++)
      gradient[m] = heads[m] * mixedHead + tails[m] * mixedTail - once[m] * taps - mixedOnce;
    for (let i = 0; i < mix.count; i += 2) {
      const a = boxOf(mix, i);
      const b = boxOf(mix, i + 1);
      const tapA = tapOf(mix, i);
      const tapB = tapOf(mix, i + 1);
      for (let m = 1, gap = ORIGIN + 1; m <= widest; m++, gap = (gap + 1) | 0)
        gradient[m] +=
          tapA * (bySum[(m + a) | 0] - byGap[(gap - a) | 0]) + tapB * (bySum[(m + b) | 0] - byGap[(gap - b) | 0]);
    }
    let least = Infinity;
    for (let i = 0; i < mix.count; i++) least = Math.min(least, slope(mix.boxes[i]) - tolerance);
    let steepest = 0;
    for (let m = 1; m <= widest; m++) {
      if (!(slope(m) < least)) continue;
      least = slope(m);
      steepest = m;
    }
    return steepest;
  }

  /** Mirrors the prefix sums as far as the mix reaches. Returns the weight that its boxes' sums give the centre. */
  function mirror(mix: Boxes): number {
    const last = ORIGIN + frame.n - 1;
    let reach = 0;
    let centre = 0;
    for (let i = 0; i < mix.count; i++) {
      reach = Math.max(reach, mix.boxes[i]);
      centre += tapOf(mix, i);
    }
    for (let i = 1, ends = prefix[last] + prefix[last - 1]; i <= reach; i++) {
      prefix[ORIGIN - 1 - i] = prefix[ORIGIN] - prefix[ORIGIN + i];
      prefix[last + i] = ends - prefix[last - 1 - i];
    }
    return centre;
  }

  /** The sum of ẑ² over t − a…t + a. */
  const around = (t: number, a: number): number => prefix[(t + a) | 0] - prefix[(t + ~a) | 0];

  // Each size of the usual mixes has a loop of its own, because every load counts. It also takes out the centre.
  function applyTwo(mix: Boxes, centre: number, values: Float32Array, first: number, stride: number): void {
    const a = boxOf(mix, 0);
    const b = boxOf(mix, 1);
    const tapA = tapOf(mix, 0);
    const tapB = tapOf(mix, 1);
    let before = 0;
    for (let t = ORIGIN, end = t + frame.n, at = first | 0; t < end; t = (t + 1) | 0, at = (at + stride) | 0)
      values[at] = centre * (before - (before = prefix[t])) + tapA * around(t, a) + tapB * around(t, b);
  }

  function applyThree(mix: Boxes, centre: number, values: Float32Array, first: number, stride: number): void {
    const a = boxOf(mix, 0);
    const b = boxOf(mix, 1);
    const c = boxOf(mix, 2);
    const tapA = tapOf(mix, 0);
    const tapB = tapOf(mix, 1);
    const tapC = tapOf(mix, 2);
    let before = 0;
    for (let t = ORIGIN, end = t + frame.n, at = first | 0; t < end; t = (t + 1) | 0, at = (at + stride) | 0) {
      const sums = tapA * around(t, a) + tapB * around(t, b) + tapC * around(t, c);
      values[at] = centre * (before - (before = prefix[t])) + sums;
    }
  }

  function applyFour(mix: Boxes, centre: number, values: Float32Array, first: number, stride: number): void {
    const a = boxOf(mix, 0);
    const b = boxOf(mix, 1);
    const c = boxOf(mix, 2);
    const d = boxOf(mix, 3);
    const tapA = tapOf(mix, 0);
    const tapB = tapOf(mix, 1);
    const tapC = tapOf(mix, 2);
    const tapD = tapOf(mix, 3);
    let before = 0;
    for (let t = ORIGIN, end = t + frame.n, at = first | 0; t < end; t = (t + 1) | 0, at = (at + stride) | 0) {
      const sums = tapA * around(t, a) + tapB * around(t, b) + (tapC * around(t, c) + tapD * around(t, d));
      values[at] = centre * (before - (before = prefix[t])) + sums;
    }
  }

  /** Stores the estimate that a mix gives: the paper's (14) and (17). */
  function apply(mix: Boxes, values: Float32Array, first: number, stride: number): void {
    (mix.count <= 2 ? applyTwo : mix.count === 3 ? applyThree : applyFour)(mix, mirror(mix), values, first, stride);
    for (let i = 4; i < mix.count; i += 2) addBoxes(mix, i, values, first, stride);
  }

  function addBoxes(mix: Boxes, i: number, values: Float32Array, first: number, stride: number): void {
    const a = boxOf(mix, i);
    const b = boxOf(mix, i + 1);
    const tapA = tapOf(mix, i);
    const tapB = tapOf(mix, i + 1);
    for (let t = ORIGIN, at = first | 0, end = ORIGIN + frame.n; t < end; t = (t + 1) | 0, at = (at + stride) | 0)
      values[at] += tapA * around(t, a) + tapB * around(t, b);
  }

  return { search, tabulate, load, product, agreement, steepestBox, apply, energy };
})();
