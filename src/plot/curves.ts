import { decoderTitle } from '../backend/decoders.js';
import { varianceFromEsn0 } from '../channel/snr.js';
import { parseTrace, type Trace } from '../io/aff3ct-trace.js';
import { parseResults } from '../io/documents.js';
import { isSameVariant } from '../simulate/points.js';
import { decoderVariants } from '../simulate/resolve-config.js';
import type { ResultPoint, Results } from '../simulate/results.js';
import { exactInterval } from '../simulate/statistics.js';

export const METRICS = {
  fer: 'Frame error rate',
  ber: 'Bit error rate',
  fpr: 'False positive rate',
  'fpr/fer': 'False positives per frame error',
} as const;
export const AXES = {
  ebn0: 'Eb/N0 (dB)',
  esn0: 'Es/N0 (dB)',
  variance: 'Mean noise variance',
  crossover: 'Mean crossover probability',
} as const;
export type Metric = keyof typeof METRICS;
export type Axis = keyof typeof AXES;

/** A measured rate. Without a value no event was seen, and the top of the interval is all that is known. */
export interface Rate {
  value: number | null;
  interval?: [number, number];
}

export interface CurvePoint {
  at: Partial<Record<Axis, number | null>>;
  rates: Partial<Record<Metric, Rate>>;
}

export interface Curve {
  label: string;
  points: CurvePoint[];
}

function share(events: number, trials: number): Rate {
  return { value: events > 0 ? events / trials : null, interval: exactInterval(events, trials) };
}

function curvePoint(point: ResultPoint): CurvePoint {
  const { ebn0Db: ebn0, esn0Db: esn0, variance, crossover, fprInterval, frameErrors } = point;
  return {
    at: { ebn0, esn0, variance, crossover },
    rates: {
      fer: { value: point.fer, interval: point.ferInterval },
      ber: { value: point.ber, interval: point.berInterval },
      ...(fprInterval && { fpr: { value: point.fpr, interval: fprInterval } }),
      ...(fprInterval && frameErrors > 0 && { 'fpr/fer': share(point.falsePositives, frameErrors) }),
    },
  };
}

/** A curve for each decoder. A prefix tells them from another file's. */
export function curvesOfResults({ config, points }: Results, prefix?: string): Curve[] {
  return decoderVariants(config).map((variant) => ({
    label: prefix ? `${prefix}: ${decoderTitle(variant)}` : decoderTitle(variant),
    points: points.filter((point) => isSameVariant(point, variant) && point.frames > 0).map(curvePoint),
  }));
}

export function curveOfTrace(trace: Trace, label: string): Curve {
  const points = trace.points.map(({ ebn0Db: ebn0, esn0Db: esn0, crossover, frames, frameErrors, ber }): CurvePoint => {
    const fer = share(frameErrors, frames);
    const variance = esn0 === undefined ? undefined : varianceFromEsn0(esn0);
    return { at: { ebn0, esn0, crossover, variance }, rates: { fer, ber: frameErrors > 0 ? { value: ber } : fer } };
  });
  return { label, points };
}

export const isJson = (text: string): boolean => text.trimStart().startsWith('{');

/** The curves in a results file or an AFF3CT trace. */
export function parseCurves(text: string, name: string, label?: string): Curve[] {
  if (isJson(text)) return curvesOfResults(parseResults(text, name), label);
  const trace = parseTrace(text, name);
  return [curveOfTrace(trace, label ?? trace.title ?? name)];
}
