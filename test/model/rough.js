// The rough estimate and the test of fit of docs/tracking.md, in f64.
import { FIT, ROUGH, ROUGH_BLOCK } from '../../src/estimators/hmm/hmm.js';
import { range, sum } from '../support/numbers.js';

const mean = (values) => sum(values) / values.length;

/** `limit` is the noise level at which the code's rate is the channel's capacity. */
export function roughLlrs(samples, limit) {
  const squares = samples.map(
    (y) => (Math.abs(y) > 1 ? ROUGH.OUTER_WEIGHT : ROUGH.INNER_WEIGHT) * (Math.abs(y) - 1) ** 2,
  );
  const blocks = range(Math.ceil(samples.length / ROUGH_BLOCK)).map((b) =>
    mean(squares.slice(ROUGH_BLOCK * b, ROUGH_BLOCK * (b + 1))),
  );
  if (Math.max(...blocks) > ROUGH.LOUDEST_BLOCK * limit) return samples.map(() => 0);
  const smoothed = [...blocks];
  for (let b = 1; b < blocks.length; b++)
    smoothed[b] = smoothed[b - 1] + (blocks[b] - smoothed[b - 1]) * Math.max(ROUGH.SMOOTHING, 1 / (b + 1));
  for (let b = blocks.length - 2; b >= 0; b--)
    smoothed[b] = smoothed[b + 1] + (smoothed[b] - smoothed[b + 1]) * ROUGH.SMOOTHING;
  const level = mean(blocks);
  const covariance = mean(blocks.slice(1).map((e, b) => e * blocks[b])) / level ** 2 - 1;
  const drift = Math.max(0, covariance - ROUGH.CHANCE_COVARIANCE / Math.sqrt(blocks.length));
  const gain = drift / (drift + ROUGH.SMOOTHED_VARIANCE);
  return samples.map(
    (y, t) => (2 * y) / (level + gain * (smoothed[Math.floor(t / ROUGH_BLOCK)] - level) + ROUGH.LEAST_LEVEL * limit),
  );
}

/** By how many bits a codeword passes each half of the test. Near 0 the kernels' approximations decide. */
export function fitMargins(llrs, codeword, redundancy) {
  const sizes = llrs.map((llr) => Math.abs(llr) / Math.LN2);
  const chances = sizes.map((size) => 1 / (1 + 2 ** size));
  const discrepancy = sum(sizes.filter((_, i) => Number(llrs[i] < 0) !== codeword[i]));
  const expected = sum(sizes.map((size, i) => size * chances[i]));
  const deviation = Math.sqrt(sum(sizes.map((size, i) => size ** 2 * chances[i] * (1 - chances[i]))));
  const cost = discrepancy - sum(chances.map((p) => Math.log2(1 - p)));
  return [
    FIT.SLACK * expected + FIT.DEVIATIONS * deviation - discrepancy,
    redundancy - cost - FIT.DEVIATIONS * deviation,
  ];
}
