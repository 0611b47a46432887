import { parse } from 'node:path';
import type { Command } from 'commander';
import { fileError } from '../formats/byte-source.js';
import { formatTrace } from '../formats/documents/aff3ct-trace.js';
import { formatResultsCsv, formatThresholdsCsv } from '../formats/documents/results-csv.js';
import { parseRun } from '../formats/documents/threshold-file.js';
import { extensionOf } from '../formats/open-matrix.js';
import { InputError } from '../options/errors.js';
import {
  AXES,
  curvesOfResults,
  isJson,
  limitCurves,
  METRICS,
  naturalAxis,
  parseCurves,
  type Axis,
  type Metric,
} from '../plot/curves.js';
import { plotRates, plottedSeries } from '../plot/rate-plot.js';
import { plotThresholds } from '../plot/threshold-plot.js';
import type { NamedResults } from '../simulate/results/combine.js';
import { samplingNotes } from '../simulate/results/importance.js';
import { curveVariants } from '../simulate/results/points.js';
import type { Results } from '../simulate/results/results.js';
import { isCurrent, pointTitle } from '../simulate/results/revisions.js';
import { isThresholds, type ThresholdResults } from '../simulate/results/thresholds.js';
import { addCommand, choice, word } from './flags.js';
import { checkOutputs, readText } from './input-files.js';
import { withOutputs } from './output-files.js';
import { noteRevisions } from './results-table.js';
import { note } from './terminal.js';

type Format = 'svg' | 'csv' | 'aff3ct';
const FORMAT_OF_EXTENSION: Partial<Record<string, Format>> = { svg: 'svg', csv: 'csv', txt: 'aff3ct' };

interface PlotFlags {
  out?: string;
  format?: Format;
  metric?: Metric;
  axis?: Axis;
  title?: string;
  label?: string[];
  limit?: boolean;
}

interface Input {
  path: string;
  text: string;
  /** Unless it is a trace. */
  results?: Results;
  search?: ThresholdResults;
  label?: string;
}

function drawFigure(inputs: Input[], { metric = 'fer', axis: givenAxis, title, limit }: PlotFlags): string {
  const prefixOf = ({ path, text, label }: Input): string | undefined =>
    label ?? (inputs.length > 1 && isJson(text) ? parse(path).name : undefined);
  const curves = inputs.flatMap((input) =>
    input.results ? curvesOfResults(input.results, prefixOf(input)) : parseCurves(input.text, input.path, input.label),
  );
  const axis = givenAxis ?? naturalAxis(curves);
  const plotted = plottedSeries(curves, metric, axis).map(({ index }) => index);
  if (plotted.length === 0)
    throw new InputError(`no point has both ${metric} and ${axis}: choose another --metric or --axis`);
  const leftOut = curves.filter((_, index) => !plotted.includes(index));
  if (leftOut.length > 0)
    note(`left out, for want of ${metric} against ${axis}: ${leftOut.map(({ label }) => label).join(', ')}`);
  const runs = inputs.flatMap((input) =>
    limit && input.results ? { results: input.results, prefix: prefixOf(input) } : [],
  );
  return plotRates([...curves, ...limitCurves(runs)], { metric, axis, title });
}

function resultsOf({ path, results, label }: Input): NamedResults {
  if (!results) throw fileError(path, 'only results files can be exported: plot a trace as SVG');
  return { name: label ?? parse(path).name, results };
}

function thresholdFile(inputs: Input[], format: Format, { metric, axis, title }: PlotFlags): string {
  const other = inputs.find(({ search }) => !search);
  if (other) throw fileError(other.path, 'it holds error rates, and another file thresholds: plot them apart');
  if (format === 'aff3ct') throw new InputError('thresholds make no trace: write .svg or .csv');
  const files = inputs.map(({ path, search, label }) => ({ results: search!, name: label ?? parse(path).name }));
  if (format === 'csv') return formatThresholdsCsv(files);
  const prefixed = files.map((file, i) => ({ ...file, prefix: files.length > 1 ? file.name : inputs[i].label }));
  return plotThresholds(prefixed, { metric, axis, title });
}

/** A trace holds one curve, so several decoders make several files. */
function traceFiles(inputs: Input[], out: string, title?: string): [string, string][] {
  if (inputs.length > 1) throw new InputError('a trace is made from one results file: export them one at a time');
  const { results } = resultsOf(inputs[0]);
  const variants = curveVariants(results);
  if (variants.length === 1) return [[out, formatTrace(results, variants[0], title ?? inputs[0].label)]];
  if (out === '-')
    throw new InputError(
      `${variants.length} decoders make as many traces: give --out NAME.txt, which each one's name is added to`,
    );
  return variants.map((variant) => {
    const suffix = [
      variant.decoder,
      variant.alpha ?? variant.list,
      variant.csi,
      !isCurrent(variant) && `rev${variant.revision}`,
    ]
      .filter(Boolean)
      .join('-');
    return [
      out.replace(/(\.[^./\\]+)?$/, `-${suffix}$1`),
      formatTrace(results, variant, title && `${title} ${pointTitle(variant)}`),
    ];
  });
}

export function addPlotCommand(program: Command): void {
  addCommand(
    program,
    'plot <files...>',
    'draw results and AFF3CT traces as SVG, or export results as CSV or as traces',
    {
      Figure: [
        choice('--metric <rate>', 'default fer', Object.keys(METRICS)),
        choice('--axis <noise>', "default ebn0, or the BSC's crossover or the BEC's erasure", Object.keys(AXES)),
        word('--title <text>', "the figure's title"),
        word('--no-limit', 'leave out the normal approximation to the best FER of any code'),
        word('--label <text>', 'a name for each file, in order; repeat the flag').argParser(
          (label, earlier: string[] = []) => [...earlier, label],
        ),
      ],
      Files: [
        word('--out <file>', '.svg, .csv, or .txt for traces (default: stdout)'),
        choice('--format <format>', "instead of the one that --out's name implies", ['svg', 'csv', 'aff3ct']),
      ],
    },
  ).action(async (paths: string[], flags: PlotFlags) => {
    const { out = '-', label = [] } = flags;
    if (label.length > paths.length)
      throw new InputError(`there are ${label.length} labels for ${paths.length} files: give at most one for each`);
    const inputs: Input[] = [];
    for (const [i, path] of paths.entries()) {
      const text = await readText(path);
      const run = isJson(text) ? parseRun(text, path) : undefined;
      inputs.push({ path, text, label: label[i], ...(run && isThresholds(run) ? { search: run } : { results: run }) });
    }
    checkOutputs(out);
    const format = flags.format ?? (out === '-' ? 'svg' : FORMAT_OF_EXTENSION[extensionOf(out)]);
    if (!format) throw new InputError(`${out} names no format: end it in .svg, .csv or .txt, or give --format`);
    const files = inputs.some(({ search }) => search)
      ? [[out, thresholdFile(inputs, format, flags)]]
      : format === 'aff3ct'
        ? traceFiles(inputs, out, flags.title)
        : [[out, format === 'svg' ? drawFigure(inputs, flags) : formatResultsCsv(inputs.map(resultsOf))]];
    checkOutputs(...files.map(([path]) => path));
    await withOutputs(async (create) => {
      for (const [path, text] of files) await (await create(path))(text);
    });
    for (const { path, results } of inputs) {
      if (results) noteRevisions(results, path);
      if (results?.points.some(({ trusted }) => trusted === false)) note(`${path}: ${samplingNotes(results)[0]}`);
    }
    if (files.length > 1) note(`wrote ${files.map(([path]) => path).join(', ')}`);
  });
}
