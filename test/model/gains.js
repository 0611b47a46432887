// The gain tracker, literally and in f64: dense Gaussian conditioning in place of Kalman filters, and moments in place of
// the closed forms of expectation propagation. A complex number is [re, im].
import { GAIN_TRACKER, NOISE_SHARES } from '../../src/estimators/gains.js';
import { range, sum } from '../support/numbers.js';

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const scaled = ([a, b], x) => [a * x, b * x];
const plus = ([a, b], [c, d]) => [a + c, b + d];
const conjugate = ([a, b]) => [a, -b];
const power = ([a, b]) => a * a + b * b;
const phasor = (cycles) => [Math.cos(2 * Math.PI * cycles), Math.sin(2 * Math.PI * cycles)];
const mean = (values) => sum(values) / values.length;
const least = (options) => options.reduce((a, b) => (b.cost < a.cost ? b : a));

/** Each process by its autocorrelation. */
const PROCESSES = [
  ...range(12).map((k) => (lag) => Math.exp(-lag * 1e-5 * 2.3 ** k)),
  ...range(12).map((k) => (lag) => {
    const [angle, slowing] = [2 * Math.PI * 4e-4 * 1.55 ** k * lag, Math.sqrt(1 - 0.2 ** 2)];
    return Math.exp(-0.2 * angle) * (Math.cos(slowing * angle) + (0.2 / slowing) * Math.sin(slowing * angle));
  }),
];

/** The Cholesky factor of the observations' covariance, and a function that solves with it. */
function whitening(seen, covariance) {
  const factor = seen.map(() => []);
  const solve = (column) =>
    column.reduce((x, entry, i) => [...x, (entry - sum(x.map((xj, j) => xj * factor[i][j]))) / factor[i][i]], []);
  seen.forEach(({ place, doubt }, i) => {
    factor[i] = solve(seen.slice(0, i).map((other) => covariance(Math.abs(place - other.place))));
    factor[i].push(Math.sqrt(covariance(0) + doubt - sum(factor[i].map((x) => x * x))));
  });
  const parts = [0, 1].map((part) => solve(seen.map(({ value }) => value[part])));
  return { solve, parts, logDeterminant: sum(factor.map((row, i) => 2 * Math.log(row[i]))) };
}

function bitsOf(seen, covariance) {
  const { parts, logDeterminant } = whitening(seen, covariance);
  return (logDeterminant + sum(parts.flat().map((x) => x * x))) / Math.LN2;
}

/** The gain at each place, given the observations at all the others. */
function conditioned(length, seen, covariance) {
  return range(length).map((place) => {
    const others = seen.filter((one) => one.place !== place);
    const { solve, parts } = whitening(others, covariance);
    const weights = solve(others.map((one) => covariance(Math.abs(place - one.place))));
    const mean = parts.map((part) => sum(part.map((x, i) => x * weights[i])));
    return { mean, spread: covariance(0) - sum(weights.map((x) => x * x)) };
  });
}

export class GainTracker {
  /** `pattern` has each pilot, and null for data. `points` is the constellation, by the bits of a symbol, lowest first. */
  constructor(samples, pattern, points, spacing) {
    this.points = points;
    this.scale = Math.sqrt(mean(samples.map(power)));
    [this.pilots, this.data] = [true, false].map((is) =>
      range(samples.length).filter((t) => Boolean(pattern[t]) === is),
    );
    const turned = (turn) => samples.map((y, t) => scaled(times(y, phasor(-turn * t)), 1 / this.scale));
    this.seenPilots = (y, noise) =>
      this.pilots.map((place) => ({
        place,
        value: scaled(times(y[place], conjugate(pattern[place])), 1 / power(pattern[place])),
        doubt: noise / power(pattern[place]),
      }));

    const values = this.seenPilots(turned(0), 1).map(({ value }) => value);
    const change = values.slice(1).reduce((total, z, i) => plus(total, times(z, conjugate(values[i]))), [0, 0]);
    const found = Math.round((128 * Math.atan2(change[1], change[0])) / (2 * Math.PI)) / 128 / (spacing + 1);

    const p = this.data.map((t) => power(turned(0)[t]));
    const kurtosis = mean(points.map((s) => power(s) ** 2));
    const jump = mean(p.slice(1).map((x, i) => (x - p[i]) ** 2)) / 2;
    const measured = (jump - (kurtosis - 1) * mean(p.slice(1).map((x, i) => x * p[i]))) / (2 - kurtosis);
    const deviation = (GAIN_TRACKER.MOMENT_DEVIATION * jump) / (2 - kurtosis) / Math.sqrt(p.length);
    const own = this.heldNoise(1 - Math.sqrt(Math.max(0, 1 - measured)));
    const against = (noise) => ((1 - (1 - noise) ** 2 - measured) / deviation) ** 2 / 2 / Math.LN2;
    const options = [...NOISE_SHARES, own]
      .filter((noise) => against(noise) - against(own) <= GAIN_TRACKER.MOST_MOMENT_BITS)
      .flatMap((noise) =>
        [0, found].flatMap((turn, isTurned) =>
          PROCESSES.map((process) => {
            const bits = bitsOf(this.seenPilots(turned(turn), noise), (lag) => (1 - noise) * process(lag));
            return { noise, turn, process, cost: bits + against(noise) + isTurned * GAIN_TRACKER.TURN_BITS };
          }),
        ),
      );
    const { noise, turn, process } = least(options);
    Object.assign(this, { noise, turn, y: turned(turn) });
    this.estimate = conditioned(samples.length, this.seenPilots(this.y, noise), (lag) => (1 - noise) * process(lag));
  }

  heldNoise(noise) {
    return Math.max(GAIN_TRACKER.LEAST_NOISE, Math.min(1 - GAIN_TRACKER.LEAST_POWER, noise));
  }

  /** The Gaussian observation that has the effect of a data symbol's sample, and that symbol's E|y − h·s|². */
  observe(place, priorOf) {
    const { noise } = this;
    const [y, { mean: m, spread: v }] = [this.y[place], this.estimate[place]];
    const parts = this.points.map((s, point) => {
      const total = noise + v * power(s);
      const weight = (priorOf(point) * Math.exp(-power(plus(y, scaled(times(m, s), -1))) / total)) / total;
      const spread = 1 / (1 / v + power(s) / noise);
      const h = scaled(plus(scaled(m, 1 / v), scaled(times(y, conjugate(s)), 1 / noise)), spread);
      return { weight, h, spread, left: power(plus(y, scaled(times(h, s), -1))) + spread * power(s) };
    });
    const expected = (of) => sum(parts.map((part) => part.weight * of(part))) / sum(parts.map(({ weight }) => weight));
    const h = [0, 1].map((i) => expected((part) => part.h[i]));
    // The variance must fall by a share of what a known symbol would take off.
    const most = v - GAIN_TRACKER.LEAST_WEIGHT * (v - expected(({ spread }) => spread));
    const spread = Math.min(most, expected((part) => part.spread + power(part.h)) - power(h));
    const doubt = 1 / (1 / spread - 1 / v);
    const value = scaled(plus(scaled(h, 1 / spread), scaled(m, -1 / v)), doubt);
    return { place, value, doubt: Math.max(doubt, noise / 4), left: expected(({ left }) => left) };
  }

  /** One round, from the probability that each bit sent is 0. */
  refine(zeros) {
    const bits = Math.log2(this.points.length);
    const seen = this.data.map((place, i) =>
      this.observe(place, (point) =>
        range(bits).reduce((prior, j) => prior * Math.abs(((point >> j) & 1) - zeros[i * bits + j]), 1),
      ),
    );
    const noise = (this.noise = this.heldNoise(mean(seen.map(({ left }) => left))));
    seen.push(...this.seenPilots(this.y, noise));
    const options = PROCESSES.map((process) => (lag) => (1 - noise) * process(lag));
    const { covariance } = least(options.map((covariance) => ({ covariance, cost: bitsOf(seen, covariance) })));
    this.estimate = conditioned(this.y.length, seen, covariance);
  }

  /** As re, im, in the units of the samples. */
  get gains() {
    return this.estimate.flatMap(({ mean }, t) => scaled(times(mean, phasor(this.turn * t)), this.scale));
  }
}
