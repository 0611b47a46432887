import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Command } from 'commander';
import { formatResultsCsv } from '../formats/documents/results-csv.js';
import { InputError } from '../options/errors.js';
import { someOf } from '../options/setting.js';
import { curvesOfResults, type Metric } from '../plot/curves.js';
import { plotRates } from '../plot/rate-plot.js';
import { resolveConfig, RUN_SETTINGS } from '../simulate/config/experiment.js';
import { PAPER_EXPERIMENT } from '../simulate/config/paper.js';
import { addCommand, engineFlags, flags, given, jsonFlag, savingFlags, word } from './flags.js';
import { saveFile } from './output-files.js';
import { runSimulation } from './simulate.js';
import { note } from './terminal.js';

const FIGURES: Record<string, Metric> = {
  'ber.svg': 'ber',
  'fer.svg': 'fer',
  'fpr.svg': 'fpr',
  'fpr-per-fer.svg': 'fpr/fer',
};

const PAPER_SETTINGS = {
  ...someOf(RUN_SETTINGS, 'seed', 'shard'),
  frames: { ...RUN_SETTINGS.frames, whenAbsent: String(PAPER_EXPERIMENT.frames) },
};

export function addPaperCommand(program: Command): void {
  addCommand(program, 'paper', "run the paper's whole experiment, and draw its four figures", {
    Engine: engineFlags(),
    Run: [
      ...flags(PAPER_SETTINGS),
      jsonFlag(),
      word(
        '--out <folder>',
        'for the results and figures (default paper-results); a .json name puts the figures beside it',
      ),
      ...savingFlags(),
    ],
  }).action(async ({ out = 'paper-results' }: { out?: string }, command: Command) => {
    const options = { ...PAPER_EXPERIMENT, ...given(command, PAPER_SETTINGS) };
    resolveConfig(options);
    const stem = /^(.*)\.json$/i.exec(out)?.[1];
    const pathOf = (name: string): string => (stem ? `${stem}-${name}` : join(out, name));
    if (!stem)
      await mkdir(out, { recursive: true }).catch(({ code }) =>
        Promise.reject(new InputError(`cannot make the folder ${out} (${code}): name another with --out`)),
      );
    const resultsPath = stem ? out : pathOf('results.json');
    const results = await runSimulation(command, options, resultsPath);
    await saveFile(pathOf('results.csv'), formatResultsCsv([{ name: 'paper', results }]));
    // What the paper's figures call Eb/N0 is Es/N0.
    for (const [name, metric] of Object.entries(FIGURES))
      await saveFile(pathOf(name), plotRates(curvesOfResults(results), { metric, axis: 'esn0' }));
    note(`wrote ${[resultsPath, ...['results.csv', ...Object.keys(FIGURES)].map(pathOf)].join(', ')}`);
  });
}
