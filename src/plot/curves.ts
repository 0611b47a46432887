import { payloadRate } from '../design/code-settings.js';
import { parseTrace, type Trace } from '../formats/documents/aff3ct-trace.js';
import { parseResults } from '../formats/documents/saved.js';
import { CHANNEL_SETTINGS, varianceFromEsn0 } from '../link/channel.js';
import { pickSettings } from '../options/setting.js';
import { describeExperiment } from '../simulate/config/describe.js';
import { shownRate } from '../simulate/results/importance.js';
import { curveVariants, isSameCurve } from '../simulate/results/points.js';
import { isCurrent, pointTitle, type ResultPoint, type Results } from '../simulate/results/results.js';
import { exactInterval } from '../simulate/results/statistics.js';

export const METRICS = {
  fer: 'Frame error rate',
  ber: 'Bit error rate',
  fpr: 'False positive rate',
  'fpr/fer': 'False positives per frame error',
  rejections: 'Rejection rate',
} as const;
export const AXES = {
  ebn0: 'Eb/N0 (dB)',
  esn0: 'Es/N0 (dB)',
  variance: 'Mean noise variance',
  crossover: 'Mean crossover probability',
  erasure: 'Mean erasure probability',
  signalPower: "Signal power, in the trace's unit",
} as const;
/** Which rate a plot shows: of frame errors, bit errors, false positives or rejections, or false positives per frame error. */
export type Metric = keyof typeof METRICS;
/** What a plot's horizontal axis shows. `ebn0` and `esn0` are in dB. */
export type Axis = keyof typeof AXES;

/** A measured rate. Without a value no event was seen, and the top of the interval is all that is known. */
export interface Rate {
  value: number | null;
  interval?: [number, number];
}

interface CurvePoint {
  at: Partial<Record<Axis, number | null>>;
  rates: Partial<Record<Metric, Rate>>;
}

/** One line of a plot: a decoder's rates at each noise level. */
export interface Curve {
  label: string;
  points: CurvePoint[];
  /** Its code and channel, which the figure states under its legend. */
  caption?: string;
  /** A decoder has the same colour and marker in every figure. */
  decoder?: string;
  /** A computed curve, which is drawn without markers and does not stretch the axis far. */
  isLimit?: boolean;
  /** It is a part of the FER of the whole curve before it, and takes that one's colour. */
  isPart?: boolean;
}

function share(events: number, trials: number): Rate {
  return { value: events > 0 ? events / trials : null, interval: exactInterval(events, trials) };
}

/** With weights, the interval is the false positives' alone: they are the rarer. */
function unnoticedShare(point: ResultPoint): Rate {
  if (!point.weights) return share(point.falsePositives, point.frameErrors);
  const fpr = shownRate(point, 'fpr');
  const [low, high] = point.fprInterval!.map((end) => Math.min(1, end / point.fer!));
  return { value: fpr && fpr / point.fer!, interval: [low, high] };
}

function curvePoint(point: ResultPoint): CurvePoint {
  const { ebn0Db: ebn0, esn0Db: esn0, variance, crossover, erasure, signalPower, fprInterval, frameErrors } = point;
  const { rejectionInterval } = point;
  return {
    at: { ebn0, esn0, variance, crossover, erasure, signalPower },
    rates: {
      fer: { value: shownRate(point, 'fer'), interval: point.ferInterval },
      ber: { value: shownRate(point, 'ber'), interval: point.berInterval },
      ...(fprInterval && { fpr: { value: shownRate(point, 'fpr'), interval: fprInterval } }),
      ...(fprInterval && frameErrors > 0 && { 'fpr/fer': unnoticedShare(point) }),
      ...(rejectionInterval && {
        rejections: { value: shownRate(point, 'rejectionRate'), interval: rejectionInterval },
      }),
    },
  };
}

/** For a decoder that may reject, the two parts of its FER. */
function partsOf({ label, points }: Curve): Curve[] {
  const rejecting = points.filter(({ rates }) => rates.rejections);
  const part = (name: string, metric: Metric): Curve => ({
    label: `${label}: ${name}`,
    points: rejecting.map(({ at, rates }) => ({ at, rates: { fer: rates[metric] } })),
    isPart: true,
  });
  return rejecting.length > 0 ? [part('rejected', 'rejections'), part('unnoticed', 'fpr')] : [];
}

/**
 * A curve for each decoder, two for its rejections and unnoticed errors if it may reject, and one for its ML errors if they
 * were counted. A prefix tells them from another file's.
 */
export function curvesOfResults(results: Results, prefix?: string): Curve[] {
  const { config, points, traceName } = results;
  const lead = prefix ? `${prefix}: ` : '';
  const caption = lead + describeExperiment(config, traceName);
  return curveVariants(results).flatMap((variant) => {
    const own = points.filter((point) => isSameCurve(point, variant) && point.frames > 0);
    const label = lead + pointTitle(variant);
    const bound = own.map((point) => ({
      at: curvePoint(point).at,
      rates: { fer: share(point.mlErrors ?? 0, point.frames) },
    }));
    const decoder = isCurrent(variant) && !((config.csi?.length ?? 0) > 1) ? variant.decoder : undefined;
    const whole = { label, caption, decoder, points: own.map(curvePoint) };
    return [
      whole,
      ...partsOf(whole),
      // With no such error seen, nothing bounds it from below.
      ...(config.mlErrors
        ? [{ label: `${label}: ML lower bound`, points: bound.filter(({ rates }) => rates.fer.value) }]
        : []),
    ];
  });
}

const LIMIT_LABEL = 'Limit (normal approximation, states known)';

/** `limitFer` against the noise. Runs that share a code's size and a channel share one curve. */
export function limitCurves(runs: readonly { results: Results; prefix?: string }[]): Curve[] {
  const curves = new Map<string, { prefix?: string; points: Map<number, CurvePoint> }>();
  for (const { results, prefix } of runs) {
    const { config, points } = results;
    const channel = { ...pickSettings(config, CHANNEL_SETTINGS), generator: null };
    const key = JSON.stringify([config.k, payloadRate(config), channel]);
    for (const point of points.filter(({ limitFer }) => limitFer)) {
      if (!curves.has(key)) curves.set(key, { prefix, points: new Map() });
      const rates = { fer: { value: point.limitFer } };
      curves.get(key)!.points.set(point.variance, { at: curvePoint(point).at, rates });
    }
  }
  return [...curves.values()].map(({ prefix, points }) => ({
    label: prefix && curves.size > 1 ? `${prefix}: ${LIMIT_LABEL}` : LIMIT_LABEL,
    points: [...points.values()],
    isLimit: true,
  }));
}

/** The probability or the signal power that all points have, or else Eb/N0. */
export function naturalAxis(curves: readonly Curve[]): Axis {
  const points = curves.flatMap((curve) => curve.points);
  const isEverywhere = (axis: Axis): boolean => points.length > 0 && points.every(({ at }) => at[axis] !== undefined);
  return (['crossover', 'erasure', 'signalPower'] as const).find(isEverywhere) ?? 'ebn0';
}

function curveOfTrace(trace: Trace, label: string): Curve {
  const points = trace.points.map(
    ({ ebn0Db: ebn0, esn0Db: esn0, crossover, erasure, frames, frameErrors, ber }): CurvePoint => {
      const fer = share(frameErrors, frames);
      const variance = esn0 === undefined ? undefined : varianceFromEsn0(esn0);
      return {
        at: { ebn0, esn0, crossover, erasure, variance },
        rates: { fer, ber: frameErrors > 0 ? { value: ber } : fer },
      };
    },
  );
  return { label, points };
}

export const isJson = (text: string): boolean => text.trimStart().startsWith('{');

/** The curves in a results file or an AFF3CT trace. */
export function parseCurves(text: string, name: string, label?: string): Curve[] {
  if (isJson(text)) return curvesOfResults(parseResults(text, name), label);
  const trace = parseTrace(text, name);
  return [curveOfTrace(trace, label ?? trace.title ?? name)];
}
