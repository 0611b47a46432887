import { frameOf } from '../../engine/frames.js';
import { gainModel, type GainModel } from './gain-model.js';
import { exactGain, GainSearch } from './gain-search.js';
import { findConverter, type Converter, type Histogram } from './histogram.js';

// One gain serves all frames, and it is the expected one, until the samples prove otherwise. Evidence is in nats.

const POOLED_VALUES = 2 ** 16;
const POOLED_FRAMES = 256;
/** Evidence against the expected gain. The model is not exact, so the bar rises with the number of values. */
const [CHANGE_NATS, CHANGE_NATS_PER_VALUE] = [9, 1e-4];
/** It rises for a handful of values too, which may lie close together by chance. */
const FEW_VALUES_NATS = 6;
/** Evidence that one frame of many has a gain of its own: in all, and by the likelihood alone. */
const [OWN_NATS, OWN_LIKELIHOOD_NATS] = [14, 8];
/** Frames that are tried, spread over all, to tell whether most differ; and their mean evidence if so. */
const [SPREAD_FRAMES, SPREAD_NATS] = [16, 2.5];
/** The search for odd frames ends after so many suspects in a row were not. */
const MOST_MISSES = 4;

export interface GainRequest {
  /** Frames of `width` real values: ±1, or one axis of QAM scaled to power 1, times the gain, plus noise. */
  values: Float32Array;
  width: number;
  /** Which frames to use. */
  frames: number[];
  /** How many magnitudes the signal takes: 1 for ±1. */
  levelCount: number;
  /** Payload bits a value. */
  rate: number;
  expected: number;
  /** Whether weak evidence is enough to leave it. Complex samples seldom come at any agreed scale. */
  isLoose?: boolean;
  /** The noise over the signal's power, if the user knows it. */
  variance?: number;
}

export interface FoundGains {
  common: number;
  /** The frames that do not fit the common gain, with their own. */
  own: Map<number, number>;
}

function spreadOver<Item>(items: Item[], most: number): Item[] {
  const length = Math.min(most, items.length);
  return Array.from({ length }, (_, i) => items[Math.floor(((i + 0.5) * items.length) / length)]);
}

function pool({ values, width, frames }: GainRequest): Float32Array {
  const chosen = spreadOver(frames, Math.max(POOLED_FRAMES, POOLED_VALUES / width) | 0);
  const stride = Math.ceil((chosen.length * width) / POOLED_VALUES) | 1;
  const pooled = new Float32Array(Math.ceil((chosen.length * width) / stride));
  return pooled.map((_, i) => values[chosen[Math.floor((i * stride) / width)] * width + ((i * stride) % width)]);
}

class GainFinder {
  private readonly model: GainModel;
  private readonly pooled: Float32Array;
  private readonly converter: Converter;
  private readonly histogram: Histogram;
  /** Gains this near to each other decode alike. */
  private readonly tolerance: number;
  private readonly judged = new Map<number, { gain: number; total: number; likelihood: number }>();
  readonly common: number;

  constructor(private readonly request: GainRequest) {
    this.model = gainModel(request.levelCount);
    this.tolerance = request.levelCount === 1 ? 0.05 : 0.02 / request.levelCount;
    this.pooled = pool(request);
    this.converter = findConverter(this.pooled);
    this.histogram = this.model.binner.count(this.pooled, this.converter);
    this.common = this.findCommon();
  }

  private isNear(gain: number, other: number): boolean {
    return Math.abs(gain / other - 1) <= this.tolerance;
  }

  private findCommon(): number {
    const { model, pooled, histogram } = this;
    const { expected, variance, rate } = this.request;
    const exact = exactGain(model, pooled);
    if (exact) return this.isNear(exact, expected) ? expected : exact;
    const search = new GainSearch(model, histogram, rate);
    const power = pooled.reduce((sum, value) => sum + value ** 2, 0) / histogram.total;
    const fromPower = variance === undefined ? undefined : Math.sqrt(power / (1 + variance));
    const { total, likelihood } = search.evidenceAgainst(expected);
    // A stated noise level that agrees with the power speaks for the expected gain, and outweighs the code's rate.
    const agrees = fromPower && Math.abs(Math.log(fromPower / expected)) < 0.1 + 2 / Math.sqrt(histogram.total);
    const evidence = agrees ? likelihood - CHANGE_NATS : total;
    const bar = CHANGE_NATS + CHANGE_NATS_PER_VALUE * histogram.total + FEW_VALUES_NATS / Math.sqrt(histogram.total);
    if (this.isNear(search.gain, expected) || evidence < (this.request.isLoose ? bar / 4 : bar)) return expected;
    // It also settles a gain that the samples' shape leaves open.
    const isOpen =
      fromPower &&
      [fromPower, fromPower * 0.9, search.gain * 0.9].every((gain) => search.evidenceAgainst(gain).total < 2);
    return isOpen ? fromPower : search.gain;
  }

  private judge(frame: number): { gain: number; total: number; likelihood: number } {
    const known = this.judged.get(frame);
    if (known) return known;
    const { model, converter, common } = this;
    const values = frameOf(this.request.values, frame, this.request.width);
    // A few coarse values may be equal by chance.
    const exact = converter.step === 0 || values.length >= 32 ? exactGain(model, values) : undefined;
    const search = exact ? undefined : new GainSearch(model, model.binner.count(values, converter), this.request.rate);
    const gain = exact ?? search!.gain;
    const evidence = this.isNear(gain, common)
      ? { total: 0, likelihood: 0 }
      : (search?.evidenceAgainst(common) ?? { total: values.length, likelihood: values.length });
    return this.judged.set(frame, { gain, ...evidence }).get(frame)!;
  }

  /** Frames in the order of how much better a shift fits them to the pool. That is cheap, but loud frames gain too. */
  private suspects(): number[] {
    const { values, width, frames } = this.request;
    const { bins, counts } = this.histogram;
    const [first, last] = [bins[0], bins[bins.length - 1]];
    const logCounts = new Float64Array(last - first + 1);
    bins.forEach((bin, i) => (logCounts[bin - first] = Math.log(1 + 2 * counts[i])));
    const meanBin = (of: Histogram): number => of.bins.reduce((sum, bin, i) => sum + bin * of.counts[i], 0) / of.total;
    const centre = meanBin(this.histogram);
    const suspicion = frames.map((frame) => {
      const own = this.model.binner.count(frameOf(values, frame, width), this.converter);
      const fitAt = (shift: number): number => {
        let sum = 0;
        for (let i = 0; i < own.bins.length; i++) {
          const at = own.bins[i] - shift - first;
          if (at >= 0 && at < logCounts.length) sum += own.counts[i] * logCounts[at];
        }
        return sum;
      };
      const shifts = [Math.round(meanBin(own) - centre), -8, -6, -4, -3, -2, 2, 3, 4, 6, 8];
      return { frame, nats: Math.max(...shifts.map(fitAt)) - fitAt(0) };
    });
    return suspicion
      .filter(({ nats }) => nats > 3)
      .sort((a, b) => b.nats - a.nats)
      .map(({ frame }) => frame);
  }

  findOwn(): Map<number, number> {
    const { frames } = this.request;
    const own = new Map<number, number>();
    if (frames.length === 1) return own;
    let [misses, hasDoubts] = [0, false];
    // Among a few frames, each is much of the pool.
    const isFew = frames.length <= 8;
    for (const frame of isFew ? frames : this.suspects()) {
      const { gain, total, likelihood } = this.judge(frame);
      const isOdd = total > OWN_NATS && likelihood > OWN_LIKELIHOOD_NATS;
      if (isOdd) own.set(frame, gain);
      hasDoubts ||= total > OWN_NATS / 2;
      misses = isOdd ? 0 : misses + 1;
      if (misses === MOST_MISSES && !isFew) break;
    }
    if (!hasDoubts && (isFew || this.fitsCommon())) return own;
    // Each frame's say is capped, so that a few odd ones do not speak for the rest.
    const spread = spreadOver(frames, SPREAD_FRAMES).map((frame) => this.judge(frame));
    const nats = spread.reduce(
      (sum, { likelihood }) => sum + Math.max(0, Math.min(likelihood, OWN_LIKELIHOOD_NATS)),
      0,
    );
    if (nats < SPREAD_NATS * spread.length + OWN_LIKELIHOOD_NATS) return own;
    return new Map(frames.map((frame) => [frame, this.judge(frame).gain]));
  }

  /** Where gains differ widely, the pool is so blurred that no shift stands out. Any two frames then show it. */
  private fitsCommon(): boolean {
    return spreadOver(this.request.frames, 2).every((frame) => this.judge(frame).total <= OWN_NATS / 2);
  }
}

export function findGains(request: GainRequest): FoundGains {
  const finder = new GainFinder(request);
  return { common: finder.common, own: finder.findOwn() };
}
