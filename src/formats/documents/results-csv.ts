import Papa from 'papaparse';
import { bitsSent } from '../../code/polar-code.js';
import { distinct } from '../../options/values.js';
import { describeExperiment } from '../../simulate/config/describe.js';
import type { NamedResults } from '../../simulate/results/combine.js';
import { revisionOf } from '../../simulate/results/results.js';
import type { ThresholdResults } from '../../simulate/results/thresholds.js';

/** A label that a spreadsheet would take for a formula gets an apostrophe in front. */
function asCsv(rows: object[]): string {
  const columns = distinct(rows.flatMap(Object.keys));
  return `${Papa.unparse(rows, { columns, escapeFormulae: /^[=+\-@\t\r]/, newline: '\n' })}\n`;
}

/** One row for each K and decoder. */
export function formatThresholdsCsv(parts: readonly { name: string; results: ThresholdResults }[]): string {
  return asCsv(
    parts.flatMap(({ name, results: { config, thresholds } }) =>
      thresholds.map(({ esn0Interval, ...row }) => ({
        label: name,
        targetFer: config.targetFer,
        ...row,
        esn0Low: esn0Interval?.[0],
        esn0High: esn0Interval?.[1],
      })),
    ),
  );
}

/** One row a point. */
export function formatResultsCsv(parts: readonly NamedResults[]): string {
  const rows = parts.flatMap(({ name, results: { config, points, traceName } }) =>
    points.map((point) => ({
      ...{ label: name, n: config.n, k: config.k, decoder: point.decoder, alpha: point.alpha, list: point.list },
      ...{ variance: point.variance, crossover: point.crossover, ebn0Db: point.ebn0Db, esn0Db: point.esn0Db },
      ...{ capacityKnownState: point.capacityKnownState, capacityMeanState: point.capacityMeanState },
      ...{
        frames: point.frames,
        frameErrors: point.frameErrors,
        bitErrors: point.bitErrors,
        falsePositives: point.falsePositives,
      },
      ...{ fer: point.fer, ferLow: point.ferInterval[0], ferHigh: point.ferInterval[1] },
      ...{ ber: point.ber, berLow: point.berInterval[0], berHigh: point.berInterval[1] },
      ...{ fpr: point.fpr, fprLow: point.fprInterval?.[0], fprHigh: point.fprInterval?.[1] },
      ...{ meanIterations: point.meanIterations, qpFailures: point.qpFailures, seconds: point.seconds },
      ...{ revision: revisionOf(point), erasure: point.erasure, limitFer: point.limitFer, e: bitsSent(config) },
      ...{
        sampling: config.sampling ?? 'plain',
        effectiveErrors: point.effectiveErrors,
        gain: point.gain,
        trusted: point.trusted,
      },
      ...(config.mlErrors && { mlErrors: point.mlErrors }),
      experiment: describeExperiment(config, traceName),
      signalPower: point.signalPower,
      csi: point.csi,
    })),
  );
  return asCsv(rows);
}
