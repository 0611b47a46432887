// The paper's section IV, by its own sums, with quadprog on the full problem.
import quadprog from 'quadprog';

const range = (length, first = 0) => Array.from({ length }, (_, i) => first + i);
const sum = (values) => values.reduce((total, value) => total + value, 0);

export function zSquared(samples, posteriorLlrs, channel = 'awgn') {
  return samples.map((y, t) => {
    const p = 1 / (1 + Math.exp(posteriorLlrs[t]));
    return channel === 'bsc' ? (y > 0 ? p : 1 - p) : p * (y + 1) ** 2 + (1 - p) * (y - 1) ** 2;
  });
}

const mirrored = (z, i) => z[i < 0 ? -i : i >= z.length ? 2 * z.length - 2 - i : i];
const neighbours = (z, k) => z.map((_, i) => mirrored(z, i - k) + mirrored(z, i + k));

export const boxTaps = (m) => new Array(m).fill(1 / (2 * m));

export function applyTaps(z, taps) {
  return z.map((_, i) => sum(taps.map((tap, k) => tap * (mirrored(z, i - k - 1) + mirrored(z, i + k + 1)))));
}

export function squaredError(z, taps) {
  return sum(applyTaps(z, taps).map((estimate, i) => (estimate - z[i]) ** 2));
}

export function bestHalfWindow(z) {
  const errors = range(z.length / 2, 1).map((m) => squaredError(z, boxTaps(m)));
  return errors.indexOf(Math.min(...errors)) + 1;
}

export function bestTaps(z, m) {
  const columns = range(m, 1).map((k) => neighbours(z, k));
  const dot = (a, b) => sum(a.map((value, i) => value * b[i])) / sum(columns[0].map((value) => value * value));
  // quadprog counts from 1. The constraints are the sum, then each tap less the next.
  const fromOne = (values) => [undefined, ...values];
  const hessian = fromOne(columns.map((a) => fromOne(columns.map((b) => dot(a, b)))));
  const constraints = fromOne(
    range(m).map((k) => fromOne([1, ...range(m).map((j) => (j === k ? 1 : j === k - 1 ? -1 : 0))])),
  );
  const { solution, message } = quadprog.solveQP(
    hessian,
    fromOne(columns.map((a) => dot(a, z))),
    constraints,
    fromOne([0.5, ...range(m).fill(0)]),
    1,
  );
  if (message) throw new Error(message);
  return solution.slice(1);
}

/** r(0…n−1) of the mean-free z: the circular autocorrelation of its mirrored period. */
export function circularAutocorrelation(z) {
  const mean = sum(z) / z.length;
  const period = range(2 * z.length - 2).map((i) => mirrored(z, i) - mean);
  return z.map((_, d) => sum(period.map((value, i) => value * period[(i + d) % period.length])));
}
