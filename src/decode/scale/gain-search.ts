import { explains, type Fit, type GainModel, refineGain, remembered } from './gain-model.js';
import { type Histogram, sortedMagnitudes } from './histogram.js';

/** Gains that are less likely than the best by this many nats add nothing to the mean. */
const NEGLIGIBLE_NATS = 3;
/** What it costs, in nats, when a gain leaves the channel e times too little capacity for the code. It rises with the values, as the model's own misfit does. */
const [HOPELESS_NATS, HOPELESS_NATS_PER_VALUE] = [12, 1e-3];
/** Fewer values than this may look hopeless by chance, so they pay less, until they are this many times short. */
const [TELLING_VALUES, ABSURD_SHORTFALL] = [256, 20];
/** Too large a gain only makes a decoder like min-sum, and too small a one does more harm. This leans toward the first. */
const UPWARD_NATS = 1.5;

/** So many values show whether their noise is steady; and under steady noise, so many nats rule a gain out in any noise. */
const [STEADY_VALUES, DECISIVE_NATS] = [2048, 200];

const indexOfMost = (values: number[]): number => values.indexOf(Math.max(...values));

/** The gain of values that have no noise at all, if they have none. */
export function exactGain({ levels }: GainModel, values: Float32Array): number | undefined {
  const first = Math.abs(values.find((value) => value !== 0) ?? 0);
  const fits = (gain: number): boolean =>
    values.every((value) => value === 0 || levels.some((level) => Math.abs(Math.abs(value) / gain - level) < 1e-5));
  // A short frame of QAM may lack levels, and so fit several gains. Its power is nearest to the right one.
  const candidates = levels.map((level) => first / level).filter(fits);
  if (candidates.length < 2) return candidates[0];
  const sizes = sortedMagnitudes(values);
  const rms = Math.sqrt(sizes.reduce((sum, size) => sum + size ** 2, 0) / sizes.length);
  return candidates.sort((a, b) => Math.abs(Math.log(a / rms)) - Math.abs(Math.log(b / rms)))[0];
}

/** By how many nats the best gain beats another: in all, and by the likelihood alone. */
export type Evidence = { total: number; likelihood: number };

/** Any samples are explained nearly as well by a tiny gain and much noise. But then nobody would have used this code. */
function hopelessness({ variances, shares }: Fit, bits: number, rate: number, count: number): number {
  const capacity = variances.reduce((sum, v, l) => sum + shares[l] * Math.min(bits, Math.log2(1 + 1 / v) / 2), 0);
  const shortfall = (0.9 * Math.min(rate, bits - 0.4)) / capacity;
  const weight = Math.min(1, count / TELLING_VALUES);
  const [mild, absurd] = [shortfall, shortfall / ABSURD_SHORTFALL].map((ratio) => Math.max(0, Math.log(ratio)));
  return (HOPELESS_NATS + HOPELESS_NATS_PER_VALUE * count) * (weight * mild + (1 - weight) * absurd);
}

/** The bins at which a search may start. */
function candidateBins({ bins, counts, total }: Histogram, { levels, binsPerOctave }: GainModel): number[] {
  const isBinary = levels.length === 1;
  const quantile = (share: number, left = share * total): number =>
    bins[counts.findIndex((count) => (left -= count) <= 0)];
  const [last, candidates] = [quantile(0.95), [] as number[]];
  const first = Math.max(quantile(isBinary ? 0.05 : 0.1), last - 20 * binsPerOctave);
  for (let bin = first; bin <= last + 2; bin += isBinary ? 4 : 2) candidates.push(bin);
  // Samples with next to no noise make a peak that is narrower than those steps.
  const excess = counts.map(
    (count, i) => (2 * count - (counts[i - 2] ?? 0) - (counts[i + 2] ?? 0)) / Math.sqrt(count + 4),
  );
  return isBinary ? [...candidates, bins[indexOfMost(excess)]] : candidates;
}

/**
 * The most likely gain of some values, and how much less likely any other is. Noise of one variance is tried first,
 * since mixtures take ten times as long.
 * @param rate Payload bits a value.
 */
export function searchGain(
  model: GainModel,
  histogram: Histogram,
  rate: number,
  isSteady = histogram.total >= STEADY_VALUES,
): { gain: number; evidenceAgainst(gain: number): Evidence } {
  const { binsPerOctave, levels } = model;
  // More values resolve smaller differences, so EM must get nearer to its end.
  const iterations = Math.ceil(10 + Math.sqrt(histogram.total) / 3);
  const fewIterations = Math.ceil(iterations / 4);
  function scored(bin: number, steps = iterations): Fit & { score: number } {
    const fit = model.fit(histogram, bin, steps);
    const cost = hopelessness(fit, Math.log2(2 * levels.length), rate, histogram.total);
    const { logLikelihood, variances, shares } = fit;
    return {
      logLikelihood,
      variances,
      shares,
      score: logLikelihood - cost + (UPWARD_NATS * bin * Math.LN2) / binsPerOctave,
    };
  }
  const [mixed, candidates] = [remembered(scored), candidateBins(histogram, model)];
  const at = isSteady ? remembered((bin: number) => scored(bin, 0)) : mixed;
  let peak = candidates[indexOfMost(candidates.map((bin) => scored(bin, isSteady ? 0 : fewIterations).score))];
  for (const way of [1, -1]) while (at(peak + way).score > at(peak).score + 0.01) peak += way;
  const best = at(peak);
  if (isSteady && mixed(peak).variances.length > 1) return searchGain(model, histogram, rate, false);

  // Where noise nearly hides the signal the peak is a plateau, and its middle is the safer choice.
  let [weights, moment] = [1, 0];
  for (const way of [1, -1]) {
    for (let offset = way; Math.abs(offset) <= binsPerOctave; offset += way) {
      const loss = best.score - at(peak + offset).score;
      if (loss > NEGLIGIBLE_NATS) break;
      weights += Math.exp(-loss);
      moment += Math.exp(-loss) * offset;
    }
  }
  const mean = 2 ** ((peak + moment / weights) / binsPerOctave);
  function evidenceAgainst(gain: number, under = at): Evidence {
    const [below, above] = [Math.floor, Math.ceil].map((round) => under(round(Math.log2(gain) * binsPerOctave)));
    const { score, logLikelihood } = below.score > above.score ? below : above;
    if (under !== mixed && best.score - score < DECISIVE_NATS) return evidenceAgainst(gain, mixed);
    return { total: best.score - score, likelihood: best.logLikelihood - logLikelihood };
  }
  if (weights > 2 && !isSteady) return { gain: mean, evidenceAgainst };
  const { gain, variance } = refineGain(levels, histogram, mean, best, fewIterations);
  if (isSteady && !explains(model, histogram, gain, variance)) return searchGain(model, histogram, rate, false);
  return { gain: weights > 2 ? mean : gain, evidenceAgainst };
}
