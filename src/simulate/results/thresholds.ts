import erfcinv from '@stdlib/math-base-special-erfcinv';
import type { DecoderVariant } from '../../decoders/decoders.js';
import { decoderVariants } from '../../decoders/settings.js';
import type { BackendInfo } from '../../engine/backend.js';
import { describeExperiment } from '../config/describe.js';
import { FORMAT, isCurrent, type ResultPoint, type Results } from './results.js';

// The SNR at which an error rate is reached. Against Es/N0 in dB, the normal quantile of a FER is nearly a straight
// line, so both the search and the estimate work on that scale.

export const THRESHOLDS_KIND = 'w2scan-thresholds';

/** The SNRs are null until points lie on both sides of the target. */
export interface Threshold extends DecoderVariant {
  k: number;
  esn0: number | null;
  ebn0: number | null;
  /** About 95%. */
  esn0Interval: [number, number] | null;
}

/** What a run with `targetFer` gives and saves. `docs/formats.md` is its specification. */
export interface ThresholdResults {
  format: typeof FORMAT;
  kind: typeof THRESHOLDS_KIND;
  /** The options as they were given, since their defaults may differ from one K to the next. */
  config: Record<string, unknown> & { targetFer: number };
  backend: BackendInfo;
  thresholds: Threshold[];
  /** An ordinary run for each K and decoder. */
  runs: Results[];
}

/** The search ends when the points on both sides are within this factor of the target. */
const NEAR = 2.5;
/** It aims this factor beside the target, so that chance seldom puts a point on the wrong side. */
const AIM = 1.4;
/** Points within this factor give the slope. */
const SLOPE_RANGE = 30;
const GRID_DB = 0.02;
const STEP_DB = { least: 0.1, blind: 1, most: 4 };
const RANGE_DB = [-55, 70];
const MAX_POINTS = 40;

const quantile = (rate: number): number => -Math.SQRT2 * erfcinv(2 * Math.min(Math.max(rate, 1e-300), 0.999));

interface Sample {
  esn0: number;
  /** With no error seen, half of one. */
  fer: number;
  point: ResultPoint;
}

function samplesOf({ points }: Results): Sample[] {
  return points
    .filter((point) => isCurrent(point) && point.done && point.frames > 0)
    .map((point) => ({ esn0: point.esn0Db!, fer: point.fer ?? 0.5 / point.frames, point }))
    .sort((a, b) => a.esn0 - b.esn0);
}

/** The last point above the target, and the one after it. */
function bracket(samples: Sample[], target: number): [Sample | undefined, Sample | undefined] {
  const last = samples.findLastIndex(({ fer }) => fer > target);
  return [samples[last], samples[last + 1]];
}

const slopeOf = (a: Sample, b: Sample): number => (quantile(b.fer) - quantile(a.fer)) / (b.esn0 - a.esn0);
const reach = (from: Sample, slope: number, fer: number): number =>
  from.esn0 + (quantile(fer) - quantile(from.fer)) / slope;

/** The Es/N0 to simulate next, or undefined at the end. It depends on the counts alone, so a resumed search repeats itself. */
export function nextEsn0(run: Results, target: number): number | undefined {
  const samples = samplesOf(run);
  const [above, below] = bracket(samples, target);
  const isNear = ({ fer }: Sample): boolean => Math.abs(Math.log(fer / target)) < Math.log(NEAR);
  const [higher, lower] = [Math.min(target * AIM, (1 + target) / 2), target / AIM];
  let next;
  if (above && below) {
    if (isNear(above) && isNear(below)) return undefined;
    const margin = (below.esn0 - above.esn0) / 10;
    next = Math.min(
      Math.max(reach(above, slopeOf(above, below), isNear(above) ? lower : higher), above.esn0 + margin),
      below.esn0 - margin,
    );
  } else {
    const [from, direction] = above ? [above, 1] : [below!, -1];
    // The nearest point whose rate differs clearly. Where nearly all frames are lost, a slope says nothing.
    const other = (above ? samples.toReversed() : samples).find(({ fer }) => Math.abs(Math.log(fer / from.fer)) > 0.5);
    const slope = other && from.fer < 0.9 ? slopeOf(other, from) : NaN;
    // Points far above the target cost little, so it goes there in two steps.
    const aim = !above ? higher : isNear(above) ? lower : above.fer > SLOPE_RANGE * target ? 6 * target : higher;
    const step = slope < 0 ? Math.abs(reach(from, slope, aim) - from.esn0) : STEP_DB.blind * samples.length;
    next = from.esn0 + direction * Math.min(Math.max(step, STEP_DB.least), STEP_DB.most);
  }
  const esn0 = onGrid(next);
  const isNew = samples.every((sample) => Math.abs(sample.esn0 - esn0) > GRID_DB / 2);
  return isNew && samples.length < MAX_POINTS && esn0 > RANGE_DB[0] && esn0 < RANGE_DB[1] ? esn0 : undefined;
}

export const onGrid = (esn0: number): number => Number((GRID_DB * Math.round(esn0 / GRID_DB)).toFixed(2));

export function thresholdOf(run: Results, target: number): Threshold {
  const place = { k: run.config.k, ...decoderVariants(run.config)[0] };
  const samples = samplesOf(run);
  const [above, below] = bracket(samples, target);
  if (!above || !below) return { ...place, esn0: null, ebn0: null, esn0Interval: null };
  const esn0 = reach(above, slopeOf(above, below), target);
  const share = (esn0 - above.esn0) / (below.esn0 - above.esn0);
  // Two close points show their slope poorly.
  const far = samples.find(({ fer }) => fer < SLOPE_RANGE * target && fer < 0.9 && fer > above.fer) ?? above;
  const slope = Math.max(slopeOf(far, below), slopeOf(above, below) * NEAR);
  // All points see the same noise, scaled, so their errors do not average out: the ends of their intervals are joined.
  const endAt = (end: 0 | 1): number => {
    const [first, second] = [above, below].map(({ point }) => quantile(point.ferInterval[end] || 0.05 / point.frames));
    return esn0 - (first + share * (second - first) - quantile(target)) / slope;
  };
  const rounded = (decibels: number): number => Number(decibels.toFixed(3));
  return {
    ...place,
    esn0: rounded(esn0),
    ebn0: rounded(esn0 + above.point.ebn0Db! - above.esn0),
    esn0Interval: [rounded(endAt(0)), rounded(endAt(1))],
  };
}

export function thresholdResults(config: ThresholdResults['config'], runs: Results[]): ThresholdResults {
  const thresholds = runs.map((run) => thresholdOf(run, config.targetFer));
  return { format: FORMAT, kind: THRESHOLDS_KIND, config, backend: runs.at(-1)!.backend, thresholds, runs };
}

/** The target, the code and the channel in one line. */
export function describeSearch({ config, runs }: ThresholdResults): string {
  const words = describeExperiment(runs[0].config, runs[0].traceName);
  // These follow from the first K.
  const ofAnyK = words
    .replace(/(\(\d+, )\d+\)/, '$1K)')
    .replace(/, from N = \d+/, '')
    .replace(/σ² = [\d.e-]+/, (design) =>
      config.designEbn0 === undefined ? design : `Eb/N0 = ${config.designEbn0 as number} dB`,
    );
  return `FER ${config.targetFer}; ${[config.k].flat().length > 1 || runs.some((run) => run.config.k !== runs[0].config.k) ? ofAnyK : words}`;
}

export const isThresholds = (results: Results | ThresholdResults): results is ThresholdResults =>
  'thresholds' in results;
