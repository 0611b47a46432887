// The commands that work on saved results: merge and plot.
import { parse } from 'node:path';
import { extensionOf, fileError } from '../formats/byte-source.js';
import { formatTrace } from '../formats/documents/aff3ct-trace.js';
import { formatResultsCsv, formatThresholdsCsv } from '../formats/documents/results-csv.js';
import { formatJson, parseResults, parseRun } from '../formats/documents/saved.js';
import { InputError } from '../options/errors.js';
import type { SettingTable } from '../options/setting.js';
import { anyText, oneOf, onOrOff } from '../options/values.js';
import { AXES, type Axis, isJson, type Metric, METRICS } from '../plot/curves.js';
import { doubtsOn, plotRuns, type Plotted, plottedOf, searchesOf } from '../plot/plot-runs.js';
import { runNotes } from '../simulate/results/advice.js';
import { mergeResults, type NamedResults } from '../simulate/results/combine.js';
import { curveVariants } from '../simulate/results/points.js';
import { isCurrent, pointTitle } from '../simulate/results/results.js';
import { saveResults } from '../simulate/simulate.js';
import { command, force, json, pathFlag } from './command.js';
import { ResultsTable } from './tables.js';
import { note, print } from './terminal.js';

const MOST_NAMED = 20;

const listed = (names: string[]): string =>
  names.slice(0, MOST_NAMED).join(', ') + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '');

const merge = command({
  usage: 'merge <files...>',
  description: 'add up the shards of one experiment',
  groups: {
    Files: { out: pathFlag('Save the merged results and print their table (the results on stdout).'), json, force },
  },
  async run({ out = '-', json, force }, files, ...paths) {
    const parts: NamedResults[] = [];
    for (const name of paths) parts.push({ name, results: parseResults(await files.readText(name), name) });
    const { results, missingShards, unfinished } = mergeResults(parts);
    if (out !== '-') {
      files.checkApart('-', out);
      await saveResults(out, results, { force });
    }
    await (out === '-' || json ? print(formatJson(results)) : new ResultsTable(results, print).finish(results));
    runNotes(results).forEach(note);
    if (missingShards.length > 0) note(`missing shards: ${listed(missingShards)}; the counts cover the others`);
    if (unfinished.length > 0) note(`unfinished: ${listed(unfinished)}; their counts so far are included`);
  },
});

const FORMATS = ['svg', 'csv', 'aff3ct'] as const;
type Format = (typeof FORMATS)[number];
const FORMAT_OF_EXTENSION: Partial<Record<string, Format>> = { svg: 'svg', csv: 'csv', txt: 'aff3ct' };

const FIGURE_FLAGS = {
  metric: { type: oneOf(Object.keys(METRICS) as Metric[]), default: 'fer', help: 'The rate to draw.' },
  axis: {
    type: oneOf(Object.keys(AXES) as Axis[]),
    whenAbsent: "ebn0, or the channel's own",
    help: 'The noise to draw it against.',
  },
  title: { type: anyText('a title'), value: 'text', help: "The figure's title." },
  limit: { type: onOrOff, default: true, help: 'Leave out the normal approximation to the best FER of any code.' },
  label: {
    type: anyText('a name'),
    value: 'text',
    isRepeatable: true,
    help: 'A name for each file, in order; repeat the flag.',
  },
} satisfies SettingTable;

type Input = Plotted & { label?: string };

const nameOf = ({ path, label }: Input): string => label ?? parse(path).name;

function resultsOf(input: Input): NamedResults {
  if (!input.results) throw fileError(input.path, 'only results files can be exported: plot a trace as SVG');
  return { name: nameOf(input), results: input.results };
}

function formatCsv(inputs: Input[]): string {
  const searches = searchesOf(inputs).map((results, i) => ({ results, name: nameOf(inputs[i]) }));
  return searches.length > 0 ? formatThresholdsCsv(searches) : formatResultsCsv(inputs.map(resultsOf));
}

/** A trace holds one curve, so several decoders make several files. */
function traceFiles(inputs: Input[], out: string, title?: string): [string, string][] {
  if (searchesOf(inputs).length > 0) throw new InputError('thresholds make no trace: write .svg or .csv');
  if (inputs.length > 1) throw new InputError('a trace is made from one results file: export them one at a time');
  const { results } = resultsOf(inputs[0]);
  const variants = curveVariants(results);
  if (variants.length === 1) return [[out, formatTrace(results, variants[0], title ?? inputs[0].label)]];
  if (out === '-')
    throw new InputError(
      `${variants.length} decoders make as many traces: give --out NAME.txt, which each one's name is added to`,
    );
  return variants.map((variant) => {
    const { decoder, alpha, list, csi, revision } = variant;
    const suffix = [decoder, alpha ?? list, csi, !isCurrent(variant) && `rev${revision}`].filter(Boolean).join('-');
    const trace = formatTrace(results, variant, title && `${title} ${pointTitle(variant)}`);
    return [out.replace(/(\.[^./\\]+)?$/, `-${suffix}$1`), trace];
  });
}

const plot = command({
  usage: 'plot <files...>',
  description: 'draw results and AFF3CT traces as SVG, or export results as CSV or as traces',
  groups: {
    Figure: FIGURE_FLAGS,
    Files: {
      out: pathFlag('.svg, .csv, or .txt for traces (SVG on stdout).'),
      exportFormat: { type: oneOf(FORMATS), help: "In place of the one that --out's name implies." },
      force,
    },
  },
  async run({ out = '-', exportFormat, label, metric, axis, title, limit }, files, ...paths) {
    const labels = [label ?? []].flat();
    if (labels.length > paths.length)
      throw new InputError(`there are ${labels.length} labels for ${paths.length} files: give at most one for each`);
    const inputs: Input[] = [];
    for (const [i, path] of paths.entries()) {
      const text = await files.readText(path);
      const run = isJson(text) ? parseRun(text, path) : undefined;
      const prefix = labels[i] ?? (run && paths.length > 1 ? parse(path).name : undefined);
      inputs.push({ path, text, label: labels[i], prefix, ...plottedOf(run) });
    }
    files.checkOutputs(out);
    const format = exportFormat ?? (out === '-' ? 'svg' : FORMAT_OF_EXTENSION[extensionOf(out)]);
    if (!format) throw new InputError(`${out} names no format: end it in .svg, .csv or .txt, or give --format`);
    const written: [string, string][] =
      format === 'aff3ct'
        ? traceFiles(inputs, out, title)
        : [[out, format === 'svg' ? plotRuns(inputs, { metric, axis, title, limit }, note) : formatCsv(inputs)]];
    await files.publish(...written);
    inputs.flatMap(doubtsOn).forEach(note);
    if (written.length > 1) note(`wrote ${written.map(([path]) => path).join(', ')}`);
  },
});

export const RESULTS_COMMANDS = [merge, plot];
