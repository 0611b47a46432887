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

/** Scripts read these by position, so a new one goes last. */
const COLUMNS =
  `label n k decoder alpha list variance crossover ebn0Db esn0Db capacityKnownState capacityMeanState frames
  frameErrors bitErrors falsePositives fer ferLow ferHigh ber berLow berHigh fpr fprLow fprHigh meanIterations qpFailures
  seconds revision erasure limitFer e sampling effectiveErrors gain trusted mlErrors experiment signalPower csi`.split(
    /\s+/,
  );

/** One row a point. */
export function formatResultsCsv(parts: readonly NamedResults[]): string {
  const rows = parts.flatMap(({ name: label, results: { config, points, traceName } }) => {
    const { n, k, sampling = 'plain' } = config;
    const shared = { label, n, k, sampling, e: bitsSent(config), experiment: describeExperiment(config, traceName) };
    const columns = COLUMNS.filter((column) => column !== 'mlErrors' || config.mlErrors);
    return points.map((point) => {
      const cells: Record<string, unknown> = { ...shared, ...point, revision: revisionOf(point) };
      for (const rate of ['fer', 'ber', 'fpr'] as const)
        [cells[`${rate}Low`], cells[`${rate}High`]] = point[`${rate}Interval`] ?? [];
      const { rejections, rejectionRate, rejectionInterval: [rejectionLow, rejectionHigh] = [] } = point;
      return {
        ...Object.fromEntries(columns.map((column) => [column, cells[column]])),
        ...(rejections !== undefined && { rejections, rejectionRate, rejectionLow, rejectionHigh }),
      };
    });
  });
  return asCsv(rows);
}
