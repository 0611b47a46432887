import type { Fit, GainModel } from './gain-model.js';
import { quantileBin, sortedMagnitudes, type Histogram } from './histogram.js';

/** Gains that are less likely than the best by this many nats add nothing to the mean. */
const NEGLIGIBLE_NATS = 3;
/** What it costs, in nats, when a gain leaves the channel e times too little capacity for the code. */
const HOPELESS_NATS = 12;
/** Fewer values than this may look hopeless by chance, so they pay less, until they are this many times short. */
const [TELLING_VALUES, ABSURD_SHORTFALL] = [256, 20];
/** Too large a gain only makes a decoder like min-sum, and too small a one does more harm. This leans toward the first. */
const UPWARD_NATS = 1.5;

/** The gain of values that have no noise at all, if they have none. */
export function exactGain({ levels }: GainModel, values: Float32Array): number | undefined {
  const first = Math.abs(values.find((value) => value !== 0) ?? 0);
  const fits = (gain: number): boolean =>
    values.every((value) => value === 0 || levels.some((level) => Math.abs(Math.abs(value) / gain - level) < 1e-5));
  if (levels.length === 1) return fits(first) ? first : undefined;
  // A short frame of QAM may lack levels, and so fit several gains. Its power is nearest to the right one.
  const candidates = levels.map((level) => first / level).filter(fits);
  if (candidates.length < 2) return candidates[0];
  const sizes = sortedMagnitudes(values);
  const rms = Math.sqrt(sizes.reduce((sum, size) => sum + size ** 2, 0) / sizes.length);
  return candidates.sort((a, b) => Math.abs(Math.log(a / rms)) - Math.abs(Math.log(b / rms)))[0];
}

interface Scored extends Fit {
  score: number;
}

/** The most likely gain of some values, and how much less likely any other is. */
export class GainSearch {
  readonly gain: number;
  private readonly best: Scored;
  private readonly scored = new Map<number, Scored>();
  private readonly iterations: number;

  /** @param rate Payload bits a value. */
  constructor(
    private readonly model: GainModel,
    private readonly histogram: Histogram,
    private readonly rate: number,
  ) {
    // More values resolve smaller differences, so EM must get nearer to its end.
    this.iterations = Math.ceil(10 + Math.sqrt(histogram.total) / 3);
    let peak = this.roughPeak();
    for (const way of [1, -1]) while (this.at(peak + way).score > this.at(peak).score + 0.01) peak += way;
    this.best = this.at(peak);

    // Where noise nearly hides the signal the peak is a plateau, and its middle is the safer choice.
    let [weights, moment] = [1, 0];
    for (const way of [1, -1]) {
      for (let offset = way; Math.abs(offset) <= model.binner.binsPerOctave; offset += way) {
        const loss = this.best.score - this.at(peak + offset).score;
        if (loss > NEGLIGIBLE_NATS) break;
        weights += Math.exp(-loss);
        moment += Math.exp(-loss) * offset;
      }
    }
    const mean = 2 ** ((peak + moment / weights) / model.binner.binsPerOctave);
    this.gain = weights > 2 ? mean : model.refine(histogram, mean, this.best, Math.ceil(this.iterations / 4));
  }

  /** By how many nats the best gain beats this one: in all, and by the likelihood alone. */
  evidenceAgainst(gain: number): { total: number; likelihood: number } {
    const bin = Math.log2(gain) * this.model.binner.binsPerOctave;
    const [below, above] = [Math.floor(bin), Math.ceil(bin)].map((near) => this.at(near));
    const { score, logLikelihood } = below.score > above.score ? below : above;
    return { total: this.best.score - score, likelihood: this.best.logLikelihood - logLikelihood };
  }

  private roughPeak(): number {
    const { histogram, model } = this;
    const { bins, counts } = histogram;
    const isBinary = model.levels.length === 1;
    const candidates = [];
    const last = quantileBin(histogram, 0.95);
    const first = Math.max(quantileBin(histogram, isBinary ? 0.05 : 0.1), last - 20 * model.binner.binsPerOctave);
    for (let bin = first; bin <= last + 2; bin += isBinary ? 4 : 2) candidates.push(bin);
    // Samples with next to no noise make a peak that is narrower than those steps.
    const excess = counts.map(
      (count, i) => (2 * count - (counts[i - 2] ?? 0) - (counts[i + 2] ?? 0)) / Math.sqrt(count + 4),
    );
    if (isBinary) candidates.push(bins[excess.indexOf(Math.max(...excess))]);
    const scores = candidates.map((bin) => this.score(bin, Math.ceil(this.iterations / 4)).score);
    return candidates[scores.indexOf(Math.max(...scores))];
  }

  private at(bin: number): Scored {
    if (!this.scored.has(bin)) this.scored.set(bin, this.score(bin, this.iterations));
    return this.scored.get(bin)!;
  }

  /** Any samples are explained nearly as well by a tiny gain and much noise. But then nobody would have used this code. */
  private score(bin: number, iterations: number): Scored {
    const fit = this.model.fit(this.histogram, bin, iterations);
    const bits = Math.log2(2 * this.model.levels.length);
    const capacity = fit.variances.reduce(
      (sum, variance, l) => sum + fit.shares[l] * Math.min(bits, Math.log2(1 + 1 / variance) / 2),
      0,
    );
    const shortfall = (0.9 * Math.min(this.rate, bits - 0.4)) / capacity;
    const weight = Math.min(1, this.histogram.total / TELLING_VALUES);
    const [mild, absurd] = [shortfall, shortfall / ABSURD_SHORTFALL].map((ratio) => Math.max(0, Math.log(ratio)));
    const cost = HOPELESS_NATS * (weight * mild + (1 - weight) * absurd);
    const lean = (UPWARD_NATS * bin * Math.LN2) / this.model.binner.binsPerOctave;
    return { ...fit, score: fit.logLikelihood - cost + lean };
  }
}
