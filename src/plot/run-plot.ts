import type { Results } from '../simulate/results/results.js';
import { isThresholds, type ThresholdResults } from '../simulate/results/thresholds.js';
import { curvesOfResults, limitCurves, naturalAxis } from './curves.js';
import { plotRates, type PlotOptions } from './rate-plot.js';
import { plotThresholds } from './threshold-plot.js';

/** The usual figure of one run. */
export function plotRun(results: Results | ThresholdResults, options: PlotOptions = {}): string {
  if (isThresholds(results)) return plotThresholds([{ results }], options);
  const curves = curvesOfResults(results);
  return plotRates([...curves, ...limitCurves([{ results }])], { axis: naturalAxis(curves), ...options });
}
