// The HMM estimator of docs/decoders.md, by enumerating every sequence of states. Only for a few symbols.
import { HMM_LEVELS, HMM_REDRAW } from '../../src/estimate/hmm-model.ts';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const product = (values) => values.reduce((total, value) => total * value, 1);

function frameMean(samples, given) {
  const distances = sum(samples.map((y) => (Math.abs(y) - 1) ** 2));
  const total = Math.min(Math.max(sum(samples.map((y) => y * y - 1)), distances), 2 * distances);
  return (total + 16 * Math.min(given, (4 * total) / samples.length)) / (samples.length + 16);
}

/** Each symbol's LLR and noise level, given the decoder's extrinsic LLRs. */
export function enumerateHmm(samples, extrinsic, given, channel) {
  const isBsc = channel === 'bsc';
  const mean = isBsc ? given : frameMean(samples, given);
  const levels = HMM_LEVELS.map((level) => (isBsc ? Math.min(0.5, level * mean) : level * mean));
  const density = (y, sent, level) =>
    isBsc ? (y === sent ? 1 - level : level) : Math.exp(-((y - sent) ** 2) / (2 * level)) / Math.sqrt(level);
  const pZero = extrinsic.map((llr) => 1 / (1 + Math.exp(-llr)));
  const weights = (t, level) => [
    pZero[t] * density(samples[t], 1, level),
    (1 - pZero[t]) * density(samples[t], -1, level),
  ];

  let evidence = 0;
  const others = samples.map(() => ({ zero: 0, one: 0, level: 0, total: 0 }));
  for (let sequence = 0; sequence < 8 ** samples.length; sequence++) {
    const states = samples.map((_, t) => (sequence >> (3 * t)) & 7);
    const prior = product(
      states.map((state, t) => (t === 0 ? 1 / 8 : HMM_REDRAW / 8 + (state === states[t - 1] ? 1 - HMM_REDRAW : 0))),
    );
    const likelihoods = states.map((state, t) => sum(weights(t, levels[state])));
    evidence += prior * product(likelihoods);
    states.forEach((state, t) => {
      const weight = prior * product(likelihoods.filter((_, other) => other !== t));
      others[t].zero += weight * density(samples[t], 1, levels[state]);
      others[t].one += weight * density(samples[t], -1, levels[state]);
      others[t].level += weight * levels[state];
      others[t].total += weight;
    });
  }

  const steadyEvidence = product(samples.map((_, t) => sum(weights(t, mean))));
  const pSteady = steadyEvidence / (steadyEvidence + evidence);
  const noiseIf = (y, sent) => (isBsc ? Number(y !== sent) : (y - sent) ** 2);
  const expected = samples.map(
    (y, t) => (weights(t, mean)[0] * noiseIf(y, 1) + weights(t, mean)[1] * noiseIf(y, -1)) / sum(weights(t, mean)),
  );
  const steady = Math.min(sum(expected) / samples.length, isBsc ? 0.5 : Infinity);
  return {
    llrs: others.map(
      ({ zero, one }, t) =>
        (1 - pSteady) * Math.log(zero / one) +
        pSteady * Math.log(density(samples[t], 1, steady) / density(samples[t], -1, steady)),
    ),
    levels: others.map(({ level, total }) => ((1 - pSteady) * level) / total + pSteady * steady),
  };
}
