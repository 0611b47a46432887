// The usual figure of some saved runs and traces, as the command and Python draw it.
import { fileError } from '../formats/byte-source.js';
import { InputError, type Note, say } from '../options/errors.js';
import { samplingNotes } from '../simulate/results/importance.js';
import { type Results, revisionNote } from '../simulate/results/results.js';
import { isThresholds, type ThresholdResults } from '../simulate/results/thresholds.js';
import { curvesOfResults, limitCurves, naturalAxis, parseCurves } from './curves.js';
import { type PlotOptions, plotRates, plottedSeries } from './rate-plot.js';
import { plotThresholds } from './threshold-plot.js';

/** A run, a search, or else the text of a trace. */
export interface Plotted {
  /** What errors and notes call it. */
  path: string;
  results?: Results;
  search?: ThresholdResults;
  text?: string;
  /** What its curves' names start with. */
  prefix?: string;
}

export const plottedOf = (run?: Results | ThresholdResults): Partial<Plotted> =>
  run && isThresholds(run) ? { search: run } : { results: run };

/** What to know before trusting a figure or an export of these counts. */
export function doubtsOn({ path, results }: Plotted): Note[] {
  const isDoubtful = results?.points.some(({ trusted }) => trusted === false);
  const lines = results ? [revisionNote(results), isDoubtful && samplingNotes(results)[0]] : [];
  return lines.flatMap((line) => (line ? `${path}: ${line}` : []));
}

/** The inputs' searches. If one is a search, all must be. */
export function searchesOf(inputs: Plotted[]): ThresholdResults[] {
  const [searches, other] = [inputs.flatMap(({ search }) => search ?? []), inputs.find(({ search }) => !search)];
  if (searches.length === 0 || !other) return searches;
  throw fileError(other.path, 'it holds error rates, and another file thresholds: plot them apart');
}

export function plotRuns(
  inputs: Plotted[],
  { limit = true, ...options }: PlotOptions & { limit?: boolean },
  onNote: (note: Note) => void,
): string {
  const searches = searchesOf(inputs).map((results, i) => ({ results, prefix: inputs[i].prefix }));
  if (searches.length > 0) return plotThresholds(searches, options);
  const curves = inputs.flatMap(({ results, text, path, prefix }) =>
    results ? curvesOfResults(results, prefix) : parseCurves(text!, path, prefix),
  );
  const { metric = 'fer', axis = naturalAxis(curves) } = options;
  const runs = inputs.flatMap(({ results, prefix }) => (limit && results ? { results, prefix } : []));
  const figure = plotRates([...curves, ...limitCurves(runs)], { ...options, axis });
  const plotted = plottedSeries(curves, metric, axis).map(({ index }) => index);
  if (plotted.length === 0)
    throw new InputError(say`no point has both ${metric} and ${axis}: choose another {metric} or {axis}`);
  const leftOut = curves.filter(({ isPart }, index) => !isPart && !plotted.includes(index));
  if (leftOut.length > 0)
    onNote(`left out, for want of ${metric} against ${axis}: ${leftOut.map(({ label }) => label).join(', ')}`);
  return figure;
}
